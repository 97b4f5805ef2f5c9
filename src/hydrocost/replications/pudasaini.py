"""Pudasaini (2022): the sample, the straight lines, the three fits, and Tables 4.1 to 4.5."""

from collections.abc import Iterator, Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from hydrocost.models.equations import Equation, load_equations
from hydrocost.models.least_squares import cross_validate_law, fit_law
from hydrocost.models.scoring import error_pct
from hydrocost.replications.comparison import Cause, Comparison, Figure, Publication
from hydrocost.warehouse.connection import Connection

SOURCE = "pudasaini_2022"
# The thesis does not print its rate. This one, with no inflation, gives its tables.
USD_PER_EUR = 1.0429

_CENT = 0.01
_FLOW_ROUNDING_M3S = 0.005
_FEATURES = ["capacity_kw", "head_m"]
# Name -> its turbines, the straight lines on capacity and head, its equation, its id and its table of errors.
_FITS = {
    "Pelton": (["pelton"], ("4.1", "4.2"), "4.7", "pudasaini_pelton", "4.1"),
    "Francis": (["francis"], ("4.3", "4.4"), "4.9", "pudasaini_francis", "4.2"),
    "Both": (["pelton", "francis"], ("4.5", "4.6"), "4.11", "pudasaini_pooled", "4.3"),
}
_AUTHORS = {
    "alzohbi": ("AlZohbi", "Alzohbi Equation"),
    "ogayar_vidal": ("Ogayar and Vidal", "Ogaryar Equation"),
    "cavazzini": ("Cavazzini", "Cavazzini Equation"),
}
_ACTUAL, _MODELLED = "Actual Unit Cost (US$/kW)", "Modeled Unit Cost (US$/kW)"
_MEAN_OF_TWO = "The printed figure is the mean of the Pelton and Francis figures, not that of Table 4.3."


def comparisons(connection: Connection) -> Iterator[Comparison]:
    thesis, equations = Publication(connection, SOURCE), load_equations(connection)
    # The thesis makes no price adjustment, so it is replicated on the dollars as printed.
    contracts = thesis.rows("costs")
    yield from _check_sample(thesis, contracts)
    groups = {name: contracts[contracts["turbine"].isin(fit[0])] for name, fit in _FITS.items()}
    for name, rows in groups.items():
        for number, feature in zip(_FITS[name][1], _FEATURES, strict=True):
            yield from _check_straight_line(thesis, f"Eq. {number}", rows[feature], rows["amount_per_kw"])
    yield from _check_fits(thesis, groups)
    yield from _check_error_tables(thesis, groups, equations)
    for number, turbine in (("4.4", "pelton"), ("4.5", "francis")):
        yield from _check_published_equations(thesis, contracts, equations, number, turbine)


def _load_sites(
    thesis: Publication, table_id: str, contracts: pd.DataFrame
) -> tuple[dict[str, dict[str, Figure]], pd.DataFrame]:
    """A printed table, and its contracts under its row labels. Spellings vary, but no two heads are equal."""
    table = thesis.table(table_id)
    heads = pd.Series({label: row["Net Head (H) m"].value for label, row in table.items()}, name="head_m")
    sites = heads.rename_axis("label").reset_index().merge(contracts).set_index("label")
    return table, sites


def _check_sample(thesis: Publication, contracts: pd.DataFrame) -> Iterator[Comparison]:
    register = Publication(thesis.connection, "nea_register_2021").rows("project_records")
    for province, printed in thesis.table("table_3_1").items():
        plants, sample = (
            rows if province == "All provinces" else rows[rows["province"] == province]
            for rows in (register, contracts)
        )
        ours = {
            "Population Size": len(plants),
            "Total Capacity (MW)": plants["capacity_kw"].sum() / 1000,
            "Sample Size": len(sample),
        }
        for column, figure in printed.items():
            yield figure.against(f"Table 3.1, {province}: {column}", ours[column])
    unlimited = (NormalDist().inv_cdf(0.975) * 0.5 / 0.15) ** 2
    name = "Sample size for 95% confidence within 15%"
    size = unlimited / (1 + (unlimited - 1) / len(register))
    yield thesis.figures()[name].against(f"Section 3.2: {name}", size, note="By Cochran's formula.")
    for number in ("3.4", "3.5"):
        table, sites = _load_sites(thesis, f"unit_costs_{number.replace('.', '_')}", contracts)
        for label in sites.index:
            yield table[label][_ACTUAL].against(
                f"Table {number}, {label}: unit cost", sites["amount_per_kw"][label]
            )


def _check_straight_line(
    thesis: Publication, name: str, x: pd.Series, cost: pd.Series
) -> Iterator[Comparison]:
    slope, intercept = np.polyfit(x, cost, 1)
    r = x.corr(cost)
    # Intercepts have four digits and a padding zero. The rest were fitted to unit costs rounded to a cent.
    ours = {
        "Slope": (slope, 0.0),
        "Intercept": (intercept, 0.05),
        "r": (r, 5e-5),
        "R²": (r**2, 5e-5),
        "RMSE": (np.sqrt(((intercept + slope * x - cost) ** 2).sum() / (len(x) - 2)), _CENT / 2),
    }
    for column, (value, slack) in ours.items():
        yield thesis.table("lines")[name][column].against(f"{name}: {column}", value, slack=slack)


