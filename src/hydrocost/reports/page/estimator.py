"""All that static/estimate.js needs to repeat `hydrocost estimate`: the same rows and the same constants."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from hydrocost.models import served, sites
from hydrocost.models.estimating import load_parts
from hydrocost.money.tables import MoneyTables
from hydrocost.reports.page import wording
from hydrocost.reports.page.queries import Row
from hydrocost.schemas.catalogue.plants import DEFAULT_EFFICIENCY, FIELDS, GRAVITY_M_S2
from hydrocost.warehouse.connection import Connection


def _drop_nulls(pairs: list[tuple[str, Any]]) -> Row:
    return {name: value for name, value in pairs if value is not None}


def _pack_terms(connection: Connection) -> Row:
    """The thousands of terms share few shapes. Each is its shape's place, then its weights up to the last."""
    shape = [name for name in served.columns_of(served.Term) if name not in ("country", *served.TERM_WEIGHTS)]
    columns = ", ".join([*served.TERM_WEIGHTS, *shape])
    found = connection.sql(
        f"""SELECT part_id, coalesce(country, ''), {columns} FROM model_terms
        WHERE part_id IN (SELECT part_id FROM model_parts WHERE NOT on_request) ORDER BY position"""
    )
    shapes: dict[tuple[Any, ...], int] = {}
    terms: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for row in found.fetchall():
        weights = row[2:6] if row[4] or row[5] else row[2:4]
        terms[row[0]][row[1]].append([shapes.setdefault(row[6:], len(shapes)), *weights])
    return {"shapes": [_drop_nulls([*zip(shape, values, strict=True)]) for values in shapes], "terms": terms}


def build_estimator_data(connection: Connection) -> Row:
    money = MoneyTables.for_usd_cpi(connection)
    rates: dict[str, dict[int, float]] = defaultdict(dict, USD=dict.fromkeys(sorted(money.us_cpi), 1.0))
    provisional = []
    for (currency, year), rate in sorted(money.rates.items()):
        if currency != "USD" and year in money.us_cpi:
            rates[currency][year] = rate.value
            if rate.provisional:
                provisional.append(f"{currency} {year}")
    return {
        "parts": [
            asdict(part, dict_factory=_drop_nulls)
            for part in load_parts(connection, "NOT on_request", children=("ranges", "cautions"))
        ],
        **_pack_terms(connection),
        "leastVariance": served.LEAST_VARIANCE,
        "hierarchical": served.HIERARCHICAL,
        "guide": connection.sql(
            "SELECT up_to_kw, up_to_head_m, turbine FROM turbine_guide ORDER BY position"
        ).fetchall(),
        "cpi": {year: index.value for year, index in sorted(money.us_cpi.items())},
        "rates": rates,
        "provisional": provisional
        + [str(year) for year in sorted(money.us_cpi) if money.cpi(year).provisional],
        "baseYear": money.base_year,
        "most": {field.name: field.at_most for field in FIELDS if field.at_most},
        "gravity": GRAVITY_M_S2,
        "efficiency": DEFAULT_EFFICIENCY,
        "lowestEfficiency": sites.LOWEST_LIKELY_EFFICIENCY,
        "exponentDoubt": served.EXPONENT_DOUBT,
        "z80": served.Z_80,
        "protocols": wording.PROTOCOLS,
    }
