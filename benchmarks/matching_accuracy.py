"""Precision and recall of matching on the model-labelled sample that matching_sample.py draws.

    python benchmarks/matching_accuracy.py WORKSPACE

The workspace needs the pinned copies of cdm, ppi and alaska, no other source of its own and no links.csv.
"""

import sys
from pathlib import Path

import duckdb
import pandas as pd
from matching_sample import load_records
from scipy.stats import binomtest

LABELS = Path(__file__).with_name("matching_labels.csv")


def share(hits: int, total: int) -> str:
    low, high = binomtest(hits, total).proportion_ci(method="wilson")
    return f"{hits}/{total} = {hits / total:.0%} (95% interval {low:.0%} to {high:.0%})"


def pairs_of(rows: pd.DataFrame) -> set[frozenset[str]]:
    return set(map(frozenset, rows.to_numpy().tolist()))


def main(workspace: Path) -> None:
    labels = pd.read_csv(LABELS, dtype="str")
    records = load_records(workspace).set_index("digest", drop=False)
    if absent := {*labels["record"], *labels["other_record"].dropna()} - {*records.index}:
        sys.exit(
            f"{len(absent)} labelled records are not in {workspace}. Fetch the pinned copies and refresh."
        )
    same, unsure = (pairs_of(labels[labels["label"] == word].iloc[:, :2]) for word in ("same", "unsure"))
    together = records.loc[labels["record"].unique()].merge(records, on="project_id")
    linked = pairs_of(together.query("digest_x != digest_y")[["digest_x", "digest_y"]]) - unsure

    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        doubtful = connection.sql("SELECT record_id, other_record_id FROM match_review").df()
    in_review = pairs_of(doubtful.map(records.set_index("record_id")["project_id"].get))
    missed = same - linked
    shown = {pair for pair in missed if frozenset(records.loc[list(pair), "project_id"]) in in_review}

    print(
        f"{labels['record'].nunique()} records; {len(same)} true pairs; {len(unsure)} unsure pairs left out"
    )
    print("Precision:", share(len(linked & same), len(linked)))
    print("Recall:", share(len(linked & same), len(same)))
    print("Linked or in match_review:", share(len(linked & same) + len(shown), len(same)))
    for title, pairs in (("Wrong", linked - same), ("In review", shown), ("Missed", missed - shown)):
        for pair in sorted(map(sorted, pairs)):
            print(f"{title}:", " | ".join(records.loc[pair, "project_name"]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
