"""Butchers et al. (2022): what can be recomputed without its unpublished quotations."""

from collections.abc import Iterator

import numpy as np

from hydrocost.economics.energy import power_kw
from hydrocost.models.equations import load_equations
from hydrocost.money.conversion import convert
from hydrocost.money.tables import MoneyTables
from hydrocost.replications.comparison import Cause, Comparison, Figure, Publication
from hydrocost.warehouse.connection import Connection

SOURCE = "butchers_2022"

_SURVEY_YEAR = 2019
_SOLAR_KW = 3
# The paper's sites are not published, so its claim is tried on this grid of Pelton micro-hydro sites.
_GRID_KW, _GRID_HEAD_M, _GRID_EFFICIENCY = np.arange(10, 101, 10), np.arange(50, 201, 25), 0.6


def comparisons(connection: Connection) -> Iterator[Comparison]:
    paper = Publication(connection, SOURCE)
    yield from _check_conversions(paper)
    yield from _check_overestimates(paper)
    yield from _check_shares(paper)
    yield from _check_significance(paper)


def _check_conversions(paper: Publication) -> Iterator[Comparison]:
    # The bundled tables, so that rates which a user adds cannot change a status.
    money, printed = MoneyTables.bundled(), paper.figures()
    name = f"US$ per rupee, {_SURVEY_YEAR}"
    rupee = convert(money, 1, "NPR", _SURVEY_YEAR, "USD", _SURVEY_YEAR).amount
    yield printed[name].against(name, rupee, slack=0.01 * rupee, note="Within 1%: the rate tables differ.")
    for year in (2009, 2016):
        name = f"US$ per euro, {year}"
        euro = convert(money, 1, "EUR", year, "USD", year).amount
        yield printed[name].against(name, euro, slack=0.01 * euro, note="Ours is that year's average rate.")
        name = f"US inflation, {year} to {_SURVEY_YEAR} (%)"
        yield printed[name].against(
            name, 100 * (convert(money, 1, "USD", year, "USD", _SURVEY_YEAR).amount - 1)
        )
    yield printed["Solar system ($/kW)"].against(
        "Solar system ($/kW)", printed["Solar system ($)"].value / _SOLAR_KW
    )


def _check_overestimates(paper: Publication) -> Iterator[Comparison]:
    equations, printed = load_equations(paper.connection), paper.figures()
    capacity, head = (axis.ravel().astype(float) for axis in np.meshgrid(_GRID_KW, _GRID_HEAD_M))
    flow = capacity / power_kw(1.0, head, _GRID_EFFICIENCY)
    nepali = equations["butchers_pelton"].cost_per_kw(capacity, head)
    claim = printed["Overestimate by European equations, at least"]
    for name in ("ogayar_vidal_pelton", "cavazzini_pelton"):
        equation = equations[name]
        rate = printed[f"US$ per euro, {equation.price_year}"].value
        inflation = 1 + printed[f"US inflation, {equation.price_year} to {_SURVEY_YEAR} (%)"].value / 100
        times = equation.cost_per_kw(capacity, head, flow) * rate * inflation / nepali
        yield Figure(SOURCE, claim.value).against(
            f"Section 4: overestimate by {equation.author}, times",
            np.median(times),
            at_least=True,
            note=f"The median against Eq. 3 on {len(times)} trial sites ({_GRID_KW[0]}-{_GRID_KW[-1]} kW, "
            f"{_GRID_HEAD_M[0]}-{_GRID_HEAD_M[-1]} m, efficiency {_GRID_EFFICIENCY}) at the paper's own "
            "rates, as its sites are unpublished. "
            f"The range is {times.min():.2f} to {times.max():.2f}, and "
            f"{np.mean(times > claim.value):.0%} of the sites are above {claim.value}.",
        )


def _check_shares(paper: Publication) -> Iterator[Comparison]:
    printed, benchmarks, shares = paper.figures(), paper.rows("benchmarks"), paper.rows("cost_shares")
    table_2 = shares[shares["source_ref"].str.contains("Table 2")]
    equipment = table_2.loc[table_2["component"] == "Electro-mechanical equipment", "share_pct"]
    mean = benchmarks.loc[benchmarks["scope"] == "electromechanical", "amount"].item()
    for share in (equipment.max(), equipment.min()):
        name = f"Whole plant at an equipment share of {share:g}% ($/kW)"
        yield printed[name].against(name, mean / share * 100)
    name = "Spread of the equipment share in Table 2 (points)"
    cause = Cause(
        "The text takes 33% as the lowest share, where the table has 30%.",
        equipment.max() - equipment.nsmallest(2).iloc[-1],
    )
    yield printed[name].against(name, equipment.max() - equipment.min(), cause=cause)
    for population, total in table_2.groupby("population")["share_pct"].sum().items():
        note = "The table prints no total, but shares of a whole add up to 100."
        yield Figure(SOURCE, 100, 0.5).against(f"Table 2, {population}: sum of shares (%)", total, note=note)


def _check_significance(paper: Publication) -> Iterator[Comparison]:
    # scipy.stats is slow to load, and most refreshes replicate nothing.
    from scipy import stats

    def p_value(r: float, n: int) -> float:
        return float(2 * stats.t.sf(r * np.sqrt((n - 2) / (1 - r**2)), n - 2))

    columns = ["turbine", "variable", "correlation", "p_value", "n"]
    for turbine, variable, r, printed, n in paper.rows("cost_correlations")[columns].itertuples(index=False):
        # Large values are printed to three places, and small ones to three digits.
        rounding = 0.0005 if printed >= 0.001 else 0.005 * printed
        yield Figure(SOURCE, printed, rounding).against(
            f"Table 4, {turbine}, {variable}: significance",
            p_value(r, n),
            slack=p_value(r - 0.0005, n) - p_value(r, n),
            note=f"A two-sided t test of the printed R, with {n} sites.",
        )
