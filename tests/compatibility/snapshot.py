"""Records every relation and a grid of estimates, to show that a redesign changes no result.

    python tests/compatibility/snapshot.py take BEFORE --commit b9d9c2a
    python tests/compatibility/snapshot.py take AFTER
    python tests/compatibility/snapshot.py compare BEFORE AFTER

`take` builds one workspace with the bundled sources and one with the public sources too, which it finds in
HYDROCOST_TEST_DATA. `compare` prints the rows that differ, and exits 1 if there are any. A new relation or
column is named, but is no difference.
"""

import argparse
import itertools
import os
import shutil
import subprocess
import sys
from importlib import resources
from pathlib import Path

import duckdb
import pandas as pd
from released_code import HERE, unpack

DATA = HERE.parents[1] / os.environ.get("HYDROCOST_TEST_DATA", "../shared/data")
VARIANTS = {
    "bundled": (),
    "public": ("cdm", "ppi", "alaska", "wdi", "nepal_listed", "glohydrores", "parivesh"),
}
GRID = {
    "capacity_kw": [20, 500, 5_000, 80_000, 1_000_000],
    "head_m": [None, 120],
    "country": [None, "NPL", "BRA", "IND", "CHN", "USA", "PAK", "KEN"],
    "scope": ["whole_project", "electromechanical"],
    "year": [2010, 2024],
}
# These tell of the run, and not of the data.
VOLATILE_COLUMNS = {"built_at", "trained_at", "fetched_at", "decided_at"}
SIGNIFICANT_DIGITS = 9


def take(folder, commit, variants):
    """Records each variant in a process of its own, with the code of the commit if one is named."""
    environment = dict(os.environ)
    if commit:
        shutil.rmtree(folder / "checkout", ignore_errors=True)
        environment["PYTHONPATH"] = str(unpack(commit, folder).parent)
    for variant in variants:
        shutil.rmtree(folder / variant, ignore_errors=True)
        subprocess.run([sys.executable, __file__, "record", folder / variant], env=environment, check=True)


def record(folder):
    import hydrocost

    workspace = folder / "workspace"
    for source_id in VARIANTS[folder.name]:
        # The code of an earlier commit may not have this source.
        if source_id == "parivesh" and not (resources.files("hydrocost.raw") / source_id).is_dir():
            continue
        files = [file for file in (DATA / source_id).iterdir() if file.suffix in (".csv", ".xlsx")]
        copy = files[0] if source_id in ("cdm", "ppi", "alaska") else DATA / source_id
        fetch = ["fetch", source_id, "--from", copy, "--workspace", workspace]
        subprocess.run([sys.executable, "-m", "hydrocost", *fetch], check=True, capture_output=True)
    hydrocost.refresh(workspace=workspace)
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        for (name,) in connection.sql("SHOW TABLES").fetchall():
            connection.table(name).write_parquet(str(folder / f"{name}.parquet"))
    sites = pd.DataFrame(itertools.product(*GRID.values()), columns=list(GRID))
    estimates = hydrocost.estimate_sites(sites, workspace=workspace)
    duckdb.from_df(estimates).write_parquet(str(folder / "grid_of_estimates.parquet"))


def read_rounded(file, columns):
    """Reads the columns with their floats rounded, since the order of a sum moves the last digits."""
    relation = duckdb.read_parquet(str(file))
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    rounded = (
        f'printf(\'%.{SIGNIFICANT_DIGITS}g\', "{name}") AS "{name}"'
        if types[name] == "DOUBLE"
        else f'"{name}"'
        for name in columns
    )
    return relation.select(", ".join(rounded))


def is_same_relation(before, after):
    """Compares two Parquet files whatever the order of their rows, and prints how they differ."""
    label = f"{before.parent.name}/{before.stem}"
    if not after.exists():
        print(f"{label}: is gone")
        return False
    old_columns, new_columns = (duckdb.read_parquet(str(file)).columns for file in (before, after))
    if lost := [name for name in old_columns if name not in new_columns]:
        print(f"{label}: lost the columns {lost}")
        return False
    if gained := [name for name in new_columns if name not in old_columns]:
        print(f"{label}: has the new columns {gained}")
    compared = [name for name in old_columns if name not in VOLATILE_COLUMNS]
    old, new = (read_rounded(file, compared) for file in (before, after))
    gone, added = old.except_(new).df().astype(str), new.except_(old).df().astype(str)
    if gone.empty and added.empty:
        return True
    changed = [
        name
        for name in compared
        if gone[name].value_counts().to_dict() != added[name].value_counts().to_dict()
    ]
    print(f"{label}: {len(gone)} rows are gone and {len(added)} are new, by the columns {changed}")
    shown = list(dict.fromkeys([compared[0], *changed]))[:6]
    for sign, rows in (("-", gone), ("+", added)):
        for row in rows[shown].sort_values(shown).head(3).to_numpy():
            print(f"  {sign}", " | ".join(str(cell)[:60] for cell in row))
    return False


def compare(before, after):
    """Compares the variants that `after` holds, and says whether all agree."""
    variants = [variant for variant in VARIANTS if (after / variant).is_dir()]
    same = []
    for variant in variants:
        old, new = ({file.name for file in (side / variant).glob("*.parquet")} for side in (before, after))
        for name in sorted(new - old):
            print(f"{variant}/{Path(name).stem}: is new")
        same += [is_same_relation(before / variant / name, after / variant / name) for name in sorted(old)]
    print(f"{sum(same)} of {len(same)} relations agree.")
    return bool(same) and all(same)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["take", "compare", "record"])
    parser.add_argument("folders", nargs="+", type=lambda text: Path(text).resolve())
    parser.add_argument("--commit", help="Run this commit's code, and not the checkout's.")
    parser.add_argument("--only", choices=list(VARIANTS), help="Take one variant.")
    arguments = parser.parse_args()
    if arguments.action == "take":
        take(*arguments.folders, arguments.commit, [arguments.only] if arguments.only else VARIANTS)
    elif arguments.action == "record":
        record(*arguments.folders)
    else:
        sys.exit(not compare(*arguments.folders))
