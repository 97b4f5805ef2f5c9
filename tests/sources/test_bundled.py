import pytest

from hydrocost.sources.folders import bundled_sources


@pytest.mark.parametrize("source", bundled_sources(), ids=lambda source: source.id)
def test_every_bundled_source_is_cited_checksummed_and_loaded(source, query):
    descriptor = source.descriptor
    assert descriptor.citation
    assert descriptor.licence
    files = {file.name for file in source.folder.iterdir() if file.is_file()} - {"source.toml"}
    assert set(descriptor.checksums) == files
    assert query(f"SELECT rows_loaded > 0 FROM sources WHERE source_id = '{source.id}'") == [(True,)]


def test_the_thesis_gives_36_whole_contracts(query):
    assert query(
        """SELECT turbine, count(*), count(flow_m3s), count(district), bool_and(trainable)
        FROM costs WHERE source_id = 'pudasaini_2022' GROUP BY 1 ORDER BY 1"""
    ) == [(turbine, 18, 18, 18, True) for turbine in ("francis", "pelton")]


def test_each_contract_is_dated_between_its_agreement_and_its_operation(query):
    rows = query(
        """SELECT project_name, price_year_min, price_year, price_year_max FROM costs
        WHERE source_id = 'pudasaini_2022' AND price_year_basis = 'assumed'"""
    )
    years = {name: tuple(own) for name, *own in rows}
    assert len(years) == 36
    assert sum(agreed >= 2017 for agreed, _, _ in years.values()) == 20
    # 2066.12.16 is in March 2010, and 2075.03.24 in July 2018.
    assert years["Theule Khola"] == (2010, 2014, 2018)
    # 2074.11.14 is in February 2018, and 2077.02.32 in June 2020.
    assert years["Super Mai-A"] == (2018, 2019, 2020)
    # One began to run after the thesis, and one has yet to.
    assert years["Super Hewa"] == years["Buku-Kapate"] == (2018, 2020, 2022)


def test_the_contracts_fall_in_the_provinces_as_table_3_1_counts_them(query):
    found = dict(query("SELECT province, count(*) FROM costs WHERE source_id = 'pudasaini_2022' GROUP BY 1"))
    assert found == {"Province -1": 13, "Bagmati": 4, "Gandaki": 15, "Karnali": 3, "Sudurpashchim": 1}


def test_rudi_khola_b_is_corrected(query):
    assert query(
        """SELECT capacity_kw, head_m, flow_m3s, district, amount
        FROM costs WHERE project_name = 'Rudi Khola-B'"""
    ) == [(6600, 299.81, 2.55, "Lamjung", 1815131.16)]


def test_the_two_doubtful_flows_are_flagged(query):
    flagged = query(
        "SELECT project_name FROM costs WHERE source_id = 'pudasaini_2022' AND flag_reasons NOT NULL"
    )
    assert sorted(flagged) == [("Thapa Khola",), ("Upper Suri",)]


def test_the_register_matches_table_3_1_and_has_no_costs(query):
    assert query(
        """SELECT count(*), count(developer), round(sum(capacity_kw) / 1000, 2)
        FROM project_records WHERE source_id = 'nea_register_2021'"""
    ) == [(228, 228, 2214.07)]
    assert query("SELECT count(*) FROM costs WHERE source_id IN ('nea_register_2021', 'butchers_2022')") == [
        (0,)
    ]


def test_press_rows_are_all_kept_with_their_doubts(query):
    assert query(
        """SELECT count(*), count(price_year), count(*) FILTER (price_year_basis = 'assumed'),
            count(currency), count(*) FILTER (trainable AND regexp_matches(note, '^(SUSPECT|PARTIAL)'))
        FROM costs WHERE source_id = 'press_reports'"""
    ) == [(61 + 52 + 187, 37 + 29 + 155, 37 + 29 + 155, 60 + 52 + 187, 0)]


def test_kodas_two_currencies_add_up(query):
    assert query("SELECT usd_nominal FROM costs WHERE observation_id = 'abidjan_1982:P2'") == [(612120,)]
    ((dollars, share),) = query(
        """SELECT sum(usd_nominal), sum(share_pct)
        FROM cost_components WHERE observation_id = 'abidjan_1982:P2'"""
    )
    assert (dollars, share) == pytest.approx((612120, 100))
