"""A made-up source that a user declares by its descriptor alone."""

import hashlib
import io
import tomllib
import zipfile
from pathlib import Path

import pytest

from hydrocost.sources.fetching import draft

DESCRIPTOR = """# Kept by the planning unit.
title = "Made-up plants"  # as on the cover

[defaults]
country = "NPL"
currency = "USD"
price_year = 2020
scope = "whole_project"
basis = "actual"

[fetch]
url = "{url}"
{fetch}

# The costs are in dollars.
[[tables]]
file = "plants.csv"  # the annex
columns = {{ key = "No", project_name = "Plant", capacity_kw = "kW", amount = "Cost" }}
"""
FIRST = b"No,Plant,kW,Cost,Remark\n1,Otter Khola,500,1500000,\n2,Stoat Khola,900,2000000,partial\n"
SECOND = b"No,Plant,kW,Cost,Remark\n2,Stoat Khola,900,2100000,partial\n1,Otter Khola,500,1500000,\n"
CORRECTION = """
[[tables.corrections]]
row = 2
column = "Cost"
printed = "1500000"
value = "1600000"
reason = "{reason}"
"""
FLAG = '\n# Partial costs must not train.\n[[tables.flags]]\nheader = "Remark"\n'


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, body in members.items():
            packed.writestr(f"data/{name}.csv", body)
    return archive.getvalue()


@pytest.fixture
def declare(server, home, write_source):
    """declare(more of [fetch], more of the table) writes the source `mine`, and gives its source.toml."""

    def write(fetch="", table="", workspace=home):
        text = DESCRIPTOR.format(url=f"http://127.0.0.1:{server.server_port}/mine", fetch=fetch) + table
        return write_source(workspace.raw / "mine", text, {}).path("source.toml")

    return write


@pytest.fixture
def take(server, fetch):
    """take(body) fetches `mine` from a server that answers with the body."""

    def download(body):
        server.answer = lambda request: request.reply(body)
        return fetch("mine")

    return download


def amounts(tables):
    return tables["observations"].set_index("observation_id")["amount"].to_dict()


def append(file, text):
    file.write_text(file.read_text() + text)


def test_a_source_is_fetched_by_its_descriptor_alone_and_reaches_costs(
    declare, server, built_copy, cli, query
):
    def run(*arguments):
        ran = cli(*arguments, "--workspace", built_copy.root)
        assert ran.code == 0, ran.out + ran.err
        return ran

    def get_state():
        return {row["source_id"]: row["state"] for row in run("sources", "--json").json["sources"]}["mine"]

    declare('adds = "two plants"', workspace=built_copy)
    assert "mine is not fetched yet. `hydrocost fetch mine` adds two plants" in run("refresh").err
    assert (get_state(), run("status", "--json").json["not_fetched"]) == ("not fetched", ["mine"])
    assert "Not fetched yet:   mine" in run("status").out

    server.answer = lambda request: request.reply(FIRST)
    assert run("fetch", "mine").out.startswith("mine: added. 2 rows")
    assert "not fetched" not in run("refresh").err
    costs = query(
        "SELECT observation_id, usd_nominal FROM costs WHERE source_id = 'mine' ORDER BY 1", built_copy
    )
    assert costs == [("mine:1", 1_500_000), ("mine:2", 2_000_000)]
    assert (server.asked, get_state()) == (["/mine"], "loaded")


def test_a_new_edition_changes_only_the_files_name_and_checksum(declare, take, held):
    descriptor = declare(table=FLAG)
    written = descriptor.read_text()
    assert take(FIRST).code == 0
    assert take(SECOND).out.startswith("mine: replaced")
    checksum = hashlib.sha256(SECOND).hexdigest()
    name = f"plants_{checksum[:8]}.csv"
    lines = descriptor.read_text().splitlines()
    assert tomllib.loads(lines.pop(2)) == {"checksums": {name: checksum}}
    assert lines == written.replace("plants.csv", name).splitlines()
    assert {file.name for file in descriptor.parent.iterdir()} == {"source.toml", name}
    assert held("mine")["flags"]["observation_id"].tolist() == ["mine:2"]
    assert take(SECOND).out.startswith("mine: unchanged")


@pytest.mark.parametrize("is_before_first_fetch", [True, False])
def test_a_new_edition_sets_corrections_aside_and_keeps_flags(
    declare, take, held, home, cli, is_before_first_fetch
):
    descriptor = declare()
    if not is_before_first_fetch:
        take(FIRST)
    append(descriptor, CORRECTION.format(reason="Misprint") + FLAG)
    assert "no longer applied" not in take(FIRST).err
    assert amounts(held("mine"))["mine:1"] == 1_600_000

    assert "`hydrocost correct`" in take(SECOND).err
    assert amounts(held("mine")) == {"mine:1": 1_500_000, "mine:2": 2_100_000}
    assert held("mine")["flags"]["observation_id"].tolist() == ["mine:2"]
    assert "# Partial costs must not train." in descriptor.read_text()
    assert "Misprint" in descriptor.with_name("source.earlier.toml").read_text()
    assert "[set_aside] mine" in cli("status", "--workspace", home.root).out


def test_corrections_that_were_set_aside_are_never_overwritten(declare, take):
    # The corrections then stand apart from their table, below the checksums.
    descriptor = declare(table="[checksums]\n")
    for reason in ("First", "Second"):
        take(FIRST)
        append(descriptor, CORRECTION.format(reason=reason))
        assert take(SECOND).code == 0
    assert "First" in descriptor.with_name("source.earlier.toml").read_text()
    assert "Second" in descriptor.with_name("source.earlier.2.toml").read_text()


