from functools import lru_cache
from pathlib import Path

import pandas as pd

from hydrocost.models.datasets import trainable_costs
from hydrocost.models.scoring import score_all
from hydrocost.models.training.evidence import Evidence, load_evidence
from hydrocost.models.training.retraining import retrain
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.tables import TABLES, served_tables
from hydrocost.pipelines.step import Step
from hydrocost.reports.error_matrix import write_error_matrix
from hydrocost.warehouse.build import Build, existing
from hydrocost.warehouse.connection import Connection, open_for_reading


@lru_cache(maxsize=1)
def _remembered_trainable(core: Path, *version: int) -> pd.DataFrame:
    with open_for_reading(core) as connection:
        return trainable_costs(connection)


def _trainable(build: Build) -> pd.DataFrame:
    """Drawing the sample reads every cost, and three steps need it."""
    state = build.core.stat()
    return _remembered_trainable(build.core, state.st_ino, state.st_size, state.st_mtime_ns)


def _evidence(connection: Connection, build: Build) -> Evidence:
    return load_evidence(connection, build.workspace.settings("models", ModelSettings), _trainable(build))


MODEL_ERRORS = Step(
    "model_errors",
    group="models",
    description="Fits a power law to each dataset, and scores every fit and equation on every dataset.",
    reads="core",
    compute=lambda connection, build: score_all(connection, _trainable(build)),
    tables=("models", "predictions", "model_errors", "unscored_pairs"),
)
MODEL_VERSIONS = Step(
    "model_versions",
    group="models",
    description="Trains a challenger if the data have changed, and promotes it if it is no worse.",
    reads="core",
    compute=lambda connection, build: retrain(_evidence(connection, build), build.copy_published_models()),
    keeps_models=True,
)
SERVED_MODELS = Step(
    "served_models",
    group="models",
    description="The served version's terms, ranges and errors on unseen data, as tables.",
    reads="core",
    compute=lambda connection, build: served_tables(
        connection, _evidence(connection, build), existing(build.models)
    ),
    tables=TABLES,
    after=(MODEL_ERRORS.name, MODEL_VERSIONS.name),
)

STEPS = (
    MODEL_ERRORS,
    MODEL_VERSIONS,
    SERVED_MODELS,
    Step(
        "error_matrix",
        group="reports",
        description="The errors of models against datasets, as Markdown and CSV.",
        reads="warehouse",
        compute=lambda connection, build: write_error_matrix(connection, build.reports),
    ),
)
