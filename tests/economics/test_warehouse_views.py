import dagster as dg
import duckdb
import numpy as np
import pandas as pd
import pytest

from hydrocost.economics.appraisal import Appraisal
from hydrocost.economics.plant import Plant
from hydrocost.economics.settings import EconomicsSettings
from hydrocost.errors import InputError
from hydrocost.pipelines.assets.economics import lcoe_assumptions
from hydrocost.pipelines.io_manager import IO_MANAGER, build_io_manager
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.warehouse.build import Build
from hydrocost.workspace import Workspace


@pytest.mark.parametrize("rate", [0.1, 0, 1e-12, -0.02, 1])
def test_the_macro_agrees_with_the_engine(query, rate):
    expected = Appraisal(Plant(2500, 20160, rate, 10, annual_om=200)).lcoe
    assert query(f"SELECT lcoe(2500, 20160, 200, {rate}, 10)") == [(pytest.approx(expected),)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("SELECT lcoe(1, 1, 1, 10, 30)", "discount_rate must be a fraction"),
        ("SELECT lcoe(1, 0, 1, 0.1, 30)", "annual_energy_kwh must be above 0"),
        ("SELECT lcoe(1, 1, 1, 0.1, 0)", "years must be a whole number"),
        ("SELECT lcoe(-1, 1, 1, 0.1, 9)", "must be at least 0"),
        ("FROM carbon_potential_at(60)", "load_factor must be a fraction"),
        ("FROM project_lcoe_under(load_factor := 45)", "load_factor must be a fraction"),
        ("FROM project_lcoe_under(om_share := 2)", "om_share must be a fraction"),
    ],
)
def test_the_macros_refuse_what_is_impossible(query, call, message):
    with pytest.raises(duckdb.Error, match=message):
        query(call)


def test_every_observed_whole_project_cost_has_the_engines_lcoe(query):
    rows = query(
        """SELECT amount, project_lcoe.annual_energy_kwh, discount_rate, years, om_share, lcoe_per_kwh
        FROM costs LEFT JOIN project_lcoe USING (observation_id)
        WHERE scope = 'whole_project' AND costs.basis <> 'modelled'"""
    )
    *plant, om_share, lcoe = np.array(rows, dtype=float).T
    np.testing.assert_allclose(Appraisal(Plant(*plant, om_share=om_share)).lcoe, lcoe)
    assert query("SELECT count(*) FROM project_lcoe") == [(len(rows),)]


def test_a_sources_own_energy_and_om_win_over_the_assumptions(query):
    azua, koda = query(
        """SELECT energy_basis, om_basis, lcoe_per_kwh
        FROM project_lcoe_under(discount_rate := 0.12, load_factor := 0.4, om_share := 0.05)
        WHERE observation_id IN ('abidjan_1982:P1', 'abidjan_1982:P2') ORDER BY observation_id"""
    )
    assert azua == ("source", "source", pytest.approx(0.0422, abs=5e-5))
    assert koda == ("assumed", "assumed", pytest.approx(612_120 * (1 / 8.055184 + 0.05) / (250 * 8760 * 0.4)))


def test_real_lcoe_takes_the_costs_own_factors_and_stays_null_without_them(query):
    assert query(
        """SELECT count(*) FROM project_lcoe JOIN costs USING (observation_id)
        WHERE (usd_real IS NULL) <> (lcoe_usd_real_per_kwh IS NULL)
            OR abs(lcoe_usd_real_per_kwh / lcoe_per_kwh * amount / usd_real - 1) > 1e-9"""
    ) == [(0,)]


def test_the_settings_become_the_assumptions(tmp_path):
    (tmp_path / "settings.toml").write_text("[economics]\ndiscount_rate = 0.06\nyears = 50")
    resources = {"workspace": WorkspaceResource(root=str(tmp_path)), IO_MANAGER: build_io_manager}
    dg.materialize([lcoe_assumptions], resources=resources)
    (row,) = pd.read_parquet(Build(Workspace(tmp_path)).tables).to_dict("records")
    assert row == {"discount_rate": 0.06, "years": 50, "load_factor": 0.5, "om_share": 0.02}


@pytest.mark.parametrize("line", ["discount_rate = 10", "load_factor = 0", "years = 0", "om_share = nan"])
def test_impossible_settings_are_refused(tmp_path, line):
    (tmp_path / "settings.toml").write_text(f"[economics]\n{line}")
    with pytest.raises(InputError, match=f"settings.toml.*{line.split()[0]} must be"):
        Workspace(tmp_path).settings("economics", EconomicsSettings)


def test_carbon_potential_is_table_2_with_uttarakhand_restored(query):
    ((states, twh, others, uttarakhand),) = query(
        """SELECT count(*), sum(annual_energy_twh),
            sum(annual_credits_t / 1e6) FILTER (province <> 'Uttarakhand'),
            sum(annual_credits_t / 1e6) FILTER (province = 'Uttarakhand')
        FROM carbon_potential"""
    )
    assert (states, twh, others, uttarakhand) == pytest.approx((30, 86.46, 60.07, 7.62 * 0.8), abs=0.005)
    bihar = "SELECT annual_revenue_inr / 1e6 FROM {} WHERE province = 'Bihar'"
    assert query(bihar.format("carbon_potential_at(0.6, credit_price_inr := 73)")) == [
        (pytest.approx(183.82, abs=0.005),)
    ]
    assert query(bihar.format("carbon_potential")) == [(pytest.approx(183.82 * 150 / 73, abs=0.02),)]


def test_carbon_potential_scales_with_the_load_factor(query):
    energy = dict(query("SELECT load_factor, annual_energy_twh FROM carbon_potential_sensitivity"))
    assert (len(energy), energy[0.6], energy[0.3]) == pytest.approx((10, 86.46, 43.23), abs=0.005)
