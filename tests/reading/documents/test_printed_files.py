"""Files from LibreOffice and Chromium, which tests/fixtures/documents/make_documents.py makes."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "fixtures" / "documents"
MADE_UP = json.loads((FOLDER / "made_up.json").read_text("utf-8"))


def list_files(*patterns):
    return [pytest.param(file, id=file.name) for pattern in patterns for file in sorted(FOLDER.glob(pattern))]


@pytest.mark.parametrize("file", list_files("thesis_*"))
def test_the_thesis_loads_as_its_bundled_source(file, read_plants, query):
    bundled = query("SELECT capacity_kw, amount FROM costs WHERE source_id = 'pudasaini_2022'")
    assert len(bundled) == 36
    assert sorted(plant[1:] for plant in read_plants(file)) == sorted(bundled)


@pytest.mark.parametrize("file", list_files("report_*", "nepali_*"))
def test_a_made_up_list_loads_whole(file, read_plants):
    expected = MADE_UP[file.name.partition("_")[0]]
    assert read_plants(file) == [(name, kw, pytest.approx(cost)) for name, kw, cost in expected]


def test_the_trail_names_the_page_and_the_table(cli, built_copy, query):
    file, home = FOLDER / "thesis_libreoffice_ruled.pdf", ("--workspace", built_copy.root)
    added = cli("add", file, "--name", "printed", "--country", "NPL", "--price-year", "2016", *home)
    assert added.code == 0, added.err
    folder = built_copy.raw / "printed"
    assert (folder / file.name).read_bytes() == file.read_bytes()
    read = tomllib.loads((folder / "source.toml").read_text("utf-8"))["tables"][0]["read"]
    assert (read["pages"], read["table"]) == ("1-2", 1)
    assert cli("refresh", *home).code == 0
    ((last,),) = query(
        "SELECT observation_id FROM costs WHERE source_id = 'printed' AND capacity_kw = 25000", built_copy
    )
    trail = cli("explain", last, *home).out
    assert f"{file.name}, page 2, table 1 (Table 3.4), row 38" in trail
    assert "4,413,750.00" in trail
    assert "File SHA-256" in trail


def test_other_tables_load_no_library_for_documents(tmp_path):
    (file := tmp_path / "plants.csv").write_text("Name,Capacity (kW)\nA,5\n")
    program = (
        "import sys, pathlib; from hydrocost.reading.tables import read_table;"
        "read_table(pathlib.Path(sys.argv[1])); print({'pypdfium2', 'lxml'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", program, file], text=True).strip() == "set()"
