"""The sources typed from Butchers, Patro, Karimov, the 1982 workshop and the literature, as they load."""

import duckdb
import pytest

from hydrocost.economics.component_model import SCHEMES, break_down
from hydrocost.models.equations import load_equations


@pytest.fixture(scope="module")
def equations(built):
    with duckdb.connect(built.warehouse, read_only=True) as connection:
        return load_equations(connection)


def test_butchers_has_no_observations(query):
    assert query("FROM project_records WHERE source_id = 'butchers_2022'") == []


def test_butcherss_benchmarks_and_corrected_shares(query):
    assert query(
        """SELECT turbine, amount FROM benchmarks
        WHERE source_id = 'butchers_2022' AND scope = 'equipment_with_penstock' ORDER BY 1"""
    ) == [("crossflow", 505), ("pelton", 605)]
    assert query(
        """SELECT population, share_pct FROM cost_shares
        WHERE component = 'Civil works' AND population LIKE '%MW)' ORDER BY 1"""
    ) == [("Large hydro (>10 MW)", 50), ("Small hydro (<10 MW)", 30)]
    assert query(
        "SELECT correlation, p_value FROM cost_correlations WHERE turbine = 'pelton' AND variable = 'power'"
    ) == [(0.933, 1.12e-6)]


def test_aepc_missed_every_aim_and_printed_none_for_one_cell(query):
    assert query("SELECT count(*), count(aim), bool_and(completed < aim) FROM aepc_progress") == [
        (12, 11, True)
    ]
    assert query(
        "SELECT aim, completed FROM aepc_progress WHERE activity LIKE 'New%' AND ending_year = 2019"
    ) == [(3000, 1453)]


def test_patros_configurations_are_never_trained_on(query):
    assert query(
        """SELECT basis, trainable, count(*), max(amount_per_kw) FROM costs
        WHERE source_id = 'energies_2022' GROUP BY ALL"""
    ) == [("modelled", False, 19, 296_549)]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_patros_totals_are_the_sums_of_their_components(equations, scheme):
    def cost(part):
        return equations[f"energies_{scheme.replace('-', '_')}_{part}"].cost_per_kw(4000, 7)

    parts = break_down(scheme, 4000, 7)
    assert cost("civil") == pytest.approx(parts.civil_per_kw)
    assert cost("electromechanical") == pytest.approx(parts.electromechanical_per_kw)
    assert cost("whole_project") == pytest.approx(1.13 * (cost("civil") + cost("electromechanical")))


@pytest.mark.parametrize(
    ("name", "kw", "head_m", "total"),
    [
        ("ornl_new_site", 10_006, 100, 43.93e6),
        ("ornl_non_powered_dam", 10_006, 100, 27.08e6),
        ("hall_undeveloped_site", 1000, None, 3.3e6),
        ("alvarado_ancieta", 1000, None, 1.1948e6),
        ("aggidis", 500, 32, 12_000 * 250**0.56),
        ("chenal", 1, 1, 51_110),
        ("mishra", 1, 1, 688_200),
    ],
)
def test_units_of_published_equations(equations, name, kw, head_m, total):
    assert equations[name].cost_per_kw(kw, head_m) * kw == pytest.approx(total, rel=2e-4)


def test_singal_and_saini_is_the_canal_total_which_dates_patros_prices(equations):
    for site in ((3000, 3), (5000, 10), (7000, 20)):
        ratio = equations["singal_saini"].cost_per_kw(*site) / break_down("canal", *site).total_per_kw
        assert 0.97 < ratio < 1.01


def test_every_equation_keeps_its_status_and_has_money(query):
    assert query(
        """SELECT status, count(*) FROM equations
        WHERE source_id = 'published_equations' AND price_year IS NOT NULL AND currency IS NOT NULL
        GROUP BY ALL ORDER BY 1"""
    ) == [("as_printed", 2), ("confirmed", 6), ("inferred", 2), ("secondary", 7), ("unconfirmed", 8)]


def test_components_add_up_except_at_azua(query):
    shares = query(
        """SELECT observation_id, round(sum(share_pct), 1) FROM cost_components
        WHERE source_id IN ('karimov', 'abidjan_1982') GROUP BY ALL ORDER BY 1"""
    )
    assert shares[0] == ("abidjan_1982:P1", round(100 * (1 - 45_000 / 1_188_200), 1))
    assert [share for _, share in shares[1:]] == [100] * 5


def test_kodas_two_currencies_add_up(query):
    assert query("SELECT usd_nominal FROM costs WHERE observation_id = 'abidjan_1982:P2'") == [(612_120,)]


def test_only_the_workshops_sound_rows_train(query):
    trainable = query("SELECT observation_id[14:] FROM costs WHERE source_id = 'abidjan_1982' AND trainable")
    assert {key for (key,) in trainable} == {f"A{n}" for n in (1, 2, 3, 6, 7, 8, 9, 10, 11)} | {
        "P1",
        "P2",
        "P3",
    }


def test_an_illegible_capacity_stays_unknown_and_keeps_its_unit_cost(query):
    assert query(
        """SELECT capacity_kw, amount, amount_per_kw FROM incomplete_costs
        WHERE observation_id IN ('abidjan_1982:A4', 'abidjan_1982:C3') ORDER BY observation_id"""
    ) == [(None, None, 900), (None, None, 1_264_000)]


def test_sites_in_feet_are_converted_and_impossible_ones_refused(query):
    assert query("SELECT head_m, flow_m3s FROM project_records WHERE project_name = 'Lilloni'") == [
        pytest.approx((18 * 0.3048, 10 * 0.3048**3))
    ]
    refused = query("SELECT project_name FROM quarantine WHERE source_id = 'abidjan_1982'")
    assert {name for (name,) in refused} == {
        "Zegberi", "Robert", "Butembo", "Ruwenzori I", "Ruwenzori II", "Kiliba", "Lubero", "Muhuma",
    }  # fmt: skip
