"""The heat map of models against datasets, one for each scope."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from hydrocost.reports.error_matrix import select_shown_errors
from hydrocost.reports.page import wording
from hydrocost.reports.page.queries import Row, rows
from hydrocost.reports.summary import MIN_COSTS_TO_RANK
from hydrocost.warehouse.connection import Connection

# More would not be read. error_matrix.csv has them all.
MAX_MODELS, MAX_DATASETS = 48, 14
KINDS = {
    "served": "Served by hydrocost",
    "baseline": "Simple baselines",
    "fitted": "Power laws fitted to one dataset",
    "equation": "Published equations",
}
# Pudasaini (2022), Table 3.6, after Ostertagová (2012).
BANDS = {"excellent": "under 10%", "good": "10 to 20%", "acceptable": "20 to 50%", "inaccurate": "over 50%"}


def find_error_band(mape_pct: float) -> str:
    return list(BANDS)[(mape_pct >= 10) + (mape_pct > 20) + (mape_pct > 50)]


def choose_css_class(error: Row) -> str:
    """Choose a cell's style. Only a fair test earns a band's colour."""
    if error["protocol"] == "in_sample":
        return "in-sample"
    return "out-of-range" if 2 * error["n_out_of_range"] > error["n"] else find_error_band(error["mape_pct"])


def model_name(model: Row) -> str:
    if model["model_kind"] == "fitted":
        return ", ".join(filter(None, [model["fitted_on"], (model["turbine"] or "").capitalize()]))
    if model["model_kind"] == "equation":
        author, _, turbine = str(model["description"]).rpartition(", ")
        return (
            f"{author}, {turbine.capitalize()}" if turbine == model["turbine"] else str(model["description"])
        )
    baselines = {"training_median": "Median of the training costs", "irena_average": "IRENA's world average"}
    baselines |= {"last_local_median": "The country's last median, in its money", "ridge": "Ridge regression"}
    return baselines.get(model["model_id"].partition(":")[0], str(model["model_id"]))


class Line(NamedTuple):
    model: Row
    # One for each dataset: its row of model_errors, or why there is none.
    cells: list[Row | str]


@dataclass(frozen=True)
class Matrix:
    scope: str
    datasets: list[str]
    # By kind of model.
    groups: dict[str, list[Line]]
    hidden_models: int
    hidden_datasets: int

    @property
    def cells(self) -> list[Row]:
        lines = (line for group in self.groups.values() for line in group)
        return [cell for line in lines for cell in line.cells if isinstance(cell, dict)]


def _rank(model: Row, errors: list[Row]) -> tuple[int, bool, bool, float, str]:
    """Sort the models of a kind: by error, then those with no fair test, and the unconfirmed last."""
    fair = [
        error["mape_pct"]
        for error in errors
        if choose_css_class(error) in BANDS and error["n"] >= MIN_COSTS_TO_RANK
    ]
    lowest = min(fair or [error["mape_pct"] for error in errors])
    kind = list(KINDS).index(model["model_kind"])
    return kind, model["status"] == "unconfirmed", not fair, lowest, model["model_id"]


def _build_matrix(
    scope: str, errors: list[Row], models: dict[str, Row], reasons: dict[tuple[str, str], str]
) -> Matrix:
    sizes = {error["dataset_id"]: error["n"] + error["n_unscored"] for error in errors}
    # A whole source comes before any slice of one.
    kept = set(sorted(sizes, key=lambda name: (":" in name, -sizes[name], name))[:MAX_DATASETS])
    datasets = sorted(kept, key=lambda name: (-sizes.get(name.partition(":")[0], 0), name))
    by_model = {
        model_id: {error["dataset_id"]: error for error in own}
        for model_id, own in groupby(
            (error for error in errors if error["dataset_id"] in kept), lambda error: error["model_id"]
        )
    }
    ranked = sorted(by_model, key=lambda name: _rank(models[name], list(by_model[name].values())))
    fitted = [name for name in ranked if models[name]["model_kind"] == "fitted"]
    # Many sources make many power laws, which must not push the published equations out.
    room = max(MAX_DATASETS, MAX_MODELS - (len(ranked) - len(fitted)))
    dropped = set(fitted[room:])
    shown = [name for name in ranked if name not in dropped][:MAX_MODELS]
    groups: dict[str, list[Line]] = {}
    for name in shown:
        cells = [by_model[name].get(dataset) or reasons.get((name, dataset), "") for dataset in datasets]
        groups.setdefault(models[name]["model_kind"], []).append(Line(models[name], cells))
    hidden_models = len({error["model_id"] for error in errors}) - len(shown)
    return Matrix(scope, datasets, groups, hidden_models, len(sizes) - len(datasets))


def build_matrices(connection: Connection) -> list[Matrix]:
    """Build each scope's error matrix. Each cell has a `place`, which counts through all of them."""
    models = {model["model_id"]: model for model in rows(connection, "FROM models", longest=2_000)}
    for model in models.values():
        model["name"] = model_name(model)
    unscored = connection.sql("SELECT model_id, dataset_id, reason FROM unscored_pairs").fetchall()
    reasons = {(model_id, dataset_id): reason for model_id, dataset_id, reason in unscored}
    errors = [
        {str(name): value for name, value in error.items()}
        for error in select_shown_errors(connection).to_dict("records")
    ]
    found = [
        _build_matrix(scope, own, models, reasons)
        for scope in sorted(wording.SCOPES, key=lambda scope: scope != "electromechanical")
        if (own := [error for error in errors if error["scope"] == scope])
    ]
    for place, cell in enumerate(cell for matrix in found for cell in matrix.cells):
        cell.update(place=place, look=choose_css_class(cell), model=models[cell["model_id"]])
    return found


def list_unscored_datasets(connection: Connection) -> list[Row]:
    return rows(
        connection,
        """SELECT dataset_id, scope, mode(reason ORDER BY reason) AS reason
        FROM unscored_pairs ANTI JOIN model_errors USING (dataset_id, scope)
        GROUP BY ALL ORDER BY ALL LIMIT 200""",
    )
