"""Prints the records to be labelled for matching_accuracy.py, each with a shortlist of possible partners.

    python benchmarks/matching_sample.py WORKSPACE

The workspace needs cdm, ppi and alaska. Nothing here uses the matcher or its links, so the labels can show
links that its blocking never proposes.
"""

import hashlib
import sys
from pathlib import Path

import duckdb
import pandas as pd
from sklearn.feature_extraction.text import TfidfVectorizer

SAMPLE_SIZES = {"ppi": 300, "cdm": 100, "alaska": 40}
# The labels do not cover these sources, nor the second file of press reports.
UNLABELLED = ("aneel", "india_mospi", "nepal_listed", "glohydrores", "parivesh")
SHORTLIST = 2
MIN_SIMILARITY = 0.15
NEAR_CAPACITY = 1.1


def digest(record_id: str) -> str:
    """Names a record in the labels without quoting its source."""
    return hashlib.sha256(record_id.encode()).hexdigest()[:10]


def load_records(workspace: Path) -> pd.DataFrame:
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        records = connection.sql(
            f"""FROM project_records
            WHERE source_id NOT IN {UNLABELLED} AND NOT starts_with(source_ref, 'more_press_costs.csv')"""
        ).df()
    return records.assign(digest=records["record_id"].map(digest)).sort_values("digest", ignore_index=True)


def drawn(records: pd.DataFrame) -> pd.DataFrame:
    """The first of each source in order of digest, which is a random order."""
    return pd.concat([records[records["source_id"] == name].head(n) for name, n in SAMPLE_SIZES.items()])


def main(workspace: Path) -> None:
    records = load_records(workspace)
    vectoriser = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 3), strip_accents="unicode", max_df=0.04)
    names = vectoriser.fit_transform(records["project_name"].fillna(""))

    def shown(row: int) -> str:
        record = records.loc[row]
        details = record[["source_id", "project_name", "capacity_kw", "district"]].dropna()
        return f"{record['digest']} " + " | ".join(map(str, details))

    for row, record in drawn(records).iterrows():
        similarity = pd.Series((names @ names[row].T).toarray().ravel()).drop(row)
        similarity = similarity[(records["country"] == record["country"]) & (similarity >= MIN_SIMILARITY)]
        near = (records["capacity_kw"] / record["capacity_kw"]).between(1 / NEAR_CAPACITY, NEAR_CAPACITY)
        elsewhere = records["source_id"] != record["source_id"]
        groups = (similarity, similarity[near], similarity[elsewhere])
        print(shown(row))
        for other in dict.fromkeys(other for group in groups for other in group.nlargest(SHORTLIST).index):
            print(f"    {shown(other)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
