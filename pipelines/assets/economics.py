"""The assumptions from which the views work out each plant's cost of energy."""

from dataclasses import asdict
from pathlib import Path

import dagster as dg
import pandas as pd

from hydrocost.economics.settings import EconomicsSettings
from hydrocost.pipelines.assets.incremental import Results, run_if_stale
from hydrocost.pipelines.assets.specs import gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.stamps import Outcome
from hydrocost.warehouse.building import store_tables
from hydrocost.warehouse.connection import open_for_writing

_TABLES = [table_spec("lcoe_assumptions", "economics")]


@dg.multi_asset(specs=_TABLES, check_specs=gate_specs(_TABLES))
def lcoe_assumptions(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """Stores the [economics] section of settings.toml as a table."""

    def compute(folder: Path) -> Outcome:
        rows = pd.DataFrame([asdict(workspace.home.settings("economics", EconomicsSettings))])
        with open_for_writing() as connection:
            return Outcome(store_tables(connection, {"lcoe_assumptions": rows}, folder))

    yield from run_if_stale(context, workspace, compute)
