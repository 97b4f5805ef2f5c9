"""One trained version of all the served models: making it, and storing it as JSON."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.models.registry import REMEDY, read_json
from hydrocost.models.served import Part, as_record, part_from
from hydrocost.models.training.evaluation import COLUMNS, in_folds, joined, sources_held_out, with_errors
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.metrics import breakdown
from hydrocost.models.training.parts import parts_of
from hydrocost.models.training.segments import segments_of
from hydrocost.models.training.selection import Selection, select

FORMAT = 1
Records = list[dict[str, Any]]


@dataclass(frozen=True)
class Recipe:
    """How a segment's model was made: enough to fit its method again in other folds."""

    method: str
    fallback: str
    observation_ids: list[str]


@dataclass(frozen=True)
class Version:
    data_hash: str
    settings: dict[str, Any]
    parts: list[Part]
    # The rows of model_candidates and error_breakdown.
    candidates: Records
    metrics: Records
    recipes: dict[str, Recipe]
    predictions: pd.DataFrame


def _as_json(rows: pd.DataFrame) -> str:
    return rows.to_json(orient="records", double_precision=15)


def _candidate_records(selection: Selection) -> Iterator[dict[str, Any]]:
    for name, trial in selection.trials.items():
        errors = trial.errors[~np.isnan(trial.errors)]
        sizes = 100 * np.abs(np.exp(-errors) - 1)
        yield {
            "part_id": selection.segment.id,
            "method": name,
            "complexity": trial.candidate.complexity,
            "protocol": selection.segment.protocol,
            "n": len(errors),
            "mean_log_error": float(np.abs(errors).mean()),
            "mape_pct": float(sizes.mean()),
            "mdape_pct": float(np.median(sizes)),
            "selected": name == selection.method,
        }


def train(evidence: Evidence) -> Version:
    selections = [select(segment, nested=True) for segment in segments_of(evidence, evidence.costs)]
    predictions = joined([*in_folds(selections), *sources_held_out(evidence, selections)])
    return Version(
        evidence.data_hash,
        asdict(evidence.settings),
        [with_errors(part, selections) for part in parts_of(evidence, selections)],
        [record for selection in selections for record in _candidate_records(selection)],
        json.loads(_as_json(breakdown(predictions))),
        {
            s.segment.id: Recipe(s.method, s.fallback, s.segment.rows["observation_id"].tolist())
            for s in selections
        },
        predictions,
    )


def save(version: Version, folder: Path) -> None:
    model = {
        "format": FORMAT,
        "data_hash": version.data_hash,
        "settings": version.settings,
        "metrics": version.metrics,
        "candidates": version.candidates,
        "parts": [*map(as_record, version.parts)],
    }
    recipes = json.dumps({name: vars(recipe) for name, recipe in version.recipes.items()})
    trial = f'{{"recipes": {recipes}, "predictions": {_as_json(version.predictions)}}}'
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "model.json").write_text(json.dumps(model, indent=1, allow_nan=False), encoding="utf-8")
    (folder / "evaluation.json").write_text(trial, encoding="utf-8")


def load(folder: Path) -> Version:
    model, trial = read_json(folder / "model.json"), read_json(folder / "evaluation.json")
    try:
        if model["format"] > FORMAT:
            raise InputError(f"models/{folder.name} was written by a newer hydrocost. Upgrade to use it.")
        return Version(
            model["data_hash"],
            model["settings"],
            [*map(part_from, model["parts"])],
            model["candidates"],
            model["metrics"],
            {name: Recipe(**recipe) for name, recipe in trial["recipes"].items()},
            pd.DataFrame(trial["predictions"], columns=COLUMNS),
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"models/{folder.name} is not a stored model ({error!r}). {REMEDY}") from error
