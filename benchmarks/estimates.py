"""Times `estimate` and training on a refreshed workspace, and prints the served models' errors.

python benchmarks/estimates.py WORKSPACE

It exits with 1 if `estimate` takes more than four times as long as importing DuckDB.
"""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge
from sklearn.model_selection import GroupKFold
from threadpoolctl import threadpool_limits

from hydrocost.models.training.evaluation import served_for
from hydrocost.models.training.evidence import Evidence, load_evidence
from hydrocost.models.training.parts import parts_of
from hydrocost.models.training.segments import segments_of
from hydrocost.models.training.selection import select
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import train
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

TARGET_RATIO = 4
ROUNDS = 15
COUNTRY_FOLDS = 5


def command_seconds(workspace: Workspace) -> dict[str, float]:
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


def countries_held_out(evidence: Evidence) -> pd.DataFrame:
    """Whole-project costs, each by a model that has no cost from its country."""
    settings, costs = evidence.settings, evidence.costs.dropna(subset="country")
    costs = costs[
        (costs["scope"] == "whole_project")
        & (costs["price_year"] >= settings.earliest_year)
        & ~costs["source_id"].isin(settings.local_sources)
    ]
    folds = costs["country"].map(
        {name: at % COUNTRY_FOLDS for at, name in enumerate(costs["country"].value_counts().index)}
    )
    found = []
    for fold in range(COUNTRY_FOLDS):
        selections = [
            select(segment, nested=False) for segment in segments_of(evidence, costs[folds != fold])
        ]
        found.append(served_for(parts_of(evidence, selections), costs[folds == fold], evidence))
    return pd.concat(found)


def ridge_baseline(evidence: Evidence) -> dict[str, float]:
    """Median error of a ridge regression on capacity, year and country, on the CDM and PPI costs."""
    rows = evidence.costs[evidence.costs["source_id"].isin(["cdm", "ppi"])].reset_index(drop=True)
    if rows["source_id"].nunique() < 2:
        return {}
    X = pd.get_dummies(rows["country"]).assign(size=np.log(rows["capacity_kw"]), year=rows["price_year"])
    X, y = X.astype(float), np.log(rows["cost"])

    def errors(train: np.ndarray, test: np.ndarray) -> np.ndarray:
        return np.abs(np.exp(Ridge().fit(X.loc[train], y[train]).predict(X.loc[test]) - y[test]) - 1)

    folds = GroupKFold(10, shuffle=True, random_state=0).split(X, groups=rows["project_id"])
    medians = {"cross-validated": np.median(np.concatenate([errors(*fold) for fold in folds]))}
    for source_id, held in rows.groupby("source_id"):
        rest = rows.index[~rows["project_id"].isin(held["project_id"])]
        medians[f"{source_id} held out"] = np.median(errors(rest, held.index))
    return medians


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspace")
    workspace = Workspace.locate(parser.parse_args().workspace)
    seconds = command_seconds(workspace)
    for name, taken in seconds.items():
        print(f"{name:14} {taken:.3f} s  {taken / seconds['import duckdb']:.1f} x")

    with open_warehouse(workspace) as connection, threadpool_limits(1):
        evidence = load_evidence(connection, workspace.settings("models", ModelSettings))
        start = time.perf_counter()
        train(evidence)
        print(f"training       {time.perf_counter() - start:.1f} s on {len(evidence.costs):,} costs\n")
        errors = connection.sql(
            """SELECT * EXCLUDE (scope, breakdown, bias_low_pct, bias_high_pct) FROM error_breakdown
            WHERE breakdown = 'dataset' ORDER BY subset, model_id, protocol"""
        )
        print(errors.df().round(1).to_string(index=False))
        for protocol, error in ridge_baseline(evidence).items():
            print(f"Ridge baseline, {protocol}: median error {error:.1%}")
        rows = countries_held_out(evidence)

    by_country = rows.assign(
        error=(rows["ratio"] - 1).abs(), held=(rows["low_80"] <= 1) & (rows["high_80"] >= 1)
    ).groupby("country")
    print(
        f"\nWith the country held out, averaged over {by_country.ngroups} countries: median error "
        f"{by_country['error'].median().mean():.1%}, "
        f"coverage of the 80% range {by_country['held'].mean().mean():.1%}"
    )
    if seconds["estimate"] > TARGET_RATIO * seconds["import duckdb"]:
        sys.exit(f"estimate took more than {TARGET_RATIO} times as long as importing DuckDB")


if __name__ == "__main__":
    main()
