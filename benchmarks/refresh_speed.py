"""Time and memory of a refresh, and the start-up of the quick commands, as ratios within one run.

    python benchmarks/refresh_speed.py [--rows 1000000] [--repeats 7]

Every measure is a process of its own. Rounds take the measures in turn, and the median is reported. The
targets are for 1,000,000 rows. It needs Linux or macOS, and about 2 GB of temporary files a million rows.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from statistics import median

HERE = Path(__file__).parent
HYDROCOST = Path(sys.executable).with_name("hydrocost")
SOURCE = "made_up"
QUICK = {
    "sql": ["sql", "SELECT count(*) FROM costs"],
    "convert": ["convert", "1000000", "NPR", "2015"],
    "estimate": ["estimate", "--capacity", "5MW", "--country", "NPL", "--scope", "whole_project"],
    "--help": ["--help"],
}
QUICK_RUNS = 5
# Steps that add less are not listed.
SHOWN_SECONDS = 0.2

Figures = dict[str, float]


def printed_by(*command: object) -> str:
    return subprocess.run([*map(str, command)], check=True, stdout=subprocess.PIPE, text=True).stdout


def timed(*command: object) -> Figures:
    """Seconds, peak memory and, for a refresh, the seconds of each step that it announces."""
    marks = [("start-up", start := time.perf_counter())]
    told = []
    with subprocess.Popen(
        [*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        for line in process.stderr:
            told.append(line)
            if len(line.split()) == 1:
                marks.append((line.strip(), time.perf_counter()))
        _, status, usage = os.wait4(process.pid, 0)
        end = time.perf_counter()
    if status:
        sys.exit(f"{command} failed:\n{''.join(told)}")
    figures = {
        "seconds": end - start,
        "processor": usage.ru_utime + usage.ru_stime,
        "peak_gb": usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
    }
    for (step, began), (_, ended) in pairwise([*marks, ("", end)]):
        figures[f"step {step}"] = ended - began
        if step == "core":
            figures["through_costs"] = ended - start
    return figures


def stolen_seconds() -> float:
    """The processor time that a virtual machine's host has given to others so far. 0 where it is not told."""
    counters = Path("/proc/stat")
    return int(counters.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if counters.exists() else 0


def added(folder: Path, rows: int) -> Path:
    """A workspace that has been given the made-up file and never refreshed."""
    file, workspace = folder / f"{rows}.csv", folder / f"added-{rows}"
    printed_by(sys.executable, HERE / "made_up_costs.py", file, rows)
    printed_by(HYDROCOST, "add", file, "--name", SOURCE, "--workspace", workspace)
    return workspace


def refreshed(workspace: Path, start_from: Path | None = None) -> Figures:
    shutil.rmtree(workspace, ignore_errors=True)
    if start_from:
        shutil.copytree(start_from, workspace)
    # What the set-up wrote must not be flushed on the refresh's time.
    os.sync()
    return timed(HYDROCOST, "refresh", "--workspace", workspace)


def baseline(kind: str, file: Path) -> Figures:
    database = file.with_suffix(".duckdb")
    database.unlink(missing_ok=True)
    os.sync()
    return {"seconds": float(printed_by(sys.executable, HERE / "baselines.py", kind, file, database))}


def require_all_rows(workspace: Path, rows: int) -> None:
    """A refresh that lost the rows would be quick."""
    query = f"""SELECT (SELECT count(*) FROM costs WHERE source_id = '{SOURCE}'), rows_refused, rows_skipped
        FROM sources WHERE source_id = '{SOURCE}'"""
    found = printed_by(HYDROCOST, "sql", query, "--format", "csv", "--workspace", workspace)
    costs, refused, skipped = map(int, found.splitlines()[-1].split(","))
    if costs + refused + skipped != rows or costs < 0.99 * rows:
        sys.exit(f"Of {rows:,} rows, {costs:,} are costs, {refused:,} refused and {skipped:,} skipped.")


def measure(folder: Path, rows: int, repeats: int) -> dict[str, list[Figures]]:
    sizes = {"tenth": rows // 10, "whole": rows}
    starts = {name: added(folder, count) for name, count in sizes.items()}
    file, runs = folder / f"{rows}.csv", defaultdict(list)
    for _ in range(repeats):
        runs["pandas"].append(baseline("pandas", file))
        # A shared machine's speed drifts, so the short baseline is timed next to each refresh.
        for name in ("tenth", "bundled", "whole"):
            runs[name].append(refreshed(folder / name, starts.get(name)))
            runs["duckdb"].append(baseline("duckdb", file))
        for name, count in sizes.items():
            require_all_rows(folder / name, count)
        for name in ("bundled", "whole"):
            runs[f"unchanged {name}"].append(timed(HYDROCOST, "refresh", "--workspace", folder / name))
        for _ in range(QUICK_RUNS):
            runs["import"].append(timed(sys.executable, "-c", "import duckdb"))
            for name, arguments in QUICK.items():
                runs[name].append(timed(HYDROCOST, "--workspace", folder / "bundled", *arguments))
    return runs


def report(runs: dict[str, list[Figures]], rows: int) -> None:
    def of(name: str, figure: str = "seconds") -> float:
        return median(run.get(figure, 0) for run in runs[name])

    def more(name: str, figure: str = "seconds") -> float:
        return of(name, figure) - of("bundled", figure)

    def line(measure: str, measured: str, ratio: float, target: float, unit: str = "×") -> None:
        verdict = "met" if ratio <= target else "MISSED"
        print(f"| {measure} | {measured} | {ratio:.2f} {unit} | {target:g} {unit} | {verdict} |")

    print("\n| Run | Median, s | Range, s | Processor, s | Peak, GB |\n|---|---|---|---|---|")
    for name, found in runs.items():
        seconds = [run["seconds"] for run in found]
        usage = " | ".join(
            f"{of(name, key):.2f}" if key in found[0] else "" for key in ("processor", "peak_gb")
        )
        print(f"| {name} | {of(name):.2f} | {min(seconds):.2f} to {max(seconds):.2f} | {usage} |")

    print("\n| Measure | Measured | Result | At most | Target |\n|---|---|---|---|---|")
    ingestion = more("whole", "through_costs")
    line("Added to a full refresh, to DuckDB", f"{more('whole'):.1f} s", more("whole") / of("duckdb"), 10)
    line("Ingestion through costs, to DuckDB", f"{ingestion:.1f} s", ingestion / of("duckdb"), 4)
    line("Ingestion through costs, to pandas", f"{ingestion:.1f} s", ingestion / of("pandas"), 1)
    line("Peak memory", "", of("whole", "peak_gb"), 3, "GB")
    for what, figure in (("time", "seconds"), ("memory", "peak_gb")):
        both = f"{more('tenth', figure):.2f} to {more('whole', figure):.2f}"
        growth = more("whole", figure) / max(more("tenth", figure), 1e-3)
        line(f"Added {what}, {rows // 10:,} to {rows:,} rows", both, growth, 11)
    for name in ("unchanged bundled", "unchanged whole"):
        line(f"Refresh, {name}, to bundled", f"{of(name):.2f} s", of(name) / of("bundled"), 0.25)
    for name in QUICK:
        line(f"{name}, to importing duckdb", f"{of(name):.2f} s", of(name) / of("import"), 4)

    print("\n| Round | Added, to DuckDB | Ingestion, to DuckDB |\n|---|---|---|")
    bares = [run["seconds"] for run in runs["duckdb"]]
    each = len(bares) // len(runs["whole"])
    of_rounds = [median(bares[start : start + each]) for start in range(0, len(bares), each)]
    rounds = zip(runs["whole"], runs["bundled"], of_rounds, strict=True)
    for number, (whole, bundled, bare) in enumerate(rounds, 1):
        ratios = ((whole[key] - bundled[key]) / bare for key in ("seconds", "through_costs"))
        print(f"| {number} | {' | '.join(f'{ratio:.1f} ×' for ratio in ratios)} |")

    print("\n| Step | Added, s |\n|---|---|")
    for step in runs["whole"][0]:
        if step.startswith("step ") and more("whole", step) >= SHOWN_SECONDS:
            print(f"| {step.removeprefix('step ')} | {more('whole', step):.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("duckdb", "pandas", "pandera", "pyarrow"))
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, {libraries}")
    with tempfile.TemporaryDirectory() as name:
        before, stolen, start = os.getloadavg()[0], stolen_seconds(), time.perf_counter()
        runs = measure(Path(name), options.rows, options.repeats)
        size = Path(name, f"{options.rows}.csv").stat().st_size / 1e6
    print(f"{options.rows:,} rows, {size:.0f} MB")
    print(f"Load average: {before:.1f} before, {os.getloadavg()[0]:.1f} after")
    share = (stolen_seconds() - stolen) / (time.perf_counter() - start) / (os.cpu_count() or 1)
    print(f"Processor time taken by the host: {share:.1%}")
    report(runs, options.rows)


if __name__ == "__main__":
    main()
