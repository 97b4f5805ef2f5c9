"""The assets, in a module for each subject. Each published table is an asset with the table's name."""

from collections.abc import Sequence

import dagster as dg

from hydrocost.pipelines.assets import economics, matching, models, release, replications, reports
from hydrocost.pipelines.assets.sources import build_source_asset, build_staging_assets
from hydrocost.pipelines.assets.sql import build_core_assets, build_warehouse_assets
from hydrocost.sources.folders import Source


def build_assets(sources: Sequence[Source]) -> list[dg.AssetsDefinition]:
    """Builds the whole graph, from these sources to the release."""
    core = [build_staging_assets(sources), matching.matching, build_core_assets()]
    computed = [
        economics.lcoe_assumptions,
        replications.replications,
        models.model_versions,
        models.model_errors,
    ]
    return [
        *map(build_source_asset, sources),
        *core,
        *computed,
        build_warehouse_assets(core, computed),
        *reports.REPORTS,
        release.published,
    ]
