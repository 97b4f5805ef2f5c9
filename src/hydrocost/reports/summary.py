"""What a refresh says when it is done."""

from dataclasses import dataclass, field
from typing import Any

from hydrocost.sources.folders import packaged_sources
from hydrocost.warehouse.connection import Connection, records

# The best of many models on a handful of costs is chance.
MIN_COSTS_TO_RANK = 8


@dataclass(frozen=True)
class Summary:
    # Each is a list of rows, as dictionaries.
    sources: list[dict[str, Any]]
    best_models: list[dict[str, Any]]
    costs: int
    unconverted_costs: int
    base_year: int
    money_method: str
    rate_disagreements: int
    absent_public_sources: list[dict[str, str]]
    # The costs whose plant trains on another, or on a later edition's.
    repeated_costs: int = field(default=0, kw_only=True)


def summarise(connection: Connection) -> Summary:
    sources = records(
        connection,
        """SELECT source_id, coalesce(costs, 0) AS costs, rows_loaded AS loaded, rows_refused AS refused,
            rows_flagged AS flagged, rows_skipped AS skipped
        FROM sources LEFT JOIN (SELECT source_id, count(*) AS costs FROM costs GROUP BY ALL) USING (source_id)
        ORDER BY origin, source_id""",
    )
    # Models are ranked only where they were scored on nearly the same rows, or a few easy ones could win.
    best_models = records(
        connection,
        f"""SELECT dataset_id, scope, model_id, protocol, n, round(mdape_pct, 1) AS mdape_pct,
            round(mape_pct, 1) AS mape_pct
        FROM (
            FROM model_errors
            WHERE protocol IN ('unseen', 'cross_validated', 'leave_one_out') AND n >= {MIN_COSTS_TO_RANK}
            QUALIFY n >= 0.8 * max(n) OVER (PARTITION BY dataset_id, scope)
        ) AS errors
        QUALIFY row_number() OVER (PARTITION BY dataset_id, scope ORDER BY errors.mape_pct, model_id) = 1
        ORDER BY scope, dataset_id""",
    )
    totals = connection.sql(
        """SELECT count(*), count(unconverted_reason), max(base_year), (SELECT money_method FROM build_info),
            (SELECT count(*) FROM rate_disagreements),
            (SELECT count(*) FROM flags WHERE column_name IN ('project_id', 'source_id'))
        FROM costs"""
    ).fetchall()[0]
    loaded = {source["source_id"] for source in sources}
    absent = [
        {"source_id": public.id, "adds": fetch.adds or "", "command": f"hydrocost fetch {public.id}"}
        for public in packaged_sources()
        if public.id not in loaded and (fetch := public.descriptor.fetch)
    ]
    costs, unconverted, base_year, method, disagreements, repeated = totals
    return Summary(
        sources,
        best_models,
        costs,
        unconverted,
        base_year,
        method,
        disagreements,
        absent,
        repeated_costs=repeated,
    )
