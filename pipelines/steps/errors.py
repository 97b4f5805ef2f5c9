from hydrocost.models.scoring import score_all
from hydrocost.pipelines.step import Step
from hydrocost.reports.error_matrix import write_error_matrix

STEPS = (
    Step(
        "model_errors",
        group="models",
        description="Fits a power law to each dataset, and scores every fit and equation on every dataset.",
        reads="core",
        compute=lambda connection, build: score_all(connection),
        tables=("models", "predictions", "model_errors", "unscored_pairs"),
    ),
    Step(
        "error_matrix",
        group="reports",
        description="The errors of models against datasets, as Markdown and CSV.",
        reads="warehouse",
        compute=lambda connection, build: write_error_matrix(connection, build.reports),
    ),
)
