from hydrocost.pipelines.step import Check, Step, Tables
from hydrocost.replications import abidjan, butchers, karimov, patro, pudasaini
from hydrocost.replications.comparison import as_table
from hydrocost.replications.expected import changed_statuses
from hydrocost.warehouse.build import Build
from hydrocost.warehouse.connection import Connection


def _replicate(connection: Connection, build: Build) -> Tables:
    papers = (pudasaini, butchers, patro, karimov, abidjan)
    return {
        "replications": as_table(row for paper in papers for row in paper.comparisons(connection)),
        "lcoe_methods": patro.lcoe_methods(connection),
    }


STEPS = (
    Step(
        "replications",
        group="replications",
        description="Recomputes the figures that the publications print.",
        reads="core",
        compute=_replicate,
        tables=("replications", "lcoe_methods"),
        checks=(
            Check(
                "statuses_unchanged",
                "Each figure reproduces or differs as it is known to.",
                lambda tables: changed_statuses(tables["replications"]),
                # No served cost depends on a replication, so a change must not hold back new data.
                stops_refresh=False,
            ),
        ),
    ),
)
