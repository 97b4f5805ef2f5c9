"""What stands beside an estimate: the nearest real projects, and the published equations."""

from collections.abc import Iterable
from typing import Any

from hydrocost.models.equations import Equation
from hydrocost.models.sites import Site
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.warehouse.connection import Connection, literal, records

NEAREST = 5
# In units of ln(capacity): another country is as far as a twentyfold size, and 20 years as a 2.7-fold one.
_OTHER_COUNTRY, _PER_YEAR, _PER_LN_HEAD = 3.0, 0.05, 0.5


def nearest_projects(connection: Connection, site: Site, money_factor: float) -> list[dict[str, Any]]:
    """`money_factor` turns US$ of the base year into the money wanted."""
    head_gap = f"coalesce(abs(ln(head_m / {site.head_m!r})), 0.5)" if site.head_m else "0"
    return records(
        connection,
        f"""SELECT project_name, country, capacity_kw, head_m, turbine, basis, price_year,
            usd_nominal / capacity_kw * us_cpi(base_year) / us_cpi(price_year) * {money_factor!r}
                AS cost_per_kw,
            source_id, observation_id
        FROM (
            SELECT *, abs(ln(capacity_kw / {site.capacity_kw!r})) + {_PER_LN_HEAD} * {head_gap}
                + {_PER_YEAR} * abs(base_year - price_year)
                + {_OTHER_COUNTRY} * (country IS DISTINCT FROM {literal(site.country or "")})::INT AS distance
            FROM costs WHERE trainable AND scope = {literal(site.scope)}
            ORDER BY distance, observation_id LIMIT {10 * NEAREST}
        )
        QUALIFY row_number() OVER (PARTITION BY project_id ORDER BY distance, observation_id) = 1
        ORDER BY distance, observation_id LIMIT {NEAREST}""",
    )


def _in_range(equation: Equation, site: Site) -> bool:
    limits = [
        (equation.min_capacity_kw, site.capacity_kw, equation.max_capacity_kw),
        (equation.min_head_m, site.head_m, equation.max_head_m),
    ]
    return all(value is None or (low or 0) <= value <= (high or value) for low, value, high in limits)


def equations_for(
    equations: Iterable[Equation], money: MoneyTables, site: Site, currency: str, year: int
) -> list[dict[str, Any]]:
    """Each equation that can be evaluated for the site. The unconfirmed ones are never served."""
    found = []
    for equation in equations:
        if equation.scope != site.scope or equation.component or equation.status == "unconfirmed":
            continue
        if equation.turbine not in (None, site.turbine) or None in map(vars(site).get, equation.needs):
            continue
        try:
            factor = equation.money_factor(money, currency, year)
        except MissingFigureError:
            continue
        if (cost_per_kw := factor * equation.cost_per_kw(site.capacity_kw, site.head_m, site.flow_m3s)) > 0:
            found.append(
                {
                    "equation_id": equation.equation_id,
                    "author": equation.author,
                    "status": equation.status,
                    "in_range": _in_range(equation, site),
                    "cost": cost_per_kw * site.capacity_kw,
                    "cost_per_kw": cost_per_kw,
                }
            )
    return sorted(found, key=lambda row: (not row["in_range"], row["cost"]))
