"""Time and memory of a refresh, and the start-up of the quick commands, as ratios within one run.

    python benchmarks/refresh_speed.py --data FOLDER [--rows 1000000] [--repeats 3]

FOLDER holds copies of the public sources, as HYDROCOST_TEST_DATA does. Every measure is a process of its own.
Rounds take the measures in turn, and the median is reported. It needs Linux or macOS, git history, and about
3 GB of temporary files a million rows.
"""

import argparse
import os
import platform
import random
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import defaultdict
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from statistics import median

from hydrocost.sources.folders import find_packaged

HERE = Path(__file__).parent
HYDROCOST = [Path(sys.executable).with_name("hydrocost")]
FIRST_RELEASE = "5cf40fc161207a79091fccd7aed134f457d0481b"
LIBRARIES = "import dagster, pandas, pandera, duckdb, sklearn"
CODE = ("src", "pipelines", "schemas")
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


def unpack_first_release(folder: Path) -> list[object]:
    """Gives the command that runs the first release's code, with today's libraries."""
    archive, package = folder / "first.tar", folder / "first" / "src" / "hydrocost"
    printed_by("git", "-C", HERE.parent, "archive", "--output", archive, FIRST_RELEASE)
    with tarfile.open(archive) as files:
        files.extractall(folder / "first", filter="data")
    for name in ("pipelines", "raw", "schemas", "sql"):
        (folder / "first" / name).rename(package / name)
    return ["env", f"PYTHONPATH={package.parent}", *HYDROCOST]


def fetch_public_sources(workspace: Path, data: Path) -> Path:
    """Gives a refreshed workspace with all the copies that the folder holds."""
    for folder in sorted(data.glob("*/")):
        source_id = "wdi" if folder.name == "price_levels" else folder.name
        if find_packaged(source_id):
            files = sorted(folder.iterdir())
            copy = files[0] if len(files) == 1 else folder
            printed_by(*HYDROCOST, "fetch", source_id, "--from", copy, "--workspace", workspace)
    timed(*HYDROCOST, "refresh", "--workspace", workspace)
    return workspace


def add_ten_rows(workspace: Path, start_from: Path) -> None:
    """Copies a workspace, and adds recent whole-project costs, so that the models must be trained again."""
    shutil.rmtree(workspace, ignore_errors=True)
    shutil.copytree(start_from, workspace, symlinks=True)
    draw, file = random.Random(0), workspace.with_suffix(".csv")
    rows = [
        f"Made-up {year},Nepal,{(kw := draw.randint(1_000, 40_000))},{kw * draw.randint(1_500, 2_500)},{year}"
        for year in range(2015, 2025)
    ]
    file.write_text("\n".join(["name,country,capacity (kW),cost (USD),year", *rows]))
    options = ("--scope", "whole_project", "--basis", "estimate", "--workspace", workspace)
    printed_by(*HYDROCOST, "add", file, *options)


def time_full_refresh(command: list[object], workspace: Path, start_from: Path | None = None) -> Figures:
    shutil.rmtree(workspace, ignore_errors=True)
    if start_from:
        shutil.copytree(start_from, workspace)
    # What the set-up wrote must not be flushed on the refresh's time.
    os.sync()
    return timed(*command, "refresh", "--workspace", workspace)


def baseline(kind: str, file: Path) -> Figures:
    database = file.with_suffix(".duckdb")
    database.unlink(missing_ok=True)
    os.sync()
    return {"seconds": float(printed_by(sys.executable, HERE / "baselines.py", kind, file, database))}


def require_all_rows(workspace: Path, rows: int) -> None:
    """A refresh that lost the rows would be quick."""
    query = f"""SELECT (SELECT count(*) FROM costs WHERE source_id = '{SOURCE}'), rows_refused, rows_skipped
        FROM sources WHERE source_id = '{SOURCE}'"""
    found = printed_by(*HYDROCOST, "sql", query, "--format", "csv", "--workspace", workspace)
    costs, refused, skipped = map(int, found.splitlines()[-1].split(","))
    if costs + refused + skipped != rows or costs < 0.99 * rows:
        sys.exit(f"Of {rows:,} rows, {costs:,} are costs, {refused:,} refused and {skipped:,} skipped.")


