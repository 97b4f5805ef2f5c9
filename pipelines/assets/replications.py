"""The publications' figures, beside those that their own data give."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import pandas as pd

from hydrocost.pipelines.assets.incremental import Results, log_warnings, run_if_stale
from hydrocost.pipelines.assets.specs import gate_specs, table_spec
from hydrocost.pipelines.resources import WorkspaceResource
from hydrocost.releases.stamps import Outcome
from hydrocost.replications import abidjan, butchers, karimov, patro, pudasaini
from hydrocost.replications.comparison import as_table
from hydrocost.replications.expected import changed_statuses
from hydrocost.warehouse.build import Build, require_built
from hydrocost.warehouse.building import store_tables
from hydrocost.warehouse.connection import Connection, literal, open_for_writing
from hydrocost.warehouse.validation import hash_rows

_READS = (
    *("sources", "printed_figures", "assumptions", "equations", "benchmarks", "costs", "cost_components"),
    *("cost_shares", "cost_correlations", "project_records", "state_potential"),
)
_TABLES = [
    table_spec("replications", "replications", deps=_READS),
    table_spec("lcoe_methods", "replications", deps=["printed_figures", "assumptions", "costs"]),
]
# No served cost depends on a replication, so a change must not hold back new data.
_STATUSES_UNCHANGED = dg.AssetCheckSpec(
    "statuses_unchanged",
    asset="replications",
    description="Each figure reproduces or differs as it is known to. A failure is a warning.",
)


def replicate(connection: Connection) -> dict[str, pd.DataFrame]:
    papers = (pudasaini, butchers, patro, karimov, abidjan)
    return {
        "replications": as_table(row for paper in papers for row in paper.comparisons(connection)),
        "lcoe_methods": patro.lcoe_methods(connection),
    }


@contextmanager
def _open_bundled_rows(build: Build) -> Iterator[Connection]:
    """Shows only the bundled sources' rows, so that a user's new table cannot change the result."""
    with open_for_writing() as connection:
        connection.execute(f"ATTACH {literal(require_built(build.core))} AS core (READ_ONLY)")
        bundled = connection.sql("SELECT list(source_id) FROM core.sources WHERE origin = 'bundled'")
        (source_ids,) = bundled.fetchall()
        for name in _READS:
            connection.execute(f"CREATE TABLE {name} AS FROM core.{name} WHERE source_id IN ?", source_ids)
        yield connection


@dg.multi_asset(specs=_TABLES, check_specs=[*gate_specs(_TABLES), _STATUSES_UNCHANGED])
def replications(context: dg.AssetExecutionContext, workspace: WorkspaceResource) -> Results:
    """Recomputes the figures that the publications print."""
    build = workspace.build_for(context)

    def hash_inputs() -> str:
        with _open_bundled_rows(build) as connection:
            return " ".join(hash_rows(connection, name) for name in _READS)

    def compute(folder: Path) -> Outcome:
        with _open_bundled_rows(build) as connection:
            tables = replicate(connection)
            counts = store_tables(connection, tables, folder)
        return Outcome(counts, log_warnings(statuses_unchanged=changed_statuses(tables["replications"])))

    yield from run_if_stale(context, workspace, compute, state=hash_inputs, state_covers_upstream=True)
