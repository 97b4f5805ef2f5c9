from hydrocost.pipelines.step import Step
from hydrocost.replications import pudasaini
from hydrocost.replications.comparison import as_table

STEPS = (
    Step(
        "replications",
        group="replications",
        description="Recomputes the figures that the publications print.",
        reads="core",
        compute=lambda connection, build: {"replications": as_table(pudasaini.comparisons(connection))},
        tables=("replications",),
    ),
)
