"""Where the money goes: published shares, itemised costs, and the manufacturers' surveys."""

from itertools import groupby

from hydrocost.reports.page.charts import axis, capacity_axis, round_for_json, scatter_series
from hydrocost.reports.page.queries import LONGEST_NAME, Row, rows, sample
from hydrocost.warehouse.connection import Connection

MAX_GROUPS, MAX_COMPONENTS, MAX_LISTED, MAX_SITES = 24, 12, 50, 400
# A source with more itemised costs than this is shown as their mean.
MOST_SHOWN_APART = 6


def _fetch_shares(connection: Connection, query: str) -> list[Row]:
    """Fetch a list of bars for each source_id and title of the query, the largest share first."""
    found = rows(
        connection,
        f"""FROM ({query})
        QUALIFY dense_rank() OVER (ORDER BY source_id, title, group_id) <= {MAX_GROUPS}
            AND row_number() OVER (PARTITION BY source_id, group_id ORDER BY share_pct DESC, component)
                <= {MAX_COMPONENTS}
        ORDER BY source_id, title, group_id, round(share_pct, 6) DESC, component""",
    )
    groups = [list(own) for _, own in groupby(found, lambda row: (row["source_id"], row["group_id"]))]
    return [own[0] | {"bars": [(row["component"], row["share_pct"]) for row in own]} for own in groups]


def _fetch_itemised_shares(connection: Connection) -> list[Row]:
    return _fetch_shares(
        connection,
        f"""WITH parts AS (
            SELECT source_id, scope, observation_id, component, share_pct, project_name, capacity_kw,
                count(DISTINCT observation_id) OVER (PARTITION BY source_id, scope) AS n
            FROM cost_components JOIN costs USING (observation_id, source_id)
            ANTI JOIN survey_answers USING (observation_id)
            WHERE share_pct IS NOT NULL
        )
        SELECT source_id, observation_id AS group_id, component, sum(share_pct) AS share_pct,
            coalesce(project_name, observation_id) || format(', {{:,}} kW', round(capacity_kw, 1))
                .replace('.0 kW', ' kW') AS title,
            replace(scope, '_', ' ') AS note
        FROM parts WHERE n <= {MOST_SHOWN_APART} GROUP BY ALL
        UNION ALL
        SELECT source_id, scope, component, sum(share_pct) / n, format('Mean of {{:,}} costs', n),
            replace(scope, '_', ' ')
        FROM parts WHERE n > {MOST_SHOWN_APART} GROUP BY source_id, scope, component, n""",
    )


def _turbine(row: Row) -> str:
    return str(row["turbine"] or "not stated").capitalize()


def _group_by_turbine(found: list[Row], turbines: list[str], x: str, y: str) -> list[Row]:
    """Group the sites into series. A turbine keeps its colour from chart to chart."""
    series = scatter_series(found, x, y, _turbine)
    return [own | {"style": turbines.index(own["name"])} for own in series if own["name"] in turbines]


def _summarise_survey(connection: Connection, money: str) -> Row | None:
    sites, total = sample(
        connection,
        """SELECT observation_id, source_id, turbine, capacity_kw, usd_real_with_penstock_per_kw AS cost
        FROM survey_sites WHERE trainable""",
        MAX_SITES,
    )
    if not sites:
        return None
    turbines = sorted({_turbine(site) for site in sites}, key=lambda name: (name != "Pelton", name))
    chosen = {site["observation_id"] for site in sites}

    def of_sample(query: str) -> list[Row]:
        return [row for row in rows(connection, query) if row["observation_id"] in chosen]

    def per_kw(found: list[Row], y: str) -> Row:
        series = _group_by_turbine(found, turbines, "capacity_kw", y)
        return {"x": capacity_axis(), "y": axis(f"Cost ({money} per kW)"), "series": series}

    parts = of_sample("FROM survey_subsystems WHERE usd_real_per_kw > 0 ORDER BY component, observation_id")
    pipes = of_sample("FROM survey_penstocks ORDER BY steel_m3_per_m, observation_id")
    ends = [
        [round_for_json(p["steel_m3_per_m"]), round_for_json(p["expected_usd_real_per_m"])]
        for p in pipes[:1] + pipes[-1:]
    ]
    return {
        "sites": sites,
        "total": total,
        "overall": per_kw(sites, "cost"),
        "shares": _fetch_shares(
            connection,
            """SELECT '' AS source_id, turbine AS group_id, upper(turbine[1]) || turbine[2:] AS title,
                format('mean of {:,} sites', n) AS note,
                upper(component[1]) || component[2:] AS component, share_pct
            FROM survey_shares""",
        ),
        "subsystems": {
            component: per_kw(list(own), "usd_real_per_kw")
            for component, own in groupby(parts, lambda part: part["component"])
        },
        "penstocks": pipes,
        "penstock_chart": {
            "x": axis("Steel (m³ per m of pipe)"),
            "y": axis(f"Cost ({money} per m of pipe)"),
            "series": scatter_series(
                pipes, "steel_m3_per_m", "usd_real_per_m", lambda p: "Outlier" if p["outlier"] else "Usual"
            ),
            "lines": [{"points": ends, "dashed": True}],
        },
    }


def summarise_breakdowns(connection: Connection, money: str) -> Row:
    published = """SELECT source_id, population AS group_id, population AS title, note, component, share_pct,
            count(*) OVER (PARTITION BY source_id, population) AS parts
        FROM cost_shares WHERE share_pct IS NOT NULL"""
    return {
        "published": _fetch_shares(connection, f"{published} QUALIFY parts > 1"),
        "single": rows(
            connection,
            f"{published} QUALIFY parts = 1 ORDER BY ALL LIMIT {MAX_LISTED}",
        ),
        "itemised": _fetch_itemised_shares(connection),
        "most_groups": MAX_GROUPS,
        "most_components": MAX_COMPONENTS,
        "matched": rows(
            connection,
            f"""SELECT *, count(*) OVER () AS total,
                split_part(em_observation_id, ':', 1) AS em_source_id,
                split_part(total_observation_id, ':', 1) AS total_source_id
            FROM electromechanical_shares WHERE em_share_pct IS NOT NULL
            ORDER BY total_capacity_kw, em_observation_id, total_observation_id LIMIT {MAX_LISTED}""",
            LONGEST_NAME,
        ),
        "survey": _summarise_survey(connection, money),
        "correlations": rows(
            connection,
            """SELECT turbine, variable, ours.correlation, ours.p_value, ours.n,
                printed.correlation AS printed_correlation, printed.p_value AS printed_p_value
            FROM (
                SELECT * REPLACE (
                    regexp_replace(variable, '_[^_]+$', '').replace('_', ' ').replace('capacity', 'power')
                    AS variable
                ) FROM survey_correlations
            ) AS ours
            FULL JOIN (
                FROM cost_correlations JOIN sources USING (source_id) WHERE origin = 'bundled'
            ) AS printed USING (turbine, variable)
            ORDER BY turbine, variable""",
        ),
    }
