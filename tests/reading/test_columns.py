import pandas as pd
import pytest

from hydrocost.errors import InputError
from hydrocost.reading.columns import Hints, parse_column, shown_decimal
from hydrocost.reading.tables import read_table


def parse(kind, *cells, country=None, **hints):
    column = pd.Series(cells, dtype="str", index=range(7, 7 + len(cells)))
    countries = pd.Series(country, dtype="str", index=column.index)
    parsed = parse_column(kind, column, Hints(countries=countries, **hints))
    assert parsed.index.equals(column.index)
    assert not (parsed["value"].notna() & parsed["error"].notna()).any()
    return parsed


def one(kind, cell, **hints):
    row = parse(kind, cell, **hints).iloc[0]
    assert pd.isna(row["error"]), row["error"]
    return row


def refusal(kind, cell, **hints):
    error = parse(kind, cell, **hints)["error"].iloc[0]
    assert isinstance(error, str)
    return error


@pytest.mark.parametrize(
    ("cell", "value", "currency"),
    [
        ("1,82,50,000", 18_250_000, None),
        ("3,30,00,000/-", 33_000_000, None),
        ("Rs.500/-", 500, "NPR"),
        ("Rs. 12,500 only", 12_500, "NPR"),
        ("NRs 36,84,730 ($ 28,102.7)", 3_684_730, "NPR"),
        ("Rs 16 million 800 thousand", 16_800_000, "NPR"),
        ("Rs five billion", 5e9, "NPR"),
        ("twenty-five lakh rupees", 2_500_000, "NPR"),
        ("two hundred and fifty thousand", 250_000, None),
        ("Rs 2.04 arba", 2_040_000_000, "NPR"),
        ("1.2 Cr.", 12_000_000, None),
        ("US$ 1.984 million", 1_984_000, "USD"),
        ("$2.5M", 2_500_000, "USD"),
        ("USD240k", 240_000, "USD"),
        ("2.5 MUSD", 2_500_000, "USD"),
        ("2,5 M€", 2_500_000, "EUR"),
        ("612.500,00 €", 612_500, "EUR"),
        ("1\u202f250\u00a0000", 1_250_000, None),
        ("CHF 1'250'000.-", 1_250_000, "CHF"),
        ("1.825E+07", 18_250_000, None),
        ("(240,000)", -240_000, None),
        ("−$240", -240, "USD"),
        ("₹ 64 lakh", 6_400_000, "INR"),
        ("रु. १,८२,५०,०००।-", 18_250_000, "NPR"),
        ("रु दुई करोड २३ लाख ६५ हजार", 22_365_000, "NPR"),
        ("४ सय ५० करोड", 4_500_000_000, None),
        ("साढे तीन करोड रुपैयाँ", 35_000_000, "NPR"),
        ("पचहत्तर लाख", 7_500_000, None),
        ("उनान्सय हजार", 99_000, None),
        ('="240000"', 240_000, None),
        ("250²", 250, None),
    ],
)
def test_sums_as_printed_in_nepal(cell, value, currency):
    row = one("money", cell, country="NPL")
    assert row["value"] == value
    assert (None if pd.isna(row["currency"]) else row["currency"]) == currency


@pytest.mark.parametrize(
    ("header", "value", "currency", "per_kw"),
    [
        ("Cost (NRs. '000)", 17_500, "NPR", False),
        ("Cost (Rs 000s)", 17_500, "NPR", False),
        ("Cost x 1,000 EUR", 17_500, "EUR", False),
        ("Cost (10^6 US$)", 17_500_000, "USD", False),
        ("Cost (10⁶ US$)", 17_500_000, "USD", False),
        ("COST (RS. IN LAKHS)", 1_750_000, "NPR", False),
        ("लागत (रु. हजारमा)", 17_500, "NPR", False),
        ("cost_musd", 17_500_000, "USD", False),
        ("CostUSD", 17.5, "USD", False),
        ("Cost [k€]", 17_500, "EUR", False),
        ("Cost (US$M)", 17_500_000, "USD", False),
        ("Cost (2000 US$)", 17.5, "USD", False),
        ("E&M cost (USD)", 17.5, "USD", False),
        ("E & M cost (USD)", 17.5, "USD", False),
        ("e_m_cost_usd", 17.5, "USD", False),
        ("All-in cost (USD)", 17.5, "USD", False),
        ("US$/kW", 17.5, "USD", True),
        ("cost_usd_per_kw", 17.5, "USD", True),
        ("NPR million per MW", 17_500, "NPR", True),
    ],
)
def test_money_in_the_header(header, value, currency, per_kw):
    row = one("money", "17.5", header=header, country="NPL")
    assert (row["value"], row["currency"], row["per_kw"]) == (value, currency, per_kw)


def test_a_cell_that_names_its_magnitude_is_not_multiplied_again():
    assert parse("money", "2 crore", "75", header="Cost (lakh)")["value"].tolist() == [2e7, 75e5]


