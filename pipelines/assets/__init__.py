"""The assets, in a module for each subject. Each published table is an asset with the table's name."""

from collections.abc import Sequence

import dagster as dg

from hydrocost.pipelines.assets import economics, matching, models, release, replications, reports, sql
from hydrocost.pipelines.assets.sources import build_source_asset, build_staging_assets
from hydrocost.sources.folders import Source


def build_assets(sources: Sequence[Source]) -> list[dg.AssetsDefinition]:
    """Builds the whole graph, from these sources to the release."""
    return [
        *map(build_source_asset, sources),
        build_staging_assets(sources),
        matching.matching,
        sql.core,
        economics.lcoe_assumptions,
        replications.replications,
        models.model_versions,
        models.model_errors,
        sql.warehouse,
        *reports.REPORTS,
        release.published,
    ]
