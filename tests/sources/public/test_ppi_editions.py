"""PPI's three editions: that of 2012, the bundled one of 2024, and the publisher's current export."""

import csv
import random
from collections import Counter

import pytest

from hydrocost.sources.folders import find_packaged, sha256_of
from hydrocost.sources.staging import read_source

BUNDLED_FILE = find_packaged("ppi_2024").path("ppi_2010_2024.csv")
EXPORT_HEADER = """Region,Country,IncomeGroup,IDA Status,Financial closure year,Financial closure Month,\
Project name,RelatedNames,Type of PPI,Subtype of PPI,Project status,Primary sector,Subsector,Segment,\
Location,ContractPeriod,GovtGrantingContract,DirectGovtSupport,DirectGovtSupportValue,InDirectGovtSupport,\
InDirectGovtSupportValue,Total Equity,InvestmentYear,PercentPrivate,FeesToGovernment,PhysicalAssets,\
TotalInvestment,CapacityType,Capacity,Technology,RelatedProjects,BidCriteria,AwardMethod,NumberOfBids,\
Sponsors,Sponsors Country,Main Revenue Source,Other Revenue Source,MultiLateralSupport,BiLateralSupport,\
TotalDebtFunding,DebtEquityGrantRatio,ProjectBanks,UnsolicitedProposal,PublicDisclosure"""
MADE_UP = {
    "Country": "Peru",
    "Project name": "Otter Creek HPP",
    "Financial closure year": 2025,
    "InvestmentYear": 2025,
    "Type of PPI": "Greenfield project",
    "Project status": "Active",
    "PhysicalAssets": 15,
    "TotalInvestment": 15,
    "CapacityType": "MW",
    "Capacity": 10,
    "Technology": "Hydro, Small (<50MW)",
}


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_csv(path, headers, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, headers, restval="Not Applicable")
        writer.writeheader()
        writer.writerows(rows)
    return path


def describe_costs(tables):
    """Give each cost's country, capacity, amount and blocking flags, by its key."""
    blocking = tables["flags"].query("blocks_training").groupby("observation_id")["reason"].agg(sorted)
    return {
        row.observation_id.partition(":")[2]: (
            row.country,
            row.capacity_kw,
            row.amount,
            blocking.get(row.observation_id, []),
        )
        for row in tables["observations"].itertuples()
    }


@pytest.fixture(scope="module")
def bundled():
    return read_source(find_packaged("ppi_2024"))


@pytest.fixture
def fetch_rows(tmp_path, fetch, held):
    """fetch_rows(rows) fetches them as `ppi`, by default in the export's columns, and gives its tables."""

    def load(rows, headers=None):
        copy = write_csv(tmp_path / "export.csv", headers or EXPORT_HEADER.split(","), rows)
        ran = fetch("ppi", "--from", copy)
        assert ran.code == 0, ran.err
        return held("ppi")

    return load


def test_each_bundled_row_is_in_one_cost_or_ledger(bundled):
    refs = [
        ref for name in ("observations", "skipped_rows", "quarantine") for ref in bundled[name].source_ref
    ]
    rows = Counter(int(row) for ref in refs for row in ref.partition("row ")[2].split(","))
    assert rows == Counter(range(2, 2 + 367))


def test_sales_brownfield_and_leases_are_skipped(bundled):
    assert bundled["skipped_rows"]["reason"].str.startswith("not the building of a new plant").sum() == 34


def test_bundled_rows_are_flagged_for_what_they_are(bundled):
    reasons = {key: " ".join(cost[3]) for key, cost in describe_costs(bundled).items()}
    assert Counter(key[:3] for key, text in reasons.items() if "pumped storage" in text) == {"chn": 8}
    for key, words in {
        "npl-arun-3-hydroelectric-project": "only the loan",
        "phl-taft-small-hydro-power-plant": "only the loan",
        "rwa-rukarara-vi-hydropower-plant": "only the loan",
        "uga-achwa-i-hydroelectric-power-plant-42mw": "only the loan",
        "per-cheves-hydropower-project": "only the loan",
        "bra-pch-paredinha-hydroelectric-power-plant": "only the loan",
        "lao-sinohydro-nam-ou-1-7-hpps": "several plants",
        "tza-rift-valley-energy-renewable-portfolio-expansion": "several plants",
        "npl-chilime-sanjen-hpp": "several plants",
    }.items():
        assert words in reasons[key], key
    # The dearest and the cheapest: 15,558 and 423 US$ per kW.
    assert reasons["slb-tina-river-hydropower-plant"] == reasons["bra-tamboril-small-hydro-power-plant"] == ""


def test_misfiled_rows_are_moved_and_a_total_stands_in(bundled):
    costs = describe_costs(bundled)
    assert costs["phl-aboitiz-tudaya-1-2-shpps"][0] == "PHL"
    assert [key for key in costs if "urban-enerji" in key] == ["geo-georgia-urban-enerji-ltd"]
    assert costs["phl-hedcor-manolo-fortich-hydropower-plant-project"] == ("PHL", 68_800, 280e6, [])


def test_the_current_export_gives_what_the_bundled_edition_does(fetch_rows, bundled):
    sponsors = "Beaver Ltd \n(60% / $9 Million / Peru)\n\nMink SA \n(40% / $6 Million / Chile)"
    rows = [row | {"Sponsors": sponsors, "ProjectBanks": "A,\nB"} for row in read_csv(BUNDLED_FILE)]
    others = [
        MADE_UP | {"Project name": "Toll road", "Technology": "Not Applicable", "CapacityType": "KM"},
        MADE_UP | {"Project name": "Electrolyser", "Technology": "Hydrogen"},
    ]
    tables = fetch_rows([*others, *rows])
    expected = describe_costs(bundled)
    # A fetched edition keeps the id that this cost had before its country was corrected.
    expected["idn-aboitiz-tudaya-1-2-shpps"] = expected.pop("phl-aboitiz-tudaya-1-2-shpps")
    assert describe_costs(tables) == expected
    assert set(tables["observations"]["developer"]) == {"Beaver Ltd; Mink SA"}
    skipped = tables["skipped_rows"]
    assert set(skipped["value"][skipped["reason"] == "not hydropower"]) == {"Toll road", "Electrolyser"}