def test_what_is_declared_wins_over_the_header():
    row = one("money", "5", header="Cost (USD million per MW)", unit="total", multiplier=1000)
    assert (row["value"], row["per_kw"]) == (5000, False)
    assert one("power", "5", header="Capacity (kW)", unit="MW")["value"] == 5000
    with pytest.raises(InputError, match="not a unit of power"):
        parse("power", "5", unit="ft")


def test_rupees_are_settled_by_each_row_s_country():
    parsed = parse("money", *["Rs 5"] * 4, country=["NPL", "IND", "PAK", "KEN"])
    assert parsed["currency"].tolist()[:3] == ["NPR", "INR", "PKR"]
    assert "--currency" in parsed["error"].iloc[3]
    assert one("money", "5", header="Cost (Rs)", country="KEN", currency="INR")["currency"] == "INR"


@pytest.mark.parametrize(
    ("cell", "hints", "cause"),
    [
        ("inf", {}, "finite"),
        ("#REF!", {}, "spreadsheet error"),
        ("=B2*C2", {}, "no cached value"),
        ("5-6 million", {}, "range"),
        ("2 crore 3 crore", {}, "several"),
        ("> 500", {}, "bound"),
        ("1,82,50", {}, "grouped"),
        ("US$ 5 EUR", {}, "two currencies"),
        ("$ 500", {"country": "CAN"}, "USD or CAD"),
        ("US$ 500", {"header": "NPR million"}, "multiplier"),
        ("0.08", {"header": "Cost (US$/kWh)"}, "neither a total"),
        ("1,250", {}, "--decimal"),
        ("1,250", {"country": "ESP", "separator": ","}, "1.25 or 1250"),
        ("612.500", {"country": "ESP", "separator": ","}, "--decimal"),
        ("1.5", {"decimal": ","}, "declared"),
        ("9" * 400, {}, "too long"),
    ],
)
def test_doubtful_sums_are_refused(cell, hints, cause):
    assert cause in refusal("money", cell, **hints)


@pytest.mark.parametrize(
    ("cells", "hints", "value"),
    [
        (["1,250", "84,5"], {}, 1.25),
        (["1,250", "84.5"], {}, 1250),
        (["1,250", "2,000,000"], {}, 1250),
        (["1.250", "2.000.000"], {}, 1250),
        (["1.250", "0,4"], {"separator": ";", "country": "NPL"}, 1250),
        (["1,250"], {"separator": ";"}, 1.25),
        (["1,250"], {"separator": ","}, 1250),
        (["1,250"], {"country": "NPL"}, 1250),
        (["1,250"], {"country": "DEU"}, 1.25),
        (["1,250"], {"decimal": ","}, 1.25),
        (["1,250"], {"table_decimal": ",", "country": "NPL"}, 1.25),
        (["1.250"], {}, 1.25),
    ],
)
def test_what_settles_a_comma(cells, hints, value):
    assert parse("number", *cells, **hints)["value"].iloc[0] == value


@pytest.mark.parametrize("odd", ["inf", "NaN", "1e300", "0x10", "1,250", "1.250", "-3", None])
def test_a_long_column_reads_as_a_short_one_does(odd):
    short, long = (parse("power", *["1.5"] * count, odd, header="MW").tail(2) for count in (3, 3000))
    assert long.reset_index(drop=True).equals(short.reset_index(drop=True))


def test_one_slip_does_not_rescale_its_column():
    parsed = parse("number", "12,500", "12,50", country="NPL", separator=",")
    assert "ambiguous" in parsed["error"].iloc[0]
    assert "decimal comma" in parse("number", "1.5", "2.5", "12,50")["error"].iloc[2]


def test_a_table_shows_its_decimal_mark_only_when_its_columns_agree():
    assert shown_decimal([pd.Series(["1,250"]), pd.Series(["84,5 m"])]) == ","
    assert shown_decimal([pd.Series(["1.5"]), pd.Series(["84,5"])]) is None


@pytest.mark.parametrize(
    ("kind", "header", "cell", "value"),
    [
        ("power", "Capacity [MW]", "1.1", 1100),
        ("power", "CAPACITY_KW", "35", 35),
        ("power", "Capacity (K W)", "35", 35),
        ("power", "capacityKw", "35", 35),
        ("power", "Capacity (kW)", "4.5 MW", 4500),
        ("power", "", "320kW", 320),
        ("power", "", "2 x 500 kW", 1000),
        ("power", "क्षमता (कि.वा.)", "४२", 42),
        ("length", "", "328 ft", 99.9744),
        ("length", "Head (feet)", "100", 30.48),
        ("length", "Net head", "84.5m", 84.5),
        ("flow", "", "2290 l/s", 2.29),
        ("flow", "Q (m³/s)", "0.14", 0.14),
        ("flow", "flow_lps", "140", 0.14),
        ("flow", "Discharge (litres)", "140", 0.14),
        ("flow", "", "100 cusecs", 2.8316846592),
        ("integer", "", "1,296", 1296),
    ],
)
def test_units(kind, header, cell, value):
    assert one(kind, cell, header=header, separator=",")["value"] == value


