import math
import re
import shutil
from xml.etree import ElementTree

import duckdb
import pytest
from matplotlib.image import imread

from hydrocost.reports.nomogram.content import load_nomogram
from hydrocost.reports.nomogram.geometry import Law, Region, even_levels
from hydrocost.warehouse.connection import open_warehouse

# Cost per kW as printed: Pudasaini (2022), equations 4.8 and 4.10, and Butchers et al. (2022).
THESIS = {
    "pelton": lambda head, kw: math.exp(8.0467) * kw**-0.1920 * head**-0.1444,
    "francis": lambda head, kw: math.exp(7.8842) * kw**-0.2494 * head**-0.0392,
}
BUTCHERS = {
    "pelton": lambda head, kw: 7765 * kw**0.552 * head**-0.237 / kw,
    "crossflow": lambda head, kw: 5399 * kw**0.837 * head**-0.530 / kw,
}


@pytest.fixture
def connection(built):
    with open_warehouse(built) as opened:
        yield opened


@pytest.fixture
def draw(cli, built, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *options: cli("nomogram", *options, "--workspace", built.root)


def assert_lines_follow(nomogram, printed):
    assert [family.turbine for family in nomogram.families] == list(printed)
    for family in nomogram.families:
        assert len(family.lines) >= 8
        for line in family.lines:
            for end in (*line.whole, *(line.supported or ())):
                assert printed[family.turbine](*end) == pytest.approx(line.cost_per_kw, rel=1e-3)
                assert family.region.holds(*end)


def test_it_is_the_nomogram_of_the_thesis(connection):
    nomogram = load_nomogram(connection)
    assert_lines_follow(nomogram, THESIS)
    pelton, francis = nomogram.families
    assert (pelton.region, francis.region) == ((50, 800, 1000, 25000), (30, 300, 1000, 25000))
    for family in nomogram.families:
        assert [line.cost_per_kw for line in family.lines] == list(range(180, 401, 10))
        assert len(family.plants) == 18
    assert nomogram.money == "US$ of 2016"


def test_lines_are_solid_only_among_the_plants(connection):
    pelton = load_nomogram(connection).families[0]
    assert pelton.evidence == pytest.approx((153.81, 527.46, 3000, 21300))
    solid = [line.cost_per_kw for line in pelton.lines if line.supported]
    # The printed equation gives 186 and 324 US$/kW at the corners of that span.
    assert solid == list(range(190, 321, 10))


def test_micro_hydro_follows_the_published_equations_until_a_survey_is_loaded(connection):
    nomogram = load_nomogram(connection, micro=True)
    assert_lines_follow(nomogram, BUTCHERS)
    assert (nomogram.money, nomogram.shaded) == ("US$ of 2019", False)


def test_without_the_fits_the_printed_equations_are_drawn(built, tmp_path):
    with duckdb.connect(shutil.copyfile(built.warehouse, tmp_path / "copy.duckdb")) as connection:
        connection.sql("DELETE FROM models WHERE model_kind = 'fitted'")
        nomogram = load_nomogram(connection)
    assert_lines_follow(nomogram, THESIS)
    assert not nomogram.shaded


def test_another_money_moves_the_costs_as_convert_does(draw, cli, built):
    site = ["--capacity", "5MW", "--head", "400"]
    drawn = draw(*site, "--currency", "NPR", "--year", "2023", "--format", "svg", "--json").json
    options = ["--to", "NPR", "--to-year", 2023, "--json", "--workspace", built.root]
    converted = cli("convert", f"{THESIS['pelton'](400, 5000):.4f}", "USD", 2016, *options).json
    (reading,) = drawn["readings"]
    assert reading["cost_per_kw"] == pytest.approx(converted["amount"], rel=1e-3)
    assert (drawn["file"], drawn["currency"], drawn["year"]) == ("nomogram.svg", "NPR", 2023)


@pytest.mark.parametrize(
    ("scale", "first", "step"), [(1, 180, 10), (1.34, 240, 10), (187, 34_000, 2_000), (0.024, 4.25, 0.25)]
)
def test_levels_are_round_in_any_money(scale, first, step):
    levels = even_levels(180 * scale, 400 * scale, 10 * scale)
    assert levels[:2] == [first, first + step]
    assert abs(levels[-1] - 400 * scale) <= step / 2


@pytest.mark.parametrize(
    ("law", "line"),
    [
        (Law(1, 1, 0), ((1, 10), (100, 10))),
        (Law(1, 1e-12, 1), ((10, 1), (10, 100))),
        (Law(1, 1, 1), ((1, 10), (10, 1))),
        (Law(1, -1, -1), None),
    ],
)
def test_a_line_may_be_level_upright_or_absent(law, line):
    found = law.line(10, Region(1, 100, 1, 100))
    assert (found and sorted((round(head, 6), round(kw, 6)) for head, kw in found)) == (line and list(line))


def test_each_format_is_what_its_name_says_and_repeats(draw, tmp_path):
    for name in ("a.svg", "a.png", "a.pdf", "b.svg", "b.PDF"):
        assert draw("-o", name, "--capacity", "5 MW", "--head", "200").code == 0
    files = {path.name: path.read_bytes() for path in tmp_path.glob("[ab].*")}
    assert (files["a.svg"], files["a.pdf"]) == (files["b.svg"], files["b.PDF"])
    assert len(re.findall(rb"/Type /Page\b", files["a.pdf"])) == 1
    assert imread(tmp_path / "a.png").shape[:2] == (1240, 1753)
    texts = list(ElementTree.fromstring(files["a.svg"]).itertext())
    assert (
        "Your site, 5,000 kW at 200 m, in US$ of 2016 per kW: Pelton 283; Francis 258 (extrapolated)."
        in texts
    )
    assert all(texts.count(str(cost)) >= 2 for cost in range(180, 401, 10))


def test_a_small_site_is_marked_on_the_micro_hydro_chart(draw):
    (reading,) = draw("--capacity", "40kW", "--head", "45", "--turbine", "cross-flow", "--json").json[
        "readings"
    ]
    assert reading["cost"] == pytest.approx(40 * BUTCHERS["crossflow"](45, 40))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o chart.jpg", "ends in .svg, .png or .pdf"),
        ("-o chart.png --format pdf", "does not end in .pdf"),
        ("--format gif", "must be svg, png or pdf"),
        ("-o absent/chart.png", "does not exist"),
        ("--capacity 5MW", "both --capacity and --head"),
        ("--capacity 500kW --head 100", "off this nomogram"),
        ("--capacity 5MW --head 0", "off this nomogram"),
        ("--capacity 5MW --head 600 --turbine francis", "francis at 30 to 300 m"),
        ("--capacity 5 --head 100", "has no unit"),
        ("--currency NPR --year 1950", "No exchange rate for NPR in 1950"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(draw, tmp_path, options, message):
    ran = draw(*options.split())
    assert (ran.code, message in ran.err) == (2, True), ran.err
    assert list(tmp_path.iterdir()) == []
