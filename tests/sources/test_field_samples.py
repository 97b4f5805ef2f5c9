"""One file for each kind of fault that real lists have. All rows are made up."""

import json
from pathlib import Path

import pytest

FIELD = Path(__file__).parents[1] / "fixtures" / "samples" / "field"
EXPECTED = json.loads((FIELD / "expected.json").read_text(encoding="utf-8"))
COLUMNS = ("project_name", "capacity_kw", "amount", "currency", "price_year")


@pytest.mark.parametrize("file", EXPECTED)
def test_each_file_gives_its_rows(cli, file):
    expected = EXPECTED[file]
    ran = cli("add", FIELD / file, "--dry-run", "--json", *expected["args"])
    if expected.get("refused"):
        assert (ran.code, expected["message_names"] in ran.err) == (2, True)
    else:
        assert [[row[name] for name in COLUMNS] for row in ran.json["rows"]] == expected["rows"]
        assert not ran.json["flags"]
