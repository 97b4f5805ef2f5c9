"""What the warehouse holds, and cost per kW against capacity."""

from string import ascii_uppercase
from typing import Any

from hydrocost.models.served import SIZE_CLASSES, SIZE_EDGES_KW
from hydrocost.reports.page import wording
from hydrocost.reports.page.charts import axis, capacity_axis, round_for_json, scatter_series
from hydrocost.reports.page.findings import list_findings
from hydrocost.reports.page.queries import Row, fetch_one, rows, sample
from hydrocost.warehouse.connection import Connection, list_literal
from hydrocost.warehouse.policies import load_policies

MAX_BARS, MAX_POINTS, MAX_BENCHMARKS = 10, 3_000, 40
_SIZE_CLASS = " + ".join(f"(capacity_kw > {edge})::INT" for edge in SIZE_EDGES_KW)


def _count_costs(connection: Connection, grouping: str) -> list[tuple[Any, int]]:
    query = f"SELECT {grouping}, count(*) FROM costs GROUP BY 1 ORDER BY 2 DESC, 1"
    return [(group, count) for group, count in connection.sql(query).fetchall()]


def _keep_largest(counts: list[tuple[str, int]]) -> list[tuple[str, int]]:
    if len(counts) <= MAX_BARS:
        return counts
    rest = counts[MAX_BARS - 1 :]
    return [*counts[: MAX_BARS - 1], (f"{len(rest)} others", sum(count for _, count in rest))]


def _count_by_group(connection: Connection) -> dict[str, list[tuple[str, int]]]:
    sizes = sorted(_count_costs(connection, _SIZE_CLASS))
    return {
        "By source": _keep_largest(_count_costs(connection, "source_id")),
        "By country": _keep_largest(
            [(wording.country(code), n) for code, n in _count_costs(connection, "country")]
        ),
        "By size": [(wording.SIZES[SIZE_CLASSES[size]], n) for size, n in sizes],
        "By scope": [(wording.SCOPES[scope], n) for scope, n in _count_costs(connection, "scope")],
    }


def _benchmarks(connection: Connection, scope: str) -> list[Row]:
    """Fetch the benchmarks. Those that state a size get a letter, and a place on the chart."""
    hidden = [
        name for name, policy in load_policies(connection).items() if not policy.report.chart_benchmarks
    ]
    found = rows(
        connection,
        f"""SELECT *, coalesce(min_capacity_kw, max_capacity_kw) IS NOT NULL AS sized FROM benchmarks
        WHERE unit = 'per kW' AND scope = '{scope}' AND coalesce(usd_real, usd_real_low, usd_real_high) > 0
            AND source_id NOT IN {list_literal(hidden)}
        ORDER BY sized DESC, max_capacity_kw, benchmark, source_id, source_ref LIMIT {MAX_BENCHMARKS}""",
    )
    letters = iter(ascii_uppercase)
    for benchmark in found:
        benchmark["letter"] = next(letters, None) if benchmark["sized"] else None
    return found


def _scope_chart(connection: Connection, scope: str, money: str) -> Row | None:
    points, total = sample(
        connection,
        f"""SELECT observation_id, source_id, project_name, capacity_kw, usd_real_per_kw
        FROM costs WHERE trainable AND scope = '{scope}'""",
        MAX_POINTS,
    )
    if not points:
        return None
    benchmarks = _benchmarks(connection, scope)
    drawn = ("min_capacity_kw", "max_capacity_kw", "usd_real", "usd_real_low", "usd_real_high")
    chart = {
        "x": capacity_axis(),
        "y": axis(f"Cost ({money} per kW)"),
        "series": scatter_series(points, "capacity_kw", "usd_real_per_kw"),
        "benchmarks": [
            [benchmark["letter"], *(round_for_json(benchmark[name]) or None for name in drawn)]
            for benchmark in benchmarks
            if benchmark["letter"]
        ],
    }
    return {"scope": scope, "chart": chart, "points": points, "total": total, "benchmarks": benchmarks}


def build_overview(connection: Connection, money: str) -> Row:
    charts = (_scope_chart(connection, scope, money) for scope in wording.SCOPES if scope != "unknown")
    return {
        "totals": fetch_one(
            connection,
            """SELECT count(*) AS costs, count(DISTINCT project_id) AS plants,
                count(DISTINCT country) AS countries, count(DISTINCT source_id) AS sources,
                count(*) FILTER (trainable AND scope <> 'unknown') AS usable
            FROM costs""",
        ),
        "findings": list_findings(connection),
        "holdings": _count_by_group(connection),
        "scopes": [chart for chart in charts if chart],
    }
