"""The predictions behind the cells of the heat maps, packed for static/details.js."""

from collections import defaultdict
from typing import Any

from hydrocost.reports.page import wording
from hydrocost.reports.page.charts import round_for_json
from hydrocost.reports.page.matrix import KINDS, find_error_band
from hydrocost.reports.page.queries import LONGEST_NAME, Row, find_group_quota, rows
from hydrocost.warehouse.connection import Connection, literal

WORST = 5
MAX_POINTS, MAX_PLANTS, MAX_POINTS_IN_A_CELL = 100_000, 10_000, 1_500
_TESTS = {
    "unseen": "The model was fitted to none of these costs.",
    "leave_one_out": "Each plant was predicted by a fit that left it out.",
    "cross_validated": "Each plant was predicted by a fit that left out its fold.",
    "in_sample": "In-sample: the model was fitted to these very costs, so this error flatters it.",
}


def _sample_predictions(connection: Connection, cells: list[Row]) -> list[tuple[Any, ...]]:
    """Draw a fixed sample of each cell's predictions, and its worst ones from among all."""
    largest: dict[tuple[str, str], int] = defaultdict(int)
    for cell in cells:
        dataset = cell["scope"], cell["dataset_id"]
        largest[dataset] = max(largest[dataset], cell["n"])
    each = min(
        find_group_quota([cell["n"] for cell in cells], MAX_POINTS),
        find_group_quota(list(largest.values()), MAX_PLANTS),
        MAX_POINTS_IN_A_CELL,
    )
    key = ("model_id", "dataset_id", "scope", "protocol")
    wanted = ", ".join(f"({c['place']}, {', '.join(literal(c[name]) for name in key)})" for c in cells)
    return connection.sql(
        f"""WITH scored AS NOT MATERIALIZED (
            SELECT place, observation_id, error_pct, predicted_usd_real_per_kw, in_range
            FROM predictions JOIN (VALUES {wanted}) AS cells(place, {", ".join(key)}) USING ({", ".join(key)})
        ),
        chosen AS (
            SELECT place, arg_min(observation_id, hash(observation_id), {each}) AS drawn,
                arg_min(observation_id, (-abs(error_pct), observation_id), {WORST}) AS worst
            FROM scored GROUP BY place
        ),
        listed AS (
            SELECT place, false AS is_worst, unnest(drawn) AS observation_id FROM chosen
            UNION ALL SELECT place, true, unnest(worst) FROM chosen
        )
        SELECT place, is_worst, observation_id, predicted_usd_real_per_kw, in_range, error_pct
        FROM scored JOIN listed USING (place, observation_id)
        ORDER BY place, -abs(error_pct), observation_id"""
    ).fetchall()


def _describe_cell(cell: Row, other_tests: list[Row]) -> Row:
    model, outside = cell["model"], cell["n_out_of_range"]
    figures = {
        "MAPE": wording.percent(cell["mape_pct"]),
        "Median error": wording.percent(cell["mdape_pct"]),
        "Bias": wording.percent(cell["bias_pct"], signed=True),
        "Costs": f"{cell['n']:,}",
    }
    notes = [_TESTS[cell["protocol"]]]
    if cell["look"] == find_error_band(cell["mape_pct"]):
        notes.append(f"Its band is “{cell['look']}”.")
    if outside:
        notes.append(f"Outside the model's range: {outside:,} of {cell['n']:,}.")
    if 0 < outside < cell["n"]:
        notes.append(f"The MAPE of the others is {wording.percent(cell['mape_in_range_pct'])}.")
    for other in other_tests:
        test = "With the whole source held out" if other["protocol"] == "unseen" else "In-sample"
        if other["protocol"] in ("unseen", "in_sample"):
            notes.append(f"{test}, the MAPE is {wording.percent(other['mape_pct'])}.")
    if cell["n_unscored"]:
        notes.append(f"Costs of the dataset that were not scored: {cell['n_unscored']:,}.")
    if model["status"] == "unconfirmed":
        notes.append("The equation is unconfirmed, so the error may lie in how it was quoted.")
    kind = "Power law of " if model["model_kind"] == "fitted" else ""
    return {
        "title": f"{kind}{model['name']} on {cell['dataset_id']}",
        "about": f"{wording.SCOPES[cell['scope']]} · {KINDS[model['model_kind']]} · {model['model_id']}",
        "figures": figures,
        "notes": " ".join(notes),
        "n": cell["n"],
        "points": [],
        "worst": [],
    }


def build_cell_details(connection: Connection, cells: list[Row]) -> Row:
    """Build what a click on a cell of the error matrix shows.

    `points` is flat: a plant's place in `plants`, its predicted cost, and 1 if it is in range.
    """
    tests = defaultdict(list)
    for error in rows(connection, "FROM model_errors ORDER BY protocol", longest=2_000):
        tests[error["model_id"], error["dataset_id"]].append(error)
    details = []
    for cell in cells:
        own = tests[cell["model_id"], cell["dataset_id"]]
        details.append(_describe_cell(cell, [test for test in own if test["protocol"] != cell["protocol"]]))

    places: dict[str, int] = {}
    for place, is_worst, observation_id, predicted, in_range, error in _sample_predictions(connection, cells):
        point = [places.setdefault(observation_id, len(places)), round_for_json(predicted), int(in_range)]
        if is_worst:
            details[place]["worst"].append([*point, wording.percent(error, signed=True)])
        else:
            details[place]["points"] += point
    found = rows(
        connection,
        f"""SELECT coalesce(project_name, observation_id) AS name, source_id, capacity_kw, head_m,
            usd_real_per_kw
        FROM costs JOIN (
            SELECT unnest(ids) AS observation_id, generate_subscripts(ids, 1) AS place
            FROM (SELECT [{", ".join(map(literal, places))}] AS ids)
        ) USING (observation_id) ORDER BY place""",
        LONGEST_NAME,
    )
    plants = [
        [name, source_id, *map(round_for_json, numbers)]
        for name, source_id, *numbers in (plant.values() for plant in found)
    ]
    return {"cells": details, "plants": plants}
