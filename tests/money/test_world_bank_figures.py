"""Conversions on the World Bank's own files, against figures worked out from the files' cells."""

import csv
import statistics

import pytest

from hydrocost.workspace import Workspace


@pytest.fixture(scope="module")
def data(third_party_data):
    return third_party_data("wdi").parent


@pytest.fixture(scope="module")
def build(tmp_path_factory, data, cli, write_source, stage_money):
    home = Workspace(tmp_path_factory.mktemp("world_bank")).create()
    cost = "capacity_kw,amount,scope,basis\n10,1000,whole_project,actual\n"
    write_source(home.raw / "mine", 'title = "Made up"\ntables = [{ file = "a.csv" }]', {"a.csv": cost})
    for folder in ("wdi", "price_levels"):
        assert cli("fetch", "wdi", "--from", data / folder, "--workspace", home.root).code == 0
    return stage_money(home)


@pytest.fixture(scope="module")
def by_deflator(build):
    return build('method = "local_index"\nlocal_series = "gdp_deflator"')


@pytest.fixture(scope="module")
def by_cpi(build):
    return build('method = "local_index"')


@pytest.fixture(scope="module")
def published(data):
    """published(file pattern, country) gives the values by year, in either layout."""

    def read(pattern, country):
        (file,) = data.glob(pattern)
        lines = file.read_text(encoding="utf-8-sig").splitlines()
        wide = file.name.startswith("API")
        rows = [row for row in csv.DictReader(lines[4:] if wide else lines) if row["Country Code"] == country]
        cells = rows[0].items() if wide else [(row["Year"], row["Value"]) for row in rows]
        return {int(year): float(value) for year, value in cells if year.isdigit() and value}

    return read


@pytest.mark.parametrize(
    ("currency", "year", "dollars"),
    [
        ("AFA", 1980, 29_100),
        ("AFA", 2000, 21.1),
        ("ZMK", 1970, 1_400_000),  # The kwacha was pegged at US$ 1.40.
        ("IQD", 2004, 688),
    ],
)
def test_a_million_in_dollars_of_its_year(by_cpi, convert_both_ways, currency, year, dollars):
    assert convert_both_ways(by_cpi, 1e6, currency, year, "USD", year) == pytest.approx(dollars, rel=0.002)


@pytest.mark.parametrize(("currency", "year"), [("IQD", 2003), ("MMK", 2006), ("SRG", 1993), ("IRR", 1992)])
def test_an_official_rate_far_from_the_markets_is_refused(by_cpi, convert_both_ways, currency, year):
    assert "official rate" in convert_both_ways(by_cpi, 1e6, currency, year, "USD", year)


@pytest.mark.parametrize(
    ("country", "year", "millions"),
    [("ECU", 1990, 3.04), ("SLV", 1980, 3.68), ("LBR", 2005, 1.83), ("PSE", 2000, 1.83), ("SOM", 2014, 1.35)],
)
def test_a_deflator_in_dollars_moves_dollars(
    by_deflator, convert_both_ways, published, country, year, millions
):
    index = published("wdi/API_NY.GDP*", country)
    found = convert_both_ways(by_deflator, 1, "USD", year, "USD", 2020, country=country)
    assert (found, round(found, 2)) == (pytest.approx(index[2020] / index[year]), millions)


@pytest.mark.parametrize(("country", "year"), [("SOM", 1984), ("GUY", 2005), ("PAK", 1995)])
def test_a_deflator_that_breaks_is_refused(by_deflator, convert_both_ways, country, year):
    refusal = convert_both_ways(by_deflator, 1e6, "USD", year, "USD", 2015, country=country)
    assert f"The gdp_deflator series of {country} breaks" in refusal


def test_palestines_consumer_prices_are_in_shekels(by_cpi, convert_both_ways, published):
    prices, in_dollars = published("wdi/API_FP.CPI*", "PSE"), published("wdi/API_NY.GDP*", "PSE")
    shekel, dinar = (published("wdi/pa.nus.fcrf.csv", country) for country in ("ISR", "JOR"))

    def correlate_with_deflator(rate):
        changes = [
            (prices[y] / rate[y] / (prices[y - 1] / rate[y - 1]), in_dollars[y] / in_dollars[y - 1])
            for y in range(1997, 2023)
        ]
        return statistics.correlation(*zip(*changes, strict=True))

    assert correlate_with_deflator(shekel) > 0.6
    assert correlate_with_deflator(dinar) < 0.2
    expected = shekel[2002] * prices[2020] / prices[2002] / shekel[2020]
    found = convert_both_ways(by_cpi, 1, "USD", 2002, "USD", 2020, country="PSE")
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("country", "year"), [("BOL", 1980), ("PER", 1980), ("COD", 1985), ("BGR", 1992)])
def test_a_real_hyperinflation_is_crossed(by_cpi, convert_both_ways, published, country, year):
    prices, rate = published("wdi/API_FP.CPI*", country), published("wdi/pa.nus.fcrf.csv", country)
    found = convert_both_ways(by_cpi, 1, "USD", year, "USD", 2010, country=country)
    assert found == pytest.approx(rate[year] * prices[2010] / prices[year] / rate[2010], rel=0.03)


def test_every_break_is_explained_and_every_declared_one_is_found(by_cpi, query):
    assert query("SELECT reason FROM series_breaks WHERE status = 'unexplained'", by_cpi) == []
    declared = "SELECT count(*) FROM series_notes WHERE treatment IN ('break', 'real')"
    assert query("SELECT count(*) FROM series_breaks", by_cpi) == query(declared, by_cpi)


def test_price_level_ratios_are_published_apart_from_the_indices(by_cpi, query, published):
    found = query("SELECT year, ratio FROM price_level_ratios WHERE country = 'NPL'", by_cpi)
    assert dict(found) == pytest.approx(published("price_levels/*.csv", "NPL"))
    series = query("SELECT DISTINCT series FROM price_indices ORDER BY 1", by_cpi)
    assert series == [("cpi",), ("cpi_u",), ("gdp_deflator",)]
