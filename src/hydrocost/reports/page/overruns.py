"""How far costs rose in cost_revisions, beside the published studies."""

from hydrocost.earlier_versions import has_relation
from hydrocost.reports.page.charts import axis, capacity_axis, scatter_series
from hydrocost.reports.page.queries import Row, rows, sample
from hydrocost.warehouse.connection import Connection, list_literal
from hydrocost.warehouse.policies import load_policies

MAX_POINTS, MAX_SAMPLES, MAX_STUDIES = 1_000, 12, 20
_ANOTHER_BUDGET = "A later budget, not a revision"
_NO_MEASURE = (
    "Two figures from before construction, which may cover different things. No measure of overruns."
)


def summarise_overruns(connection: Connection) -> Row | None:
    """Return None for a warehouse that predates cost_revisions, which a retrain may still report on."""
    if not has_relation(connection, "cost_revisions"):
        return None
    reports = {source_id: policy.report for source_id, policy in load_policies(connection).items()}
    biases = {None: _NO_MEASURE} | {source_id: report.overrun_bias for source_id, report in reports.items()}
    unrevised = list_literal(source_id for source_id, report in reports.items() if not report.revises_costs)
    outcome = f"""CASE
        WHEN is_final THEN 'Final cost'
        WHEN first_source_id = last_source_id AND last_source_id NOT IN {unrevised}
            THEN 'Revised, not finished'
        ELSE '{_ANOTHER_BUDGET}'
    END"""
    samples = rows(
        connection,
        f"""SELECT outcome, CASE WHEN outcome <> '{_ANOTHER_BUDGET}' THEN last_source_id END AS source_id,
            count(*) AS n, 100 * (median(ratio_nominal) - 1) AS nominal_median,
            count(ratio_real) AS dated, 100 * (median(ratio_real) - 1) AS real_median,
            100 * (avg(ratio_real) - 1) AS real_mean
        FROM (SELECT *, {outcome} AS outcome FROM cost_revisions) GROUP BY 1, 2
        ORDER BY outcome = '{_ANOTHER_BUDGET}', outcome, n DESC, source_id LIMIT {MAX_SAMPLES}""",
    )
    points, total = sample(
        connection,
        f"""SELECT last_observation_id AS observation_id, last_source_id AS source_id, first_source_id,
            project_name, capacity_kw, ratio_nominal, {outcome} AS outcome
        FROM cost_revisions WHERE capacity_kw IS NOT NULL""",
        MAX_POINTS,
    )
    studies = rows(
        connection,
        f"""SELECT study, population, max(n) AS n, bool_and(measure = 'real_cost') AS is_real,
            max(value_pct) FILTER (statistic = 'median') AS median,
            max(value_pct) FILTER (statistic = 'mean') AS mean
        FROM overrun_studies WHERE measure <> 'schedule' AND statistic IN ('mean', 'median')
        GROUP BY ALL ORDER BY study, n DESC, population LIMIT {MAX_STUDIES}""",
    )
    return {
        "samples": [own | {"bias": biases.get(own["source_id"])} for own in samples],
        "points": points,
        "total": total,
        "chart": {
            "x": capacity_axis(),
            "y": axis("Last cost over first, in money of the day"),
            "series": scatter_series(points, "capacity_kw", "ratio_nominal", lambda row: row["outcome"]),
            "level": 1,
        },
        "studies": studies,
    }
