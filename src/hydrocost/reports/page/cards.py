"""A card for each served model: what it is, whom it serves, and how it did on unseen costs."""

from hydrocost.reports.page import wording
from hydrocost.reports.page.charts import axis, scatter_series
from hydrocost.reports.page.matrix import model_name
from hydrocost.reports.page.queries import Row, rows, sample
from hydrocost.warehouse.connection import Connection, literal

MAX_VERSIONS, MAX_PARTS_WITH_CANDIDATES, MAX_SUBSETS = 20, 24, 80
MAX_POINTS = 1_500
_BREAKDOWNS = {"dataset": "By dataset", "size_class": "By size", "country": "By country"}
# By a word of the method's name; the first that it holds gives the form, and those of _EXTRAS add to it.
_FORMS = {
    "hierarchical": "Smooth curves in size, head and year, pooled over countries, with local money",
    "local_factor": "A published equation, scaled by one fitted factor",
    "two_levels": "One cost per kW for micro-hydro and another for larger plants",
    "size_regimes": "A power law whose slope changes with the size class",
    "country_curves": "Curves in size and year, with their own for the best-known countries",
    "boosting": "Gradient-boosted trees on top of curves in size, year and country",
    "pooled": "A power law with effects of country and turbine",
    "additive": "A sum of powers of capacity, head and flow",
    "polynomial": "A cubic in capacity and head",
    "butchers": "A published power law of capacity and head",
}
_EXTRAS = {"trend": "a trend in the price year", "local_money": "a share that stays fixed in local money"}


def describe_method(method: str) -> str:
    form = next((text for word, text in _FORMS.items() if word in method), "A power law")
    return ", and ".join([form, *(text for word, text in _EXTRAS.items() if word in method)]) + "."


def _subset_name(error: Row) -> str:
    if error["breakdown"] == "country":
        return wording.country(error["subset"])
    return wording.SIZES[error["subset"]] if error["breakdown"] == "size_class" else str(error["subset"])


def _fetch_parts(connection: Connection, model_id: str) -> list[Row]:
    parts = rows(
        connection,
        f"""FROM model_parts WHERE model_id = {literal(model_id)} AND refusal IS NULL AND NOT on_request
        ORDER BY position""",
        longest=1_000,
    )
    for part in parts:
        part["in_words"] = describe_method(part["method"])
    for part in parts[:MAX_PARTS_WITH_CANDIDATES]:
        part["candidates"] = rows(
            connection,
            f"""FROM model_candidates WHERE part_id = {literal(part["part_id"])}
            ORDER BY mean_log_error, method""",
        )
    return parts


def _build_card(connection: Connection, model: Row) -> Row:
    model_id = literal(model["model_id"])
    overall = rows(
        connection,
        f"""SELECT errors.*, model_kind FROM error_breakdown AS errors JOIN models USING (model_id)
        WHERE breakdown = 'all' AND errors.scope = {literal(model["scope"])}
        ORDER BY protocol, model_id <> {model_id}, model_id DESC""",
    )
    subsets = rows(
        connection,
        f"""FROM error_breakdown WHERE model_id = {model_id}
        QUALIFY row_number() OVER (PARTITION BY breakdown ORDER BY n DESC, subset, protocol) <= {MAX_SUBSETS}
        ORDER BY max(n) OVER (PARTITION BY breakdown, subset) DESC, subset, protocol""",
    )
    return model | {
        "parts": _fetch_parts(connection, model["model_id"]),
        "overall": [error | {"name": model_name(error)} for error in overall],
        "breakdowns": {
            title: [error | {"name": _subset_name(error)} for error in subsets if error["breakdown"] == kind]
            for kind, title in _BREAKDOWNS.items()
        },
    }


def _build_forward(connection: Connection, money: str) -> Row | None:
    """Estimate against cost for the later years, and the errors of the model and the baselines there."""
    points, total = sample(
        connection,
        """SELECT observation_id, costs.source_id, concat_ws(', ', project_name, price_year) AS project_name,
            costs.usd_real_per_kw, predicted_usd_real_per_kw
        FROM predictions JOIN costs USING (observation_id)
        WHERE model_id = 'whole_project' AND dataset_id = 'since_2013'""",
        MAX_POINTS,
    )
    errors = rows(
        connection,
        """SELECT errors.*, model_kind FROM error_breakdown AS errors JOIN models USING (model_id, scope)
        WHERE scope = 'whole_project' AND subset = 'since_2013' ORDER BY model_kind DESC, mdape_pct""",
    )
    chart = {
        "x": axis(f"Cost ({money} per kW)"),
        "y": axis(f"Estimate from earlier years ({money} per kW)"),
        "series": scatter_series(points, "usd_real_per_kw", "predicted_usd_real_per_kw"),
        "diagonal": True,
        "tall": True,
    }
    named = [error | {"name": model_name(error)} for error in errors]
    return {"chart": chart, "points": points, "total": total, "errors": named} if points else None


def build_model_cards(connection: Connection, money: str) -> Row:
    served = rows(connection, "FROM models WHERE model_kind = 'served' ORDER BY scope DESC, model_id")
    return {
        "cards": [_build_card(connection, model) for model in served],
        "forward": _build_forward(connection, money),
        "most_subsets": MAX_SUBSETS,
        "versions": rows(
            connection,
            f"FROM model_versions ORDER BY served DESC, version DESC LIMIT {MAX_VERSIONS}",
            longest=2_000,
        ),
    }
