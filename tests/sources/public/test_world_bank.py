import json
import zipfile
from urllib.parse import parse_qs, urlsplit

import pytest

RATES, CPI, DEFLATOR = "PA.NUS.FCRF", "FP.CPI.TOTL", "NY.GDP.DEFL.ZS"
RATIO, INDEX = "PA.NUS.PPPC.RF", "PA.NUS.GDP.PLI"
VALUES = [("NPL", 1990, 30), ("NPL", 1991, None), ("NPL", 1992, 40), ("WLD", 1990, 7), ("", 1990, 8)]


def wide(indicator, rows):
    lines = [
        '\ufeff"Data Source","World Development Indicators",\n\n"Last Updated Date","2025-01-01",\n',
        '"Country Name","Country Code","Indicator Name","Indicator Code","1990","1991","1992",',
        *(
            ",".join(f'"{cell}"' for cell in ("A, name", code, "Made up", indicator, *cells)) + ","
            for code, cells in rows.items()
        ),
    ]
    return "\n".join(lines) + "\n"


def long(*rows):
    return "Country Name,Country Code,Year,Value\n" + "".join(f"Name,{row}\n" for row in rows)


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        file = tmp_path / "copies" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    return written


def rates(tables):
    return tables["exchange_rates"].set_index(["currency", "year"])["units_per_usd"].to_dict()


def indices(tables):
    return tables["price_indices"].set_index(["country", "series", "year"])["index_value"].to_dict()