@pytest.mark.parametrize(
    ("kind", "header", "cell", "cause"),
    [
        ("power", "Capacity", "50", "--unit"),
        ("power", "Capacity (kW)", "30 kWh", "energy"),
        ("power", "Capacity (kVA)", "30", "power factor"),
        ("power", "Capacity (kW)", "5 M", "unit"),
        ("power", "Capacity (kW/MW)", "5", "two units"),
        ("length", "Head (m)", "375-400", "range"),
        ("integer", "", "2.6", "whole"),
    ],
)
def test_doubtful_measures_are_refused(kind, header, cell, cause):
    assert cause in refusal(kind, cell, header=header)


@pytest.mark.parametrize(
    ("cell", "year"),
    [
        *[
            (cell, 2019)
            for cell in ("2019", "2019.0", "2,019", "२०१९", "c. 2019", "Q1 2019", "mid-2019", "43539")
        ],
        *[(cell, 2019) for cell in ("2018/19", "FY 2018-2019", "FY2018/19", "2075/76", "2075/076", "075/76")],
        *[
            (cell, 2012)
            for cell in ("15 March 2012", "March 15th, 2012", "15-Mar-12", "3/15/12", "15.03.2012")
        ],
        *[
            (cell, 2012)
            for cell in ("2012-03-15T10:00:00+05:45", "20120315", "03/2012", "15 de marzo de 2012")
        ],
        ("Thursday, March 15, 2012", 2012),
        ("2075", 2018),
        ("2075 (2018)", 2018),
        ("2030 BS", 1973),
        ("आ.व. २०७३/७४", 2017),
        # 1 January 2019 was 17 Poush 2075.
        ("2075-09-16", 2018),
        ("2075/09/17", 2019),
        ("13 Shrawan 2075", 2018),
        ("२०७५ फागुन ३ गते", 2019),
    ],
)
def test_years(cell, year):
    assert one("year", cell, country="NPL")["value"] == year


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2014.7", "whole year"),
        ("2013 or 2015", "two years"),
        ("2013-2015", "two years"),
        ("2011-12", "fiscal year or a month"),
        ("75/76", "century"),
        ("15/03/12", "ambiguous"),
        ("03/10/2075", "ambiguous"),
        ("31/02/2019", "not a year"),
        ("2075 AD", "future"),
        ("2039", "BS or AD"),
        ("9999", "between"),
        ("19", "not a year"),
    ],
)
def test_doubtful_years_are_refused(cell, cause):
    assert cause in refusal("year", cell, country="NPL")


def test_2075_is_never_gregorian():
    assert "Bikram Sambat" in refusal("year", "2075", country="KEN")
    assert one("year", "2075")["value"] == 2018


def test_the_column_or_header_tells_a_fiscal_year_from_a_month():
    assert parse("year", "2011-12", "2018-19")["value"].tolist() == [2012, 2019]
    assert parse("year", "2011-12", "2018-03")["value"].tolist() == [2011, 2018]
    assert one("year", "2011-12", header="F.Y.")["value"] == 2012


def test_a_name_has_one_spelling():
    names = parse("text", "Ri\u0301o\u00a0Uno", "Río\nUno", "Río Uno")["value"]
    assert names.tolist() == ["Río Uno"] * 3


def test_names_of_things():
    countries = parse("country", "NA", "nepal", "ESP", "Cote d’Ivoire", "नेपाल", "Niger", "Vietnam")
    assert countries["value"].tolist() == ["NAM", "NPL", "ESP", "CIV", "NPL", "NER", "VNM"]
    assert "did you mean NPL" in refusal("country", "Nepall")
    turbines = parse("turbine", "Cross-flow", "Banki", "PELTON (2 jet)", "Horizontal Francis")
    assert turbines["value"].tolist() == ["crossflow", "crossflow", "pelton", "francis"]
    assert "two kinds" in refusal("turbine", "Pelton/Francis")
    scopes = parse("scope", "Whole project", "E&M", "unknown")
    assert scopes["value"].tolist() == ["whole_project", "electromechanical", "unknown"]
    assert parse("currency", "Rs.", "us$", "ZRZ", country="IND")["value"].tolist() == ["INR", "USD", "ZRZ"]


@pytest.mark.parametrize("kind", ["text", "money", "power", "year", "country", "integer", "boolean"])
def test_an_empty_cell_is_no_error(kind):
    parsed = parse(kind, None, "n/a", "—")
    assert parsed[["value", "error"]].isna().all(axis=None)
    assert parse(kind).empty


def test_every_cost_printed_in_the_press_is_read_right(pytestconfig):
    cells = read_table(pytestconfig.rootpath / "raw/press_reports/press_reported_costs.csv").cells
    countries = parse_column("country", cells["country"])["value"]
    parsed = parse_column("money", cells["cost_as_printed"], Hints(countries=countries, separator=","))
    totals = parsed["value"] * cells["capacity_kw"].astype(float).where(parsed["per_kw"], 1)
    assert totals.tolist() == pytest.approx(cells["cost"].astype(float).tolist(), rel=1e-12)
    both = parsed["currency"].notna() & cells["currency"].notna()
    assert both.sum() > 40
    assert parsed["currency"][both].equals(cells["currency"][both])