def _check_fits(thesis: Publication, groups: Mapping[str, pd.DataFrame]) -> Iterator[Comparison]:
    mapes, r2 = {}, {}
    for name, rows in groups.items():
        printed, label = thesis.table("fits")[name], f"Eq. {_FITS[name][2]} ({name})"
        costs = rows["amount_per_kw"]
        law = fit_law(rows[_FEATURES], costs)
        predicted = pd.Series(law.predict(rows[_FEATURES]), index=rows.index)
        mapes[name] = error_pct(predicted, costs).abs().mean()
        r2[name] = 100 * np.corrcoef(np.log(predicted), np.log(costs))[0, 1] ** 2
        for column, value in zip("abc", (law.ln_a, *law.exponents), strict=True):
            yield printed[column].against(f"{label}: {column}", value, slack=0.00015)
        yield printed["Adjusted R² (%)"].against(
            f"{label}: Adjusted R² (%)", 100 * law.adjusted_r2, slack=0.005
        )
        cause = Cause(_MEAN_OF_TWO, (mapes["Pelton"] + mapes["Francis"]) / 2) if name == "Both" else None
        mape = printed["MAPE (%)"]
        yield mape.against(f"{label}: MAPE (%)", mapes[name], slack=0.005, note="In sample.", cause=cause)
        _, held_out = cross_validate_law(rows, _FEATURES, costs)
        yield mape.against(
            f"{label}: leave-one-out MAPE (%)",
            error_pct(rows["observation_id"].map(held_out), costs).abs().mean(),
            cause=Cause("The thesis prints only its in-sample error. Ours is on plants left out of the fit."),
        )
    name = "R² of the Pelton fit (%)"
    cause = Cause("The conclusion gives the pooled fit's R² for the Pelton fit.", r2["Both"])
    yield thesis.figures()[name].against(f"Section 5.1: {name}", r2["Pelton"], slack=0.005, cause=cause)


def _check_statistics(
    thesis: Publication, name: str, errors: pd.Series, slack: float, sd_cause: Cause | None = None
) -> Iterator[Comparison]:
    overlooked = Cause("The text quotes the second highest error of its table.", errors.nlargest(2).iloc[-1])
    ours = {
        "Lowest (%)": (errors.min(), None),
        "Highest (%)": (errors.max(), overlooked),
        "Mean (%)": (errors.mean(), None),
        "SD (%)": (errors.std(), sd_cause),
        "MAPE (%)": (errors.abs().mean(), None),
    }
    for column, figure in thesis.table("error_statistics")[name].items():
        value, cause = ours[column]
        yield figure.against(f"Errors of {name}: {column}", value, slack=slack, cause=cause)


def _check_error_tables(
    thesis: Publication, groups: Mapping[str, pd.DataFrame], equations: Mapping[str, Equation]
) -> Iterator[Comparison]:
    spreads: list[float] = []
    for name, rows in groups.items():
        *_, equation, number = _FITS[name]
        table, sites = _load_sites(thesis, f"table_{number.replace('.', '_')}", rows)
        modelled = equations[equation].cost_per_kw(sites["capacity_kw"], sites["head_m"])
        errors = error_pct(modelled, sites["amount_per_kw"])
        for label in sites.index:
            item, printed = f"Table {number}, {label}", table[label]
            yield printed[_ACTUAL].against(f"{item}: unit cost", sites["amount_per_kw"][label])
            yield printed[_MODELLED].against(f"{item}: modelled unit cost", modelled[label])
            yield printed["Error %"].against(
                f"{item}: error (%)",
                errors[label],
                slack=0.005,
                note="Modelled less actual, as the table has it; Eq. 3.9 has the opposite sign.",
                cause=Cause("The minus sign is missing.", -errors[label]),
            )
        cause = Cause(_MEAN_OF_TWO, np.mean(spreads)) if name == "Both" else None
        yield from _check_statistics(thesis, f"Table {number}", errors, 0.005, cause)
        spreads.append(errors.std())


def _check_published_equations(
    thesis: Publication, contracts: pd.DataFrame, equations: Mapping[str, Equation], number: str, turbine: str
) -> Iterator[Comparison]:
    table, sites = _load_sites(thesis, f"table_{number.replace('.', '_')}", contracts)
    modelled = equations[f"pudasaini_{turbine}"].cost_per_kw(sites["capacity_kw"], sites["head_m"])
    for label in sites.index:
        yield table[label][_MODELLED].against(f"Table {number}, {label}: modelled unit cost", modelled[label])
    for prefix, (author, header) in _AUTHORS.items():
        equation = equations[f"{prefix}_{turbine}"]
        ours, at_higher_flow = (
            USD_PER_EUR * equation.cost_per_kw(sites["capacity_kw"], sites["head_m"], flow)
            for flow in (sites["flow_m3s"], sites["flow_m3s"] + _FLOW_ROUNDING_M3S)
        )
        # What the rounding of the printed flow can do, where the equation uses flow.
        slack = _CENT / 2 + (at_higher_flow - ours).abs()
        deviations = error_pct(modelled, ours)
        deviation_slack = 100 * (_CENT / 2 + slack * modelled / ours) / ours
        for label in sites.index:
            item, printed = f"Table {number}, {label}: {author}", table[label]
            note = f"At {USD_PER_EUR} US$ per euro, with no inflation."
            yield printed[f"{header} (US$/kW)"].against(
                f"{item}, US$/kW", ours[label], slack=slack[label], note=note
            )
            yield printed[f"{header} % Deviation"].against(
                f"{item}, deviation (%)",
                deviations[label],
                # Table 4.5 rounds to whole percentages, and pads them with zeros.
                slack=deviation_slack[label] + (0.495 if number == "4.5" else 0),
                cause=Cause("The table has the opposite sign to Eq. 3.10 and Table 4.4.", -deviations[label]),
            )
        yield from _check_statistics(thesis, f"Table {number}, {author}", deviations, deviation_slack.max())