@pytest.mark.parametrize("fault", ["header gone", "disk full", "edited meanwhile"])
def test_a_failed_fetch_loses_nothing(declare, take, held, server, fetch, monkeypatch, fault):
    descriptor = declare(table=CORRECTION.format(reason="Misprint"))
    take(FIRST)
    written = descriptor.read_text()

    def answer(request):
        if fault == "edited meanwhile":
            append(descriptor, "# A late thought")
        request.reply(SECOND.replace(b"Cost", b"Price") if fault == "header gone" else SECOND)

    def fail(*_):
        raise OSError("No space left on device")

    if fault == "disk full":
        monkeypatch.setattr(draft, "write_atomically", fail)
    server.answer = answer
    assert fetch("mine").code != 0
    assert descriptor.read_text() == written + "# A late thought" * (fault == "edited meanwhile")
    assert amounts(held("mine"))["mine:1"] == 1_600_000


def test_a_file_that_the_user_put_there_is_never_deleted(declare, take, held):
    descriptor = declare()
    descriptor.write_text(descriptor.read_text().replace("plants.csv", "plants_20240131.csv"))
    descriptor.with_name("plants_20240131.csv").write_bytes(FIRST)
    assert take(SECOND).out.startswith("mine: replaced")
    assert amounts(held("mine"))["mine:2"] == 2_100_000
    assert descriptor.with_name("plants_20240131.csv").read_bytes() == FIRST


def test_a_fetched_file_that_was_changed_on_purpose_is_kept(declare, take):
    descriptor = declare()
    take(FIRST)
    (file,) = descriptor.parent.glob("*.csv")
    file.write_bytes(SECOND)
    checksums = (hashlib.sha256(body).hexdigest() for body in (FIRST, SECOND))
    descriptor.write_text(descriptor.read_text().replace(*checksums))
    assert "the one that you changed" in take(FIRST).err
    assert [kept.read_bytes() for kept in descriptor.parent.glob("*.edited_*")] == [SECOND]
    assert file.read_bytes() == FIRST


def test_a_member_is_taken_from_a_download_or_a_copy(declare, take, fetch, held, tmp_path):
    declare(f'member = "data/plants.csv"\nsha256 = "{hashlib.sha256(FIRST).hexdigest()}"')
    assert "holds no data/plants.csv" in take(zipped(other=FIRST)).err
    assert "checksum" in take(zipped(plants=SECOND)).err
    assert take(zipped(plants=FIRST, other=SECOND)).code == 0
    for name, body, amount in [("a.zip", zipped(plants=SECOND), 2_100_000), ("b.csv", FIRST, 2_000_000)]:
        (tmp_path / name).write_bytes(body)
        assert fetch("mine", "--from", tmp_path / name).code == 0
        assert amounts(held("mine"))["mine:2"] == amount


def test_several_files_may_come_from_one_archive(declare, take, held, server):
    members = [f'{{ file = "{name}.csv", member = "data/{name}.csv" }}' for name in ("plants", "doubts")]
    lookup = 'lookups = [{ file = "doubts.csv", on = { No = "No" }, take = ["Doubt"] }]\n'
    declare(f"files = [{', '.join(members)}]", lookup + 'flags = [{ header = "Doubt" }]\n')
    for doubts, flagged in [(b"No,Doubt\n1,odd\n2,\n", "mine:1"), (b"No,Doubt\n1,\n2,odd\n", "mine:2")]:
        assert take(zipped(plants=FIRST, doubts=doubts)).code == 0
        assert held("mine")["flags"]["observation_id"].tolist() == [flagged]
    assert len(server.asked) == 2


def test_the_settings_and_a_fetch_of_all_know_her_source(declare, server, fetch):
    declare()
    server.configure(mine_url=f"http://127.0.0.1:{server.server_port}/mirror")
    server.answer = lambda request: request.reply(FIRST, 200 if request.path == "/mirror" else 404)
    assert "mine: added" in fetch().out


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('sha256 = "1"', "64 hexadecimal digits"),
        ('checksum = "1"', "fetch.checksum"),
        ('method = "ftp"', "fetch.method"),
        ('method = "world_bank"', 'layout = "wdi"'),
        ('method = "world_bank"\nmember = "a.csv"', "member has no effect with the method"),
        ('member = "a.csv"\nfiles = [{ file = "plants.csv" }]', "member has no effect beside `files`"),
        (
            'files = [{ file = "plant.csv", path = "a" }]',
            "no table reads plant.csv; did you mean 'plants.csv'",
        ),
        ('files = [{ file = "plants.csv", path = "a" }, { file = "b.csv" }]', "needs a path"),
        ('files = [{ file = "a.csv", path = "a" }, { file = "a.tsv", path = "b" }]', "must differ"),
        ('files = [{ file = "../plants.csv", path = "a" }]', "must lie inside"),
        ("[", "is not valid TOML"),
    ],
)
def test_a_key_that_is_wrong_or_can_have_no_effect_is_refused(declare, fetch, server, keys, said):
    declare(keys)
    ran = fetch("mine")
    assert (ran.code, server.asked) == (2, [])
    assert said in ran.err


def test_the_manuals_example_is_fetched(home, write_source, fetch, held, tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "public-data.md").read_text("utf-8")
    write_source(home.raw / "utility", page.split("```toml\n")[1].partition("```")[0], {})
    (tmp_path / "plants.csv").write_text("Licence,Plant,Size,Cost,Year\n7,Otter Khola,2,400000000,2020\n")
    assert fetch("utility", "--from", tmp_path / "plants.csv").code == 0
    assert amounts(held("utility")) == {"utility:7": 4e8}


def test_a_source_without_an_address_is_told_so(home, write_source, fetch):
    write_source(home.raw / "mine", 'title = "Hers"\n[[tables]]\nfile = "a.csv"', {})
    assert "has no [fetch]" in fetch("mine").err
