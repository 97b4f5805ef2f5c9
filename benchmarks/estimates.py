"""Times `estimate` and training on a refreshed workspace, and prints the table of errors in docs/models.md.

python benchmarks/estimates.py WORKSPACE

It exits with 1 if `estimate` takes more than four times as long as importing DuckDB.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.retraining import retrain
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.tables import build_model_tables
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

TARGET_RATIO = 4
ROUNDS = 15
LATEST_YEARS = (2012, 2021)
SHOWN = [
    ("since_2013", "forward"),
    ("aneel:after_2012", "forward"),
    ("aneel:after_2021", "forward"),
    ("nepal_listed:after_2021", "forward"),
    ("parivesh:after_2021", "forward"),
    ("each_country", "country_held_out"),
    ("cdm+ppi", "cross_validated"),
    ("cdm", "unseen"),
    ("ppi", "unseen"),
    ("ppi_2024", "unseen"),
    ("press_reports", "unseen"),
    ("alaska", "cross_validated"),
    ("pudasaini_2022", "leave_one_out"),
]


def time_commands(workspace: Workspace) -> dict[str, float]:
    """Medians. The commands take turns, so that a busy machine slows them alike."""
    hydrocost = str(Path(sys.executable).with_name("hydrocost"))
    site = ["--capacity", "5MW", "--head", "150", "--country", "Nepal", "--workspace", str(workspace.root)]
    commands = {
        "import duckdb": [sys.executable, "-c", "import duckdb"],
        "estimate": [hydrocost, "estimate", "--currency", "NPR", *site],
        "check-quote": [hydrocost, "check-quote", "90 crore", "NPR", "2020", *site],
    }
    seconds: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(ROUNDS):
        for name, command in commands.items():
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def measure_errors(workspace: Workspace, settings: ModelSettings) -> pd.DataFrame:
    """The rows of `model_errors` that a refresh with these settings would give."""
    with open_warehouse(workspace) as connection, tempfile.TemporaryDirectory() as models:
        start = time.process_time()
        retrain(load_evidence(connection, settings), Path(models))
        tables = build_model_tables(connection, Path(models))
    print(
        f"Training and scoring up to {settings.latest_year}: {time.process_time() - start:.1f} s of processor"
    )
    own = tables["models"].query("model_kind in ('served', 'baseline')")["model_id"]
    return tables["model_errors"].merge(own)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace")
    workspace = Workspace.locate(parser.parse_args().workspace)
    seconds = time_commands(workspace)
    for name, taken in seconds.items():
        print(f"{name:14} {taken:.3f} s  {taken / seconds['import duckdb']:.1f} x")

    settings = workspace.settings("models", ModelSettings)
    with threadpool_limits(1):
        errors = [measure_errors(workspace, settings)]
        for year in LATEST_YEARS:
            found = measure_errors(workspace, replace(settings, latest_year=year))
            errors.append(found[found["dataset_id"].str.endswith(f"after_{year}")])
    shown = pd.DataFrame(SHOWN, columns=["dataset_id", "protocol"]).merge(pd.concat(errors))
    columns = [
        "dataset_id",
        "protocol",
        "model_id",
        "n",
        "mdape_pct",
        "mape_pct",
        "median_ratio",
        "coverage_80_pct",
    ]
    print(shown[columns].round(2).to_string(index=False))
    if seconds["estimate"] > TARGET_RATIO * seconds["import duckdb"]:
        sys.exit(f"estimate took more than {TARGET_RATIO} times as long as importing DuckDB")


if __name__ == "__main__":
    main()