def test_a_total_that_holds_a_fee_is_no_cost(fetch_rows):
    unknown = MADE_UP | {"PhysicalAssets": "Not Available"}
    tables = fetch_rows([unknown, unknown | {"Project name": "Mink HPP", "FeesToGovernment": 15}])
    assert tables["observations"][["project_name", "amount_as_printed"]].to_numpy().tolist() == [
        ["Otter Creek HPP", "15"]
    ]
    assert tables["skipped_rows"]["reason"].tolist() == ["no investment is given"]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("location", "country", "is_doubted"), [("Junin, Peru", "PER", False), ("Junin", "CHL", True)]
)
def test_an_exporter_stands_where_its_location_says(fetch_rows, order, location, country, is_doubted):
    rows = [MADE_UP | {"Country": filed, "Location": location} for filed in ("Chile", "Peru")]
    tables = fetch_rows(rows[::order])
    assert describe_costs(tables) == {f"{country.lower()}-otter-creek-hpp": (country, 10_000, 15e6, [])}
    assert ("country" in set(tables["flags"]["column_name"])) == is_doubted


def test_namesakes_in_two_countries_stay_two_plants(fetch_rows):
    tables = fetch_rows([MADE_UP, MADE_UP | {"Country": "Chile", "Capacity": 12}])
    assert sorted(tables["observations"]["country"]) == ["CHL", "PER"]


def test_the_order_of_the_real_rows_changes_no_cost(fetch_rows, third_party_file):
    rows = read_csv(third_party_file("ppi"))
    costs = describe_costs(fetch_rows(rows, list(rows[0])))
    exporters = [key for key in costs if any(name in key for name in ("houay-ho", "hinboun", "urban-enerji"))]
    assert sorted(costs[key][0] for key in exporters) == ["GEO", "LAO", "LAO"]
    for reordered in (rows[::-1], random.Random(0).sample(rows, len(rows))):
        assert describe_costs(fetch_rows(reordered, list(rows[0]))) == costs


@pytest.mark.parametrize(
    "names",
    [
        ("Anadolu Paravani", "Georgia Urban Enerji"),
        ("Orussei", "Stung Russey Chrum Krom"),
        ("Normandia", "Hidronormandia"),
        ("Central Hidroelectrica Chancay", "Chancay"),
        ("Kinguele Aval", "Kinguélé Aval"),
        ("Kansai Nam Ngiep I", "Nam Ngiep 1"),
        ("Chu Linh and Coc San", "Coc San"),
    ],
)
def test_a_plant_under_two_names_is_one_plant(query, names):
    assert query(
        f"""SELECT count(*), count(DISTINCT project_id) FROM costs
        WHERE source_id = 'ppi_2024' AND regexp_matches(project_name, '^({"|".join(names)})')"""
    ) == [(2, 1)]


def test_a_project_in_both_editions_is_one_plant(query, built_public):
    pairs = query(
        """SELECT old.project_id = new.project_id FROM costs AS old JOIN costs AS new USING (project_name)
        WHERE old.source_id = 'ppi' AND new.source_id = 'ppi_2024'""",
        built_public,
    )
    assert len(pairs) > 150
    assert set(pairs) == {(True,)}
    for keys in find_packaged("ppi_2024").descriptor.same_plants:
        assert query(
            f"""SELECT count(DISTINCT key), count(DISTINCT project_id)
            FROM (SELECT *, split_part(observation_id, ':', 2) AS key FROM costs) WHERE key IN {keys}""",
            built_public,
        ) == [(len(keys), 1)]


@pytest.mark.parametrize("source_id", ["ppi_2024", "kept_edition"])
def test_a_users_own_edition_gets_what_is_known_of_its_rows(write_source, tmp_path, bundled, source_id):
    descriptor = 'title = "Mine"\n[[tables]]\nfile = "mine.csv"\nlayout = "ppi"\n'
    source = write_source(tmp_path / source_id, descriptor, {"mine.csv": BUNDLED_FILE.read_text("utf-8")})
    assert describe_costs(read_source(source)) == describe_costs(bundled)


def test_a_users_own_table_of_that_name_takes_none_of_its_words(write_source, tmp_path):
    rows = "project_name,capacity_kw,amount,currency,price_year,basis\nOtter,500,1e6,USD,2020,actual\n"
    descriptor = 'title = "Mine"\n[[tables]]\nfile = "mine.csv"\ndefaults = { scope = "whole_project" }\n'
    tables = read_source(write_source(tmp_path / "ppi_2024", descriptor, {"mine.csv": rows}))
    assert tables["observations"]["project_name"].tolist() == ["Otter"]
    assert "model-transcribed" not in tables["sources"].to_json()


def test_the_bundled_edition_is_read_again_when_the_shared_rules_change():
    assert (
        sha256_of(find_packaged("ppi").path("source.toml")) in find_packaged("ppi_2024").checksums().values()
    )


def test_only_the_publishers_export_is_the_current_edition(fetch_rows, bundled, third_party_file):
    old = read_csv(third_party_file("ppi"))[:50]
    editions = (fetch_rows(old, list(old[0])), bundled, fetch_rows([MADE_UP]))
    assert [tables["sources"]["is_current_edition"].item() for tables in editions] == [False, False, True]