def api(change=lambda reply, indicator, page: reply):
    def answer(request):
        address = urlsplit(request.path)
        asked = {name: value for name, (value,) in parse_qs(address.query).items()}
        if asked.get("format") != "json":
            return request.reply(b"<?xml?>")
        indicator, page, size = address.path.split("/")[-1], int(asked["page"]), int(asked["per_page"])
        rows = [
            {"indicator": {"id": indicator}, "countryiso3code": code, "date": str(year), "value": value}
            for code, year, value in VALUES[(page - 1) * size : page * size]
        ]
        head = {"page": str(page), "pages": str(-(-len(VALUES) // size)), "total": len(VALUES)}
        reply = change([head | {"lastupdated": "2025-01-01"}, rows], indicator, page)
        return request.reply(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

    return answer


def test_every_page_of_every_series_is_read(server, fetch, held):
    server.configure(page_size=2)
    server.answer = api()
    ran = fetch("wdi")
    assert (ran.code, len(server.asked)) == (0, 15)
    assert server.asked[2] == f"/wdi/country/all/indicator/{RATES}?format=json&per_page=2&page=3"
    assert f"{CPI}: page 2 of 3" in ran.err
    tables = held("wdi")
    assert rates(tables) == {("NPR", 1990): 30, ("NPR", 1992): 40}
    assert {key[1:] for key in indices(tables)} == {
        (s, y) for s in ("cpi", "gdp_deflator") for y in (1990, 1992)
    }
    assert tables["skipped_rows"]["reason"].value_counts().to_dict() == {
        "not a country": 10,
        "a newer file gives this country's series": 2,
    }
    assert tables["price_level_ratios"]["ratio"].tolist() == [0.3, 0.4]
    server.configure(page_size=100)
    assert fetch("wdi").out.startswith("wdi: unchanged")


ERROR = [{"message": [{"id": "120", "key": "Invalid value", "value": "The parameter is not valid"}]}]
BAD_PAGES = {
    "error inside HTTP 200": (lambda head, rows: ERROR, "Invalid value: The parameter is not valid"),
    "null rows": (lambda head, rows: [head | {"total": 0}, None], "has no rows"),
    "empty body": (lambda head, rows: b"", "it is empty"),
    "empty list": (lambda head, rows: [], "did not answer in the API's JSON"),
    "XML": (lambda head, rows: b"<?xml version='1.0'?>", "it begins"),
    "cut JSON": (lambda head, rows: json.dumps([head, rows]).encode()[:-9], "did not answer"),
    "short page": (lambda head, rows: [head, rows[:1]], "promised 5 rows and gave 4"),
    "repeated row": (lambda head, rows: [head, rows[:1] * 2], "promised 5 rows and gave 4"),
    "page ignored": (lambda head, rows: [head | {"page": 1}, rows], "answered with page 1"),
    "new edition": (lambda head, rows: [head | {"lastupdated": "2025-06-01"}, rows], "was updated"),
    "other series": (lambda head, rows: [head, [rows[0] | {"indicator": {"id": "X"}}]], "another series"),
}


@pytest.mark.parametrize(("bad", "said"), BAD_PAGES.values(), ids=BAD_PAGES)
def test_one_bad_page_leaves_every_series_as_it_was(server, fetch, write, snapshot, bad, said):
    assert fetch("wdi", "--from", write("pa.nus.fcrf.csv", long("NPL,1990,99"))).code == 0
    before = snapshot()
    server.configure(page_size=2)
    server.answer = api(lambda reply, *place: bad(*reply) if place == (CPI, 2) else reply)
    ran = fetch("wdi")
    assert (ran.code, snapshot()) == (1, before)
    assert said in ran.err


def test_taking_one_series_keeps_the_others_and_never_splices(fetch, write, held):
    first = (
        write("a.csv", wide(RATES, {"NPL": [30, "", 40]})),
        write("b.csv", wide(CPI, {"NPL": ["1E-3", 2, 3]})),
    )
    ran = fetch("wdi", "--from", first[0], "--from", first[1])
    assert f"Not yet in the workspace: {DEFLATOR}" in ran.err
    assert indices(held("wdi"))["NPL", "cpi", 1990] == 0.001
    assert fetch("wdi", "--from", write("fp.cpi.totl/data.csv", long("NPL,1992,100"))).code == 0
    tables = held("wdi")
    assert rates(tables) == {("NPR", 1990): 30, ("NPR", 1992): 40}
    assert tables["exchange_rates"]["source_ref"].iloc[1].endswith("row 6 (NPL 1992)")
    assert indices(tables) == {("NPL", "cpi", 1992): 100}


def test_a_folder_with_a_zip_gives_the_latest_edition_of_each_series(fetch, write, held, tmp_path):
    folder = write("pa.nus.fcrf.csv", long("NPL,1993,50")).parent
    write("old.csv", wide(RATES, {"NPL": [30, 35, 40]}))
    write("other.csv", wide("SP.POP.TOTL", {"NPL": [1, 2, 3]}))
    with zipfile.ZipFile(folder / "download.zip", "w") as packed:
        packed.writestr("../API_deflator.csv", wide(DEFLATOR, {"NPL": [1, "", ""]}))
        packed.writestr(f"Metadata_Country_API_{DEFLATOR}.csv", '"Country Code","Region"\n"NPL","Asia"\n')
    assert "old.csv is passed over" in fetch("wdi", "--from", folder).err
    assert rates(held("wdi")) == {("NPR", 1993): 50}
    assert indices(held("wdi")) == {("NPL", "gdp_deflator", 1990): 1}
    assert not list(tmp_path.rglob("API_deflator.csv"))


def test_a_databank_export_with_several_series(fetch, write, held):
    text = f"Series Code,Country Code,1990 [YR1990],1991 [YR1991]\n{RATES},NPL,30,..\n{CPI},NPL,..,5\n"
    assert fetch("wdi", "--from", write("export.csv", text)).code == 0
    assert (rates(held("wdi")), indices(held("wdi"))) == ({("NPR", 1990): 30}, {("NPL", "cpi", 1991): 5})


def test_a_shared_currency_gets_one_rate_and_bad_values_are_refused(fetch, write, held):
    union = ["SEN,2005,500", "MLI,2005,501", "BEN,2005,900", "EMU,2005,0.8", "DEU,2005,0.9", "FRA,2005,0.9"]
    others = ["ECU,2005,1", "NPL,2005,0", "NPL,2006,high", "NPL,soon,1"]
    assert fetch("wdi", "--from", write("pa.nus.fcrf.csv", long(*union, *others))).code == 0
    tables = held("wdi")
    assert rates(tables) == {("XOF", 2005): 501, ("EUR", 2005): 0.8}
    assert (len(tables["skipped_rows"]), set(tables["quarantine"]["value"])) == (5, {"0", "high", "1"})


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("data.csv", long("NPL,1990,30"), "does not say which series"),
        ("fp.cpi.totl.zg.csv", long("NPL,1990,8"), "does not say which series"),
        ("pa.nus.fcrf.csv", long("NPL,1990,30", "NPL,1990,31"), "given twice"),
        ("pa.nus.fcrf.csv", long("WLD,1990,30"), "holds no values"),
        ("pa.nus.fcrf.csv", long(), "holds none of the series"),
        ("pa.nus.fcrf.csv", wide("SP.POP.TOTL", {"NPL": [1, 2, 3]}), "holds none of the series"),
        ("pa.nus.fcrf.csv", wide(RATES, {"NPL": [1, 2, 3], "IND": [4, 5, 66]})[:-5], "cut short"),
        ("pa.nus.gdp.pli.csv", long("USA,1990,1", "NPL,1990,0.3"), "in PA.NUS.GDP.PLI it has 100"),
        ("pa.nus.pppc.rf.csv", long("USA,1990,100", "NPL,1990,30"), "in PA.NUS.PPPC.RF it has 1."),
        ("download.zip", "PK", "not a readable zip"),
    ],
)
def test_a_wrong_file_is_refused(fetch, write, snapshot, name, text, said):
    ran = fetch("wdi", "--from", write(name, text))
    assert (ran.code, snapshot()) == (2, {})
    assert said in ran.err


@pytest.mark.parametrize("order", [1, -1])
def test_price_levels_join_the_other_series_and_are_no_price_index(fetch, write, held, order):
    files = (
        write("a/pa.nus.pppc.rf.csv", long("NPL,1990,0.3")),
        write("b/c.csv", wide(CPI, {"NPL": [1, 2, 3]})),
    )
    for file in files[::order]:
        assert fetch("wdi", "--from", file.parent).code == 0
    tables = held("wdi")
    assert tables["price_level_ratios"][["country", "year", "ratio"]].to_numpy().tolist() == [
        ["NPL", 1990, 0.3]
    ]
    assert list(indices(tables).values()) == [1, 2, 3]


def test_a_page_cut_short_with_no_length_is_asked_for_again(server, fetch):
    whole = api()
    server.answer = lambda request: (
        whole(request) if server.asked[1:] else request.reply(b'[{"page": 1', Content_Length=None)
    )
    assert (fetch("wdi").code, len(server.asked), server.asked[0]) == (0, 6, server.asked[1])


def test_a_withdrawn_price_level_ratio_does_not_cost_the_other_series(server, fetch, held):
    server.answer = api(lambda reply, indicator, _: ERROR if indicator in (RATIO, INDEX) else reply)
    ran = fetch("wdi")
    assert (ran.code, "The price level ratio was not fetched" in ran.err) == (0, True)
    assert rates(held("wdi")) == {("NPR", 1990): 30, ("NPR", 1992): 40}


@pytest.mark.parametrize("answer", ["error inside HTTP 200", "null rows", "XML"])
@pytest.mark.parametrize(("withdrawn", "ratios"), [(RATIO, [0.3, 0.4]), (INDEX, [30, 40])])
def test_either_price_level_series_is_enough(server, fetch, held, answer, withdrawn, ratios):
    bad, _ = BAD_PAGES[answer]
    server.answer = api(lambda reply, indicator, _: bad(*reply) if indicator == withdrawn else reply)
    ran = fetch("wdi")
    assert (ran.code, "Not yet in the workspace" in ran.err) == (0, False)
    assert held("wdi")["price_level_ratios"]["ratio"].tolist() == ratios


def test_a_fault_in_both_price_level_series_fails_the_fetch(server, fetch, snapshot):
    server.answer = api(lambda reply, indicator, _: b"<?xml?>" if indicator in (RATIO, INDEX) else reply)
    assert (fetch("wdi").code, snapshot()) == (1, {})


@pytest.mark.parametrize("order", [1, -1])
def test_a_country_takes_all_its_price_levels_from_one_series(fetch, write, held, order):
    ratios = {"NPL": [0.1, 0.2, ""], "IND": [0.1, 0.2, 0.3], "PER": [0.5, "", ""], "KEN": [0.7, "", ""]}
    index = {"NPL": ["", 25, 35], "IND": [15, 25, ""], "PER": [55, "", ""], "USA": [100, "", ""]}
    for file in (write("old.csv", wide(RATIO, ratios)), write("new.csv", wide(INDEX, index)))[::order]:
        assert fetch("wdi", "--from", file).code == 0
    found = held("wdi")["price_level_ratios"].groupby("country")["ratio"].agg(list).to_dict()
    assert found == {"NPL": [0.25, 0.35], "IND": [0.1, 0.2, 0.3], "PER": [0.55], "KEN": [0.7], "USA": [1]}


@pytest.mark.parametrize("together", [True, False])
def test_a_later_extract_replaces_only_its_own_countries(fetch, write, held, home, together):
    full = write("full.csv", wide(CPI, {"NPL": [1, 2, 3], "IND": [4, 5, 6], "PER": [7, 8, 9]}))
    extract = write("fp.cpi.totl.csv", long("NPL,1991,20", "NPL,1992,30", "NPL,1993,40"))
    if together:
        ran = fetch("wdi", "--from", extract, "--from", full)
    else:
        fetch("wdi", "--from", full)
        ran = fetch("wdi", "--from", extract)
    assert "has 1 of the 3 countries" in ran.err
    assert "fewer years for NPL (1)" in ran.err
    assert "passed over" not in ran.err
    tables = held("wdi")
    assert sorted(indices(tables).values()) == [4, 5, 6, 7, 8, 9, 20, 30, 40]
    assert tables["skipped_rows"]["reason"].str.contains("a newer file").sum() == 3
    assert fetch("wdi", "--from", extract).out.startswith("wdi: unchanged")
    fetch("wdi", "--from", full)
    assert (len(indices(held("wdi"))), len(list((home.raw / "wdi").glob("*.csv")))) == (9, 1)


def test_a_whole_edition_names_the_countries_that_it_drops(fetch, write):
    codes = ["NPL", "IND", "PER", "CHL", "KEN", "UGA", "PAK", "CHN", "BRA", "COL"]
    fetch("wdi", "--from", write("old.csv", wide(CPI, dict.fromkeys(codes, (1, 2, 3)))))
    ran = fetch("wdi", "--from", write("new.csv", wide(CPI, dict.fromkeys(codes[:-1], (2, 3, 4)))))
    assert f"The edition of {CPI} now in use lacks COL" in ran.err


def test_fetching_again_mends_a_damaged_series(fetch, write, held, home):
    file = write("pa.nus.fcrf.csv", long("NPL,1990,30"))
    fetch("wdi", "--from", file)
    next((home.raw / "wdi").glob("*.csv")).write_text(long("IND,1990,1"))
    assert (fetch("wdi", "--from", file).code, rates(held("wdi"))) == (0, {("NPR", 1990): 30})


@pytest.mark.parametrize(("printed", "corrections"), [(30, 1), (0.03, 0)])
def test_old_afghanis_are_mended_only_in_an_edition_that_has_them(fetch, write, held, printed, corrections):
    rows = f"AFG,1980,{printed}", "AFG,2010,50", "IRQ,1980,2000", "ZWE,2024,3000"
    assert fetch("wdi", "--from", write("pa.nus.fcrf.csv", long(*rows))).code == 0
    tables = held("wdi")
    assert rates(tables) == pytest.approx({("AFA", 1980): 30, ("AFN", 2010): 50})
    assert (len(tables["corrections"]), len(tables["skipped_rows"])) == (corrections, 2)


def test_a_series_keeps_its_keepers_keys_in_a_new_edition(fetch, write, home, held):
    fetch("wdi", "--from", write("pa.nus.fcrf.csv", long("NPL,1990,30")))
    descriptor = home.raw / "wdi" / "source.toml"
    descriptor.write_text(descriptor.read_text() + 'ref = "Hers"  # and her comment\n')
    assert fetch("wdi", "--from", write("new.csv", wide(RATES, {"NPL": [31, "", ""]}))).code == 0
    assert rates(held("wdi")) == {("NPR", 1990): 31}
    assert 'ref = "Hers"  # and her comment' in descriptor.read_text()
