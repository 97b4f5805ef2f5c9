"""The publications' figures, beside those that their own data give."""

import pandas as pd

from hydrocost.pipelines.assets.specs import table_spec
from hydrocost.pipelines.resources import progress
from hydrocost.pipelines.steps import Caution, Step
from hydrocost.replications import abidjan, butchers, karimov, patro, pudasaini
from hydrocost.replications.comparison import as_table
from hydrocost.replications.expected import changed_statuses
from hydrocost.sources.edits.edits_file import EXCLUSION_COLUMN
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.validation import hash_rows

_READS = (
    *("sources", "printed_figures", "assumptions", "equations", "benchmarks", "costs", "cost_components"),
    *("cost_shares", "cost_correlations", "project_records", "state_potential", "edits"),
)
_TABLES = [
    table_spec("replications", "replications", deps=_READS),
    table_spec("lcoe_methods", "replications", deps=["printed_figures", "assumptions", "costs"]),
]
# No served cost depends on a replication, so a change must not hold back new data.
_STATUSES_UNCHANGED = Caution(
    "statuses_unchanged",
    asset="replications",
    description="Each figure reproduces or differs as it is known to.",
    find=changed_statuses,
)


def replicate(connection: Connection) -> dict[str, pd.DataFrame]:
    """Replicates each publication whose costs are as printed. A keeper's correction is no slip of theirs."""
    corrected = _list_corrected_sources(connection)
    papers = []
    for paper in (pudasaini, butchers, patro, karimov, abidjan):
        if paper.SOURCE in corrected:
            progress.warning(
                f"{paper.SOURCE} is left out of replications while any of its costs is corrected."
            )
        else:
            papers.append(paper)
    return {
        "replications": as_table(row for paper in papers for row in paper.comparisons(connection)),
        "lcoe_methods": patro.lcoe_methods(connection),
    }


def _list_corrected_sources(connection: Connection) -> list[str]:
    query = "SELECT DISTINCT source_id FROM edits WHERE state = 'applied' AND column_name <> ?"
    return [source_id for (source_id,) in connection.execute(query, [EXCLUSION_COLUMN]).fetchall()]


def _keep_bundled_rows(connection: Connection) -> str:
    """Hides the other sources' rows, so that a user's new table cannot change the result. Hashes the rest."""
    (source_ids,) = connection.sql("SELECT list(source_id) FROM sources WHERE origin = 'bundled'").fetchall()
    connection.execute("CREATE SCHEMA bundled")
    for name in _READS:
        connection.execute(f"CREATE TABLE bundled.{name} AS FROM {name} WHERE source_id IN ?", source_ids)
    connection.execute("USE bundled")
    return " ".join(hash_rows(connection, name) for name in _READS)


@Step(_TABLES, cautions=[_STATUSES_UNCHANGED], narrow=_keep_bundled_rows)
def replications(connection: Connection) -> dict[str, pd.DataFrame]:
    """Recomputes the figures that the publications print."""
    return replicate(connection)
