"""The levelised cost of energy: by plant, by country, and under other assumptions."""

import math

from hydrocost.reports.page.charts import Chart, axis, capacity_axis, round_for_json, scatter_series
from hydrocost.reports.page.queries import Row, fetch_one, rows, sample
from hydrocost.warehouse.connection import Connection

MAX_POINTS, MAX_COUNTRIES, MIN_COSTS_IN_A_COUNTRY = 3_000, 15, 3
DISCOUNT_RATES = (0.15, 0.1, 0.05)
_OUTPUTS = {
    "measured": "Output measured",
    "source": "Output from the source",
    "country_measured": "Output as in its country",
    "country_planned": "Output as in its country",
    "assumed": "Output assumed",
}
_USABLE = """(FROM project_lcoe ANTI JOIN (FROM costs WHERE NOT trainable) USING (observation_id)
    WHERE lcoe_usd_real_per_kwh > 0)"""


def _summarise_sensitivity(connection: Connection, usd_per_kw: float, label: str) -> Chart:
    curves = rows(
        connection,
        f"""SELECT rate, load,
            lcoe({usd_per_kw!r}, 87.6 * load, om_share * {usd_per_kw!r}, rate, years) AS cost
        FROM lcoe_assumptions, unnest({list(DISCOUNT_RATES)}::DOUBLE[]) AS rates(rate),
            range(20, 91, 2) AS loads(load)
        ORDER BY rate, load""",
    )
    lines = []
    for style, rate in enumerate(DISCOUNT_RATES):
        points = [[row["load"], round_for_json(row["cost"])] for row in curves if row["rate"] == rate]
        tag = {"text": f"{rate:.0%}", "at": points[0], "side": "left"}
        lines.append({"points": points, "style": style, "label": tag})
    return {
        "x": axis("Load factor (%)", log=False, ticks=list(range(20, 91, 10))),
        "y": axis(label, log=False),
        "lines": lines,
    }


def _chart_methods(connection: Connection) -> Chart:
    found = rows(
        connection,
        "SELECT *, configuration AS project_name FROM lcoe_methods ORDER BY configuration, with_credits",
    )
    return {
        "x": axis("As the paper prints it (INR per kWh, price year not stated)"),
        "y": axis("By its own equation 10 (INR per kWh, the same prices)"),
        "series": scatter_series(
            found,
            "printed",
            "equation_10_inr_per_kwh",
            lambda row: "With carbon credits" if row["with_credits"] else "Without credits",
        ),
        "diagonal": True,
    }


def _summarise_countries(connection: Connection) -> list[Row]:
    """Summarise LCOE by country: `ends` are the quartiles, and `places` their % along a log scale."""
    found = rows(
        connection,
        f"""FROM (
            SELECT country, count(*) AS n, list(DISTINCT source_id) AS sources,
                quantile_cont(lcoe_usd_real_per_kwh, [0.25, 0.5, 0.75]) AS ends
            FROM {_USABLE} GROUP BY country HAVING n >= {MIN_COSTS_IN_A_COUNTRY}
            ORDER BY n DESC, country LIMIT {MAX_COUNTRIES}
        ) ORDER BY ends[2], country""",
    )
    costs = [cost for row in found for cost in row["ends"]]
    low, high = min(costs, default=1) / 1.2, max(costs, default=1) * 1.2
    return [
        row | {"places": [round(100 * math.log(cost / low, high / low), 1) for cost in row["ends"]]}
        for row in found
    ]


def summarise_energy_costs(connection: Connection, money: str) -> Row:
    label = f"LCOE ({money} per kWh)"
    points, total = sample(
        connection,
        f"""SELECT observation_id, source_id, project_name, capacity_kw, energy_basis, lcoe_usd_real_per_kwh
        FROM {_USABLE}""",
        MAX_POINTS,
    )
    typical = fetch_one(
        connection,
        "SELECT median(usd_real_per_kw) AS cost FROM costs WHERE trainable AND scope = 'whole_project'",
    )["cost"]
    return {
        "assumed": fetch_one(connection, "FROM lcoe_assumptions"),
        "points": points,
        "total": total,
        "by_plant": {
            "x": capacity_axis(),
            "y": axis(label),
            "series": scatter_series(
                points, "capacity_kw", "lcoe_usd_real_per_kwh", lambda row: _OUTPUTS[row["energy_basis"]]
            ),
        },
        "countries": _summarise_countries(connection),
        "fewest": MIN_COSTS_IN_A_COUNTRY,
        "typical": typical,
        "sensitivity": typical and _summarise_sensitivity(connection, typical, label),
        "methods": _chart_methods(connection),
    }
