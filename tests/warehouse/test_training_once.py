"""A plant trains once for each scope and kind of cost. All rows are made up."""

import duckdb
import pytest

from hydrocost.workspace import Workspace

DESCRIPTOR = """title = "Made-up plants"
defaults = { country = "Peru", currency = "USD", scope = "whole_project", basis = "budget" }
%s
[[tables]]
file = "costs.csv"
defaults = { capacity_kw = 5000 }
flags = [{ column = "note", matches = "portfolio" }]
"""
HEADER = "key,project_name,amount,price_year,basis,scope,note"
SERIES = 'model = { series = "survey" }'
SOURCES = {
    "ministry": (
        "",
        [
            "otter,Otter,9e6,2015,,,",
            "otter_later,Otter,9.5e6,2016,,,",
            "otter_final,Otter,12e6,2019,book_value,,",
            "otter_equipment,Otter,2e6,2016,,electromechanical,",
            "mink_doubted,Mink,9e6,2015,,,portfolio",
            "vole_undated,Vole,9e6,,,,",
            *(f"copy{number:02},Beaver,8e6,2015,,," for number in range(30)),
            *(f"many{number:02},Marten,7e6,2015,,," for number in range(60)),
            *(f"nameless{number:02},,6e6,2015,,," for number in range(30)),
            "nameless_other,,6.1e6,2015,,,",
        ],
    ),
    "news": (
        'model = { caveat = "unchecked" }',
        [
            "otter,Otter,8e6,2014,,,",
            "otter_final,Otter,13e6,2019,actual,,",
            "mink,Mink,9e6,2016,,,",
            "vole,Vole,9e6,2016,,,",
        ],
    ),
    "survey_b": (
        SERIES,
        ["stoat,Stoat,5e6,2010,,,", "badger,Badger,5e6,2010,,,", "weasel,Weasel,5e6,2010,,,"],
    ),
    "survey_a": (
        SERIES,
        ["stoat,Stoat,6e6,2011,,,", "badger,Badger,5e6,2010,,,portfolio", "fox,Fox,5e6,2020,,,"],
    ),
}


@pytest.fixture(scope="module")
def ask(cli, tmp_path_factory, write_source):
    workspace = Workspace(tmp_path_factory.mktemp("workspace")).create()
    for name, (policy, rows) in SOURCES.items():
        write_source(workspace.raw / name, DESCRIPTOR % policy, {"costs.csv": "\n".join([HEADER, *rows])})
    ran = cli("refresh", "--workspace", workspace.root)
    assert ran.code == 0, ran.err
    with duckdb.connect(workspace.warehouse, read_only=True) as connection:
        yield lambda sql, *values: connection.execute(sql, values).fetchall()


@pytest.mark.parametrize(
    ("name", "trained"),
    [
        ("Otter", ["ministry:otter", "ministry:otter_equipment", "ministry:otter_final"]),
        ("Mink", ["news:mink"]),
        ("Vole", ["news:vole"]),
        ("Beaver", ["ministry:copy00"]),
        ("Marten", ["ministry:many00"]),
        (None, ["ministry:nameless00", "ministry:nameless_other"]),
        ("Stoat", ["survey_a:stoat"]),
        ("Badger", []),
        ("Weasel", ["survey_b:weasel"]),
    ],
)
def test_the_costs_that_train(ask, name, trained):
    found = ask(
        """SELECT observation_id FROM costs
        WHERE trainable AND source_id IN ? AND project_name IS NOT DISTINCT FROM ? ORDER BY 1""",
        list(SOURCES),
        name,
    )
    assert [observation_id for (observation_id,) in found] == trained


@pytest.mark.parametrize(
    ("observation_id", "reason"),
    [
        ("news:otter", "the plant trains once, on ministry:otter"),
        ("ministry:many59", "the plant trains once, on ministry:many00"),
        ("survey_b:stoat", "a later edition, survey_a, has this plant"),
    ],
)
def test_each_other_cost_stays_and_says_why(ask, observation_id, reason):
    assert ask("SELECT flag_reasons FROM costs WHERE observation_id = ?", observation_id) == [(reason,)]
    assert ask("SELECT reason FROM flags WHERE observation_id = ?", observation_id) == [(reason,)]


def test_a_repeat_counts_as_a_revision_and_an_earlier_edition_does_not(ask):
    revised = "SELECT project_name, first_year, last_year FROM cost_revisions WHERE first_source_id IN ?"
    assert ask(revised, list(SOURCES)) == [("Otter", 2014, 2019)]
