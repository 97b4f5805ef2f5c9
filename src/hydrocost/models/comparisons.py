"""What stands beside an estimate: the nearest real projects, and the published equations."""

from collections.abc import Iterable
from typing import Any

from hydrocost.earlier_versions import has_relation
from hydrocost.models.equations import Equation
from hydrocost.models.sites import Site
from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.warehouse.caveats import load_caveats
from hydrocost.warehouse.connection import Connection, list_literal, literal, records

NEAREST = 5
# A project is near in size up to this many times smaller or larger.
NEAR_FACTOR = 3
# In units of ln(capacity): 20 years are as far as a fifth more capacity.
_PER_YEAR, _PER_LN_HEAD = 0.01, 0.5
_PLACES = ("country", "subregion", "region", "world")


def nearest_projects(
    connection: Connection, site: Site, money_factor: float, left_out: Iterable[str] = ()
) -> list[dict[str, Any]]:
    """Finds real projects of a similar size, the nearest in place first.

    If none is of a similar size, it gives those whose size is least different.
    `money_factor` turns US$ of the base year into the money wanted, and `left_out` names sources.
    """
    head_gap = f"coalesce(abs(ln(head_m / {site.head_m!r})), 0.5)" if site.head_m else "0"
    country = literal(site.country or "")
    has_regions = has_relation(connection, "countries")
    countries = "countries" if has_regions else "(SELECT '' AS country, '' AS region, '' AS subregion)"
    found = records(
        connection,
        f"""SELECT project_name, country, capacity_kw, head_m, turbine, basis, price_year,
            usd_nominal / capacity_kw * us_cpi(base_year) / us_cpi(price_year) * {money_factor!r}
                AS cost_per_kw,
            source_id, observation_id, size_gap <= ln({NEAR_FACTOR}) AS is_near,
            {list(_PLACES)}[place] AS same
        FROM (
            SELECT costs.*, abs(ln(capacity_kw / {site.capacity_kw!r})) AS size_gap,
                CASE WHEN costs.country = {country} THEN 1 WHEN own.subregion = asked.subregion THEN 2
                    WHEN own.region = asked.region THEN 3 ELSE 4 END AS place,
                CASE WHEN size_gap > ln({NEAR_FACTOR}) THEN 1000 + size_gap ELSE 100 * place + size_gap
                    + {_PER_LN_HEAD} * {head_gap} + {_PER_YEAR} * abs(base_year - price_year) END AS distance
            FROM costs LEFT JOIN {countries} AS own USING (country)
            LEFT JOIN {countries} AS asked ON asked.country = {country}
            WHERE trainable AND scope = {literal(site.scope)}
                AND costs.source_id NOT IN {list_literal(left_out)}
            ORDER BY distance, observation_id LIMIT {10 * NEAREST}
        )
        QUALIFY row_number() OVER (PARTITION BY project_id ORDER BY distance, observation_id) = 1
        ORDER BY distance, observation_id LIMIT {NEAREST}""",
    )
    caveats = load_caveats(connection)
    found = [row | {"caveat": caveats.get(row["source_id"])} for row in found]
    return [row for row in found if row["is_near"]] or found


def describe_nearness(nearest: list[dict[str, Any]], site: Site) -> str | None:
    if not nearest or not nearest[0]["is_near"]:
        return f"No real project is near in size: none is within {NEAR_FACTOR} times this capacity."
    if nearest[0]["same"] in _PLACES[2:]:
        return f"No real project of a similar size is in or near {site.country}; those listed are far away."
    return None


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
        if equation.scope != site.scope or not equation.is_servable:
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
