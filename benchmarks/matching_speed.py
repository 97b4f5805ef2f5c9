"""Time and memory of matching when a large table of made-up records joins those of a workspace.

    python benchmarks/matching_speed.py WORKSPACE [ROWS ...]

Each case runs in its own process. The ratio is to DuckDB loading the same records from CSV into a file.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb

from hydrocost.matching.linking import RECORD_COLUMNS, link_records
from hydrocost.matching.settings import MatchingSettings


def _one_of(words: str, salt: int) -> str:
    choices = words.split(",")
    return f"{choices}[1 + (hash(10 * i + {salt}) % {len(choices)})::INT]"


_STREAMS = "Mai,Seti,Tadi,Hewa,Solu,Modi,Daram,Chepe,Rudi,Suri,Khare,Midim,Sabha,Likhu,Puwa,Dordi"
_VOCABULARY = f"{_one_of(',,Upper ,Lower ,Super ', 1)} || {_one_of(_STREAMS, 2)} || ' Khola'"
_SYLLABLES = " || ".join(_one_of("ka,li,mo,su,ra,the,ni,bo,da,pu,ge,cha,wa,ji,to,khu", n) for n in range(6))
_ANY_CAPACITY = "100 + hash(10 * i + 9) % 25000"
# The SQL for a name and a capacity.
CASES = {
    "numbered": ("'Plant ' || i", _ANY_CAPACITY),
    "stream and number": (f"{_VOCABULARY} || ' ' || i", _ANY_CAPACITY),
    "64 names": (_VOCABULARY, _ANY_CAPACITY),
    "64 names, 25 capacities": (_VOCABULARY, "1000 * (1 + hash(10 * i + 9) % 25)"),
    "nearly all names distinct": (f"{_SYLLABLES} || ' Khola HPP'", _ANY_CAPACITY),
    "every plant twice": ("'Plant ' || i // 2", "100 + i // 2 % 25000"),
}


def measure(workspace: Path, case: str, rows: int) -> str:
    name, capacity = CASES[case]
    with duckdb.connect(workspace / "warehouse.duckdb", read_only=True) as connection:
        records = connection.sql(
            f"""SELECT {", ".join(RECORD_COLUMNS)} FROM (
                SELECT *, source_id = 'nea_register_2021' AS in_register FROM project_records
                UNION ALL BY NAME
                SELECT 'large:' || left(md5(i::VARCHAR), 12) AS record_id, 'large' AS source_id,
                    {name} AS project_name, 'NPL' AS country, {capacity} AS capacity_kw, false AS in_register
                FROM range({rows}) AS numbers(i)
            )"""
        ).to_arrow_table()
    with tempfile.TemporaryDirectory() as folder, duckdb.connect(Path(folder) / "bare.duckdb") as bare:
        bare.execute("SET enable_progress_bar = false").from_arrow(records).write_csv(f"{folder}/records.csv")
        start = time.perf_counter()
        bare.execute("CREATE TABLE records AS FROM read_csv(?)", [f"{folder}/records.csv"]).execute(
            "CHECKPOINT"
        )
        baseline = time.perf_counter() - start
    ranks = dict.fromkeys(records["source_id"].unique().to_pylist(), 0)
    start, processor = time.perf_counter(), time.process_time()
    tables = link_records(records, ranks, [], MatchingSettings())
    seconds, processor = time.perf_counter() - start, time.process_time() - processor
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2 ** (
        30 if sys.platform == "darwin" else 20
    )
    return (
        f"{case:26} {rows:>9,} rows {seconds:5.1f} s (processor {processor:4.1f} s) "
        f"{seconds / baseline:4.1f} x {peak_gb:4.2f} GB {len(tables['match_pairs']):>7,} pairs "
        f"{len(tables['oversized_blocks']):>5,} oversized"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for case in CASES:
            for rows in map(int, sys.argv[2:] or [100_000, 1_000_000]):
                print(pool.submit(measure, Path(sys.argv[1]), case, rows).result(), flush=True)
