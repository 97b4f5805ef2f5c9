"""Pudasaini (2022): the three fits, and the published equations of Tables 4.4 and 4.5."""

from collections.abc import Iterator

import pandas as pd

from hydrocost.models.contenders import held_out_predictions
from hydrocost.models.equations import load_equations
from hydrocost.models.power_law import PowerLawRegressor
from hydrocost.models.scoring import error_pct
from hydrocost.replications.comparison import Comparison, printed_table
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.validation import frame

SOURCE = "pudasaini_2022"
# The thesis does not print its rate. This one, with no inflation, gives its tables.
USD_PER_EUR = 1.0429

_FLOW_ROUNDING_M3S = 0.005
_FEATURES = ["capacity_kw", "head_m"]
_FITS = {
    "Pelton": ("Eq. 4.7", ["pelton"]),
    "Francis": ("Eq. 4.9", ["francis"]),
    "Both": ("Eq. 4.11", ["pelton", "francis"]),
}
_AUTHORS = {
    "alzohbi": ("AlZohbi", "Alzohbi Equation (US$/kW)"),
    "ogayar_vidal": ("Ogayar and Vidal", "Ogaryar Equation (US$/kW)"),
    "cavazzini": ("Cavazzini", "Cavazzini Equation (US$/kW)"),
}
_UNSEEN_CAUSE = "The thesis prints only its in-sample error. Ours is on plants left out of the fit."
_POOLED_MAPE_CAUSE = (
    "The errors of the thesis's own Table 4.3 average to our value. The printed figure is the mean of the "
    "Pelton and Francis MAPEs."
)


def comparisons(connection: Connection) -> list[Comparison]:
    # The thesis makes no price adjustment, so it is replicated on the dollars as printed.
    contracts = frame(connection, f"FROM costs WHERE source_id = '{SOURCE}' ORDER BY observation_id")
    return [*_fits(connection, contracts), *_published_equations(connection, contracts)]


def _fits(connection: Connection, contracts: pd.DataFrame) -> Iterator[Comparison]:
    printed = printed_table(connection, SOURCE, "fits")
    for name, (equation, turbines) in _FITS.items():
        rows = contracts[contracts["turbine"].isin(turbines)]
        costs = rows["amount_per_kw"]
        law = PowerLawRegressor().fit(rows[_FEATURES], costs)
        mape = error_pct(pd.Series(law.predict(rows[_FEATURES]), index=rows.index), costs).abs().mean()
        _, held_out = held_out_predictions(rows, _FEATURES, costs)
        unseen_mape = error_pct(rows["observation_id"].map(held_out), costs).abs().mean()
        computed = {
            "a": (law.intercept_, 0.0002, None),
            "b": (law.coef_[0], 0.0002, None),
            "c": (law.coef_[1], 0.0002, None),
            "Adjusted R² (%)": (100 * law.adjusted_r2_, 0.01, None),
            "MAPE (%)": (mape, 0.01, _POOLED_MAPE_CAUSE if name == "Both" else "In sample."),
        }
        for figure, (value, tolerance, note) in computed.items():
            item = f"{equation} ({name}): {figure}"
            yield Comparison(SOURCE, item, printed[figure][name], value, tolerance, note)
        item = f"{equation} ({name}): leave-one-out MAPE (%)"
        yield Comparison(SOURCE, item, printed["MAPE (%)"][name], unseen_mape, 0.01, _UNSEEN_CAUSE)


def _published_equations(connection: Connection, contracts: pd.DataFrame) -> Iterator[Comparison]:
    equations = load_equations(connection)
    for number, turbine in (("4.4", "pelton"), ("4.5", "francis")):
        printed = printed_table(connection, SOURCE, f"table_{number.replace('.', '_')}")
        sites = printed.reset_index().merge(
            contracts, left_on=["Installed Capacity (P) kW", "Net Head (H) m"], right_on=_FEATURES
        )
        for prefix, (author, header) in _AUTHORS.items():
            equation = equations[f"{prefix}_{turbine}"]
            ours, at_higher_flow = (
                USD_PER_EUR * equation.cost_per_kw(sites["capacity_kw"], sites["head_m"], flow)
                for flow in (sites["flow_m3s"], sites["flow_m3s"] + _FLOW_ROUNDING_M3S)
            )
            # A cent, and what the rounding of the printed flow can do where the equation uses flow.
            tolerances = 0.01 + (at_higher_flow - ours).abs()
            note = f"At {USD_PER_EUR} US$ per euro, with no inflation."
            for name, value, computed, tolerance in zip(
                sites["row_label"], sites[header], ours, tolerances, strict=True
            ):
                item = f"Table {number}, {name}: {author}, US$/kW"
                yield Comparison(SOURCE, item, value, computed, tolerance, note)
