"""The publishers' files, from HYDROCOST_TEST_DATA."""

import csv
import hashlib
from pathlib import Path

import pytest

from hydrocost.sources.folders import find_packaged


@pytest.fixture
def ask(query, built_public):
    return lambda sql: query(sql, built_public)


@pytest.mark.parametrize("source_id", ["cdm", "ppi", "alaska"])
def test_the_pinned_checksums(third_party_file, source_id):
    file = third_party_file(source_id)
    assert hashlib.sha256(file.read_bytes()).hexdigest() == find_packaged(source_id).descriptor.fetch.sha256


def test_every_cost_is_loaded_converted_and_scored(ask):
    counts = ask("SELECT source_id, count(usd_real) FROM costs GROUP BY ALL")
    # Three of PPI's 490 projects are listed under two countries.
    assert {("cdm", 989), ("ppi", 487), ("alaska", 230)} <= set(counts)
    assert {("cdm",), ("ppi",), ("alaska",)} <= set(ask("SELECT dataset_id FROM model_errors"))


def test_every_row_of_each_file_is_accounted_for(ask):
    found = ask(
        """WITH used AS (
            SELECT source_id, sum(len(split(split(source_ref, 'row ')[2], ','))) AS n FROM costs GROUP BY ALL
        )
        SELECT source_id, n + rows_refused + rows_skipped FROM sources JOIN used USING (source_id)
        WHERE source_id IN ('cdm', 'ppi', 'alaska')"""
    )
    assert dict(found) == {"cdm": 13_160, "ppi": 1699, "alaska": 416}


def test_the_known_traps_stay_out_of_training(ask):
    imputed = "source_id = 'ppi' AND abs(amount_per_kw - 1000) < 1e-6"
    slipped = "source_id = 'cdm' AND amount_per_kw < 120"
    programme = "source_id = 'cdm' AND country = 'NPL'"
    counts = [
        ask(f"SELECT count(*), count_if(trainable) FROM costs WHERE {rows}")[0]
        for rows in (imputed, slipped, programme)
    ]
    assert counts == [(41, 0), (3, 0), (1, 0)]
    assert ask("SELECT DISTINCT country FROM costs WHERE project_name ILIKE '%dagac%'") == [("BTN",)]


def test_world_bank_rates_fill_gaps_and_agree_with_the_bundled_table(ask):
    bundled = "SELECT source_id FROM exchange_rates UNION ALL SELECT source_id FROM withheld_rates"
    assert ask(f"SELECT count(*) FROM ({bundled}) WHERE source_id = 'nbp_rates'") == [(3806,)]
    ((compared, widest),) = ask("SELECT count(*), max(abs(rate_difference_pct)) FROM rate_comparisons")
    assert compared > 3000
    assert widest < 6  # A currency mistaken for its successor would be out by far more.
    # The pegs: 50 CFA francs to the French franc, and 1.6 Nepali rupees to the Indian.
    pegs = ask(
        "SELECT usd_rate('XOF', 1981) / usd_rate('FRF', 1981), usd_rate('NPR', 1996) / usd_rate('INR', 1996)"
    )
    assert pegs[0] == pytest.approx((50, 1.6), rel=0.01)
    assert ask("SELECT min(year) FROM exchange_rates WHERE currency = 'EUR'") == [(1999,)]
    assert ask("SELECT count(*) > 20 FROM exchange_rates WHERE currency = 'ZRZ'") == [(True,)]


@pytest.mark.parametrize("source_id", ["nepal_listed", "glohydrores"])
def test_the_pinned_checksums_of_several_files(third_party_data, source_id):
    for file in find_packaged(source_id).descriptor.fetch.files:
        # The tests' copy of the register has its personal columns emptied.
        if file.file != "plant_register.csv":
            assert (
                hashlib.sha256((third_party_data(source_id) / Path(file.path).name).read_bytes()).hexdigest()
                == file.sha256
            )


def test_the_book_values_match_an_independent_calculation(ask, third_party_data):
    with (third_party_data("nepal_listed") / "expected_book_values.csv").open(encoding="utf-8") as file:
        expected = {
            (
                f"nepal_listed:{row['ticker']}",
                float(row["capacity_kw"]),
                int(row["book_value_npr"]),
                int(row["operation_date"][:4]),
                not row["note"].startswith("SUSPECT"),
            )
            for row in csv.DictReader(file)
            if int(row["months_after_operation"]) <= 12
        }
    found = """SELECT observation_id, capacity_kw, amount, price_year, trainable FROM costs
        WHERE basis = 'book_value'"""
    assert set(ask(found)) == expected


def test_every_statement_and_plant_is_accounted_for(ask):
    assert ask(
        "SELECT rows_loaded + rows_refused + rows_skipped FROM sources WHERE source_id = 'glohydrores'"
    ) == [(7778,)]
    # A statement may give both a cost and a year of operation.
    places = " UNION ALL ".join(
        f"SELECT source_ref FROM {name} WHERE source_id = 'nepal_listed'"
        for name in ("costs", "plant_years", "skipped_rows", "quarantine")
    )
    statement = r"nullif(regexp_extract(source_ref, 'statements\w*\.csv, row (\d+)', 1), '')"
    assert ask(f"SELECT count(DISTINCT {statement}) FROM ({places})") == [(2623,)]


def test_the_exact_key_gives_413_cdm_costs_a_head_and_renames_no_plant(ask):
    assert ask(
        """SELECT count(*) FROM costs JOIN match_pairs ON match_pairs.record_id = costs.record_id
        WHERE source_id = 'cdm' AND head_record_id = other_record_id AND starts_with(reason, 'exact key')"""
    ) == [(413,)]
    assert ask("FROM costs WHERE starts_with(project_id, 'glohydrores:')") == []


def test_the_evidence_has_recent_costs_final_costs_heads_and_revisions(ask):
    ((recent, final, heads),) = ask(
        """SELECT count(*) FILTER (scope = 'whole_project' AND price_year > 2012 AND source_id <> 'alaska'),
            count(*) FILTER (basis IN ('actual', 'book_value') AND price_year > 1990), count(head_m)
        FROM costs WHERE trainable"""
    )
    assert recent >= 300
    assert final >= 65
    assert heads >= 500
    assert len(ask("FROM cost_revisions WHERE is_final OR first_source_id = last_source_id")) >= 35


def test_the_model_labelled_links_and_heads_still_hold(ask):
    """A pair is the digest of its two ids, so that the labels quote no source."""
    with (Path(__file__).parents[3] / "benchmarks" / "link_and_head_labels.csv").open() as file:
        labels = [row for row in csv.DictReader(file) if row["label"] == "same"]
    same = {(row["kind"].removeprefix("recent_"), row["pair"]) for row in labels}
    found = ask(
        """SELECT 'link', left(sha256(record_id || '|' || other_record_id), 10) FROM match_links
        UNION ALL SELECT 'head', left(sha256(observation_id || '|' || head_record_id), 10) FROM costs"""
    )
    assert len(same) == 209
    assert same <= set(found)


def test_an_indian_plant_that_files_several_times_trains_once(ask):
    found = (
        "SELECT count(*), count(DISTINCT project_id) FROM costs WHERE source_id = 'parivesh' AND trainable"
    )
    assert ask(found) == [(45, 45)]