def measure(folder: Path, data: Path, rows: int, repeats: int) -> dict[str, list[Figures]]:
    codes = {"": HYDROCOST, "first ": unpack_first_release(folder)}
    # Both run from compiled code, as an installed package does.
    printed_by(sys.executable, "-m", "compileall", "-q", folder / "first", *(HERE.parent / n for n in CODE))
    file, runs = folder / "costs.csv", defaultdict(list)
    printed_by(sys.executable, HERE / "made_up_costs.py", file, rows)
    for prefix, command in codes.items():
        printed_by(*command, "add", file, "--name", SOURCE, "--workspace", folder / f"{prefix}added")
    public = fetch_public_sources(folder / "public", data)
    for _ in range(repeats):
        runs["pandas"].append(baseline("pandas", file))
        for prefix, command in codes.items():
            for name, start in (("bundled", None), ("whole", folder / f"{prefix}added")):
                runs[prefix + name].append(time_full_refresh(command, folder / f"{prefix}{name}", start))
            # A shared machine's speed drifts, so each short baseline is timed next to its refresh.
            runs["duckdb"].append(baseline("duckdb", file))
        require_all_rows(folder / "whole", rows)
        add_ten_rows(folder / "ten rows", public)
        os.sync()
        runs["libraries"].append(timed(sys.executable, "-c", LIBRARIES))
        runs["ten rows"].append(timed(*HYDROCOST, "refresh", "--workspace", folder / "ten rows"))
        runs["libraries"].append(timed(sys.executable, "-c", LIBRARIES))
        for name in ("bundled", "whole"):
            runs[f"unchanged {name}"].append(timed(*HYDROCOST, "refresh", "--workspace", folder / name))
        for _ in range(QUICK_RUNS):
            runs["import"].append(timed(sys.executable, "-c", "import duckdb"))
            for name, arguments in QUICK.items():
                runs[name].append(timed(*HYDROCOST, "--workspace", folder / "bundled", *arguments))
    return runs


def report(runs: dict[str, list[Figures]]) -> None:
    def of(name: str, figure: str = "seconds") -> float:
        return median(run.get(figure, 0) for run in runs[name])

    def more(prefix: str = "", figure: str = "seconds") -> float:
        return of(f"{prefix}whole", figure) - of(f"{prefix}bundled", figure)

    def line(measure: str, seconds: float, baseline_seconds: float) -> None:
        print(f"| {measure} | {seconds:.2f} | {baseline_seconds:.2f} | {seconds / baseline_seconds:.2f} × |")

    print("\n| Run | Median, s | Range, s | Processor, s | Peak, GB |\n|---|---|---|---|---|")
    for name, found in runs.items():
        seconds = [run["seconds"] for run in found]
        usage = " | ".join(
            f"{of(name, key):.2f}" if key in found[0] else "" for key in ("processor", "peak_gb")
        )
        print(f"| {name} | {of(name):.2f} | {min(seconds):.2f} to {max(seconds):.2f} | {usage} |")

    print("\n| Measure | Seconds | Baseline, s | Ratio |\n|---|---|---|---|")
    line("Refresh after ten rows, to importing the libraries", of("ten rows"), of("libraries"))
    line("Added to a full refresh, to the first release", more(), more("first "))
    line("Added to a full refresh, to DuckDB", more(), of("duckdb"))
    line("Ingestion through costs, to pandas", more(figure="through_costs"), of("pandas"))
    for name in ("unchanged bundled", "unchanged whole"):
        line(f"Refresh, {name}, to bundled", of(name), of("bundled"))
    for name in QUICK:
        line(f"{name}, to importing duckdb", of(name), of("import"))

    print("\n| Step | After ten rows, s | Added by the large file, s |\n|---|---|---|")
    for step in runs["ten rows"][0] | runs["whole"][0]:
        small, large = of("ten rows", step), more(figure=step)
        if step.startswith("step ") and max(small, large) >= SHOWN_SECONDS:
            print(f"| {step.removeprefix('step ')} | {small:.1f} | {large:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("duckdb", "pandas", "pandera", "pyarrow"))
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, {libraries}")
    with tempfile.TemporaryDirectory() as name:
        before, stolen, start = os.getloadavg()[0], stolen_seconds(), time.perf_counter()
        runs = measure(Path(name), options.data, options.rows, options.repeats)
        size = Path(name, "costs.csv").stat().st_size / 1e6
    print(f"{options.rows:,} rows, {size:.0f} MB")
    print(f"Load average: {before:.1f} before, {os.getloadavg()[0]:.1f} after")
    share = (stolen_seconds() - stolen) / (time.perf_counter() - start) / (os.cpu_count() or 1)
    print(f"Processor time taken by the host: {share:.1%}")
    report(runs)


if __name__ == "__main__":
    main()
