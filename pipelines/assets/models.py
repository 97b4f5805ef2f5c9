"""The stored model versions, the one that is served, and every model's errors."""

from pathlib import Path
from typing import Literal

import dagster as dg
import pandas as pd
from pydantic import Field

from hydrocost.models.registry import Registry
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.retraining import retrain
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.tables import build_model_tables
from hydrocost.pipelines.assets.incremental import Results, run_if_stale
from hydrocost.pipelines.assets.specs import gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.inputs import folder_digest
from hydrocost.releases.stamps import Outcome
from hydrocost.warehouse.build import require_built
from hydrocost.warehouse.building import store_tables
from hydrocost.warehouse.connection import open_for_reading
from hydrocost.warehouse.revision import start_revision

_TRAINING_DATA = ["costs", "equations", "benchmarks", "exchange_rates", "price_indices", "build_info"]
_TRAINING_DATA += ["countries", "price_level_ratios", "incomplete_costs", "cost_revisions", "overrun_studies"]
_TRAINING_DATA += ["sources"]
_VERSIONS = [table_spec("model_versions", "models", deps=_TRAINING_DATA)]
_SCORES = [
    table_spec(name, "models", deps)
    for name, deps in {
        "models": ["model_versions", "costs", "equations"],
        "predictions": ["models", *_TRAINING_DATA],
        "model_errors": ["predictions", "costs"],
        "error_breakdown": ["predictions"],
        "unscored_pairs": ["models", "costs"],
        "model_candidates": ["model_versions"],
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


@dg.multi_asset(specs=_VERSIONS, check_specs=gate_specs(_VERSIONS))
def model_versions(
    context: dg.AssetExecutionContext, config: RegistryChange, workspace: WorkspaceResource
) -> Results:
    """Trains a challenger if the data have changed, and promotes it if it is no worse; or pins a version."""
    build = workspace.build_for(context)

    def compute(folder: Path) -> Outcome:
        if build.revision:
            start_revision(build)
        models = build.copy_published_models()
        with open_for_reading(require_built(build.core)) as connection:
            if config.action == "train":
                retrain(load_evidence(connection, build.workspace.settings("models", ModelSettings)), models)
            else:
                Registry.load(models).change(config.action, config.version).save(models)
            rows = pd.DataFrame(Registry.load(models).rows())
            return Outcome(store_tables(connection, {"model_versions": rows}, folder))

    yield from run_if_stale(
        context,
        workspace,
        compute,
        outputs=[build.models],
        state=lambda: f"{folder_digest(build.published_models)} {config.action} {config.version}",
    )


@dg.multi_asset(specs=_SCORES, check_specs=gate_specs(_SCORES))
def model_errors(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """Scores every fit and equation on every dataset, and writes the served version as tables."""
    build = workspace.build_for(context)

    def compute(folder: Path) -> Outcome:
        with open_for_reading(require_built(build.core)) as connection:
            tables = build_model_tables(connection, require_built(build.models))
            return Outcome(store_tables(connection, tables, folder))

    yield from run_if_stale(context, workspace, compute)
