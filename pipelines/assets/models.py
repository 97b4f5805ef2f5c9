"""The stored model versions, the one that is served, and every model's errors."""

from typing import Literal

import dagster as dg
import pandas as pd
from pydantic import Field

from hydrocost.models.registry import Registry
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.retraining import retrain
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.tables import build_model_tables
from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.io_manager import Content
from hydrocost.pipelines.steps import Step, section
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import Connection

_MONEY = [
    *("build_info", "exchange_rates", "withheld_rates", "price_indices", "dollar_price_levels"),
    *("currency_homes", "series_breaks"),
]
_EVIDENCE = [
    *("costs", "incomplete_costs", "cost_revisions", "sources", "equations", "benchmarks", "overrun_studies"),
    *("countries", "price_level_ratios"),
]
MODEL_FILES = dg.AssetSpec(
    "model_files",
    deps=[*_EVIDENCE, *_MONEY],
    description="The folder models/: each stored version, and the registry that says which one is served.",
    group_name="models",
    kinds={"json"},
)
_SCORES = [
    table_spec(name, "models", deps)
    for name, deps in {
        "models": ["model_files", "costs", "equations"],
        "predictions": ["models", "costs", "sources", *_MONEY],
        "model_errors": ["predictions", "costs"],
        "error_breakdown": ["predictions"],
        "unscored_pairs": ["models", "costs"],
        "model_candidates": ["model_files"],
        "model_parts": ["model_versions", "models", "predictions", "equations"],
        "model_terms": ["model_parts"],
        "model_ranges": ["model_parts"],
        "model_cautions": ["model_parts"],
    }.items()
]


class RegistryChange(dg.Config):
    """What to do to the stored versions."""

    action: Literal["train", "pin", "unpin", "promote", "roll_back"] = "train"
    version: int = Field(default=0, description="The version to pin or promote.")


@Step(
    [MODEL_FILES, table_spec("model_versions", "models", deps=[MODEL_FILES.key])],
    {"settings": section("models", ModelSettings)},
    starts_from=lambda build: build.published_models,
)
def model_versions(
    connection: Connection, build: Build, config: RegistryChange, settings: ModelSettings
) -> dict[str, Content]:
    """Trains a challenger if the data have changed, and promotes it if it is no worse; or pins a version."""
    models = build.copy_published_models()
    if config.action == "train":
        retrain(load_evidence(connection, settings), models)
    else:
        Registry.load(models).change(config.action, config.version).save(models)
    return {"model_files": models, "model_versions": pd.DataFrame(Registry.load(models).rows())}


@Step(_SCORES)
def model_errors(connection: Connection, build: Build) -> dict[str, pd.DataFrame]:
    """Scores every fit and equation on every dataset, and writes the served version as tables."""
    return build_model_tables(connection, build.models)
