"""The publishers' files, from HYDROCOST_TEST_DATA."""

import hashlib

import pytest

from hydrocost.sources.fetching.catalogue import PUBLIC_SOURCES


@pytest.fixture
def ask(query, built_public):
    return lambda sql: query(sql, built_public)


@pytest.mark.parametrize("source_id", ["cdm", "ppi", "alaska"])
def test_the_pinned_checksums(third_party_file, source_id):
    file = third_party_file(source_id)
    assert hashlib.sha256(file.read_bytes()).hexdigest() == PUBLIC_SOURCES[source_id].sha256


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
        WHERE NOT redistributable AND origin = 'workspace'"""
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
    assert ask(f"SELECT count(*) FROM ({bundled}) WHERE source_id = 'nbp_rates'") == [(3567,)]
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
