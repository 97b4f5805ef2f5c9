"""Time and memory of a refresh, and the start-up of the quick commands, as ratios within one run.

    python benchmarks/refresh_speed.py --data FOLDER [--rows 1000000] [--repeats 3] [--cluster]

FOLDER holds copies of the public sources, as HYDROCOST_TEST_DATA does. Every measure is a process of its own.
Rounds take the measures in turn, for today's code and the last release's, and the median is reported.
It needs Linux or macOS, git history, and about 3 GB of temporary files a million rows.

--cluster also divides the rows among eight sources for Celery. It needs the `celery` extra, and the programs
of Redis and PostgreSQL, which it starts itself.
"""

import argparse
import json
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

import pandas as pd
from local_cluster import local_cluster

from hydrocost.sources.folders import find_packaged

HERE = Path(__file__).parent
HYDROCOST = [Path(sys.executable).with_name("hydrocost")]
LAST_RELEASE = "b9d9c2afd6c3919993e5054effca703cda8c7334"
NOT_IN_LAST_RELEASE = ("parivesh",)
# The names of that code's runs start with this.
EARLIER = "earlier "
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
CLUSTER_SOURCES = 8
# Steps that add less are not listed.
SHOWN_SECONDS = 0.2

Figures = dict[str, float]
Runs = dict[str, list[Figures]]
Command = list[object]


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
            # On the cluster a step's name is followed by its worker's.
            if len(words := line.partition(", on ")[0].split()) == 1:
                marks.append((words[0], time.perf_counter()))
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
        if step == "staging":
            figures["through_sources"] = began - start
        if step == "core":
            figures["through_costs"] = ended - start
    return figures


def stolen_seconds() -> float:
    """The processor time that a virtual machine's host has given to others so far. 0 where it is not told."""
    counters = Path("/proc/stat")
    return int(counters.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if counters.exists() else 0


def unpack_last_release(folder: Path) -> Command:
    """Gives the command that runs the last release's code, with today's libraries."""
    archive, package = folder.with_suffix(".tar"), folder / "src" / "hydrocost"
    printed_by("git", "-C", HERE.parent, "archive", "--output", archive, LAST_RELEASE)
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    for name in ("pipelines", "raw", "schemas", "sql"):
        (folder / name).rename(package / name)
    return ["env", f"PYTHONPATH={package.parent}", *HYDROCOST]


def time_refresh(command: Command, workspace: Path, *options: str) -> Figures:
    # What the set-up wrote must not be flushed on the refresh's time.
    os.sync()
    figures = timed(*command, "refresh", *options, "--workspace", workspace)
    return figures | {"release": json.loads((workspace / "manifest.json").read_text())["release"]}


def copy_workspace(start_from: Path | None, workspace: Path) -> Path:
    shutil.rmtree(workspace, ignore_errors=True)
    if start_from:
        shutil.copytree(start_from, workspace, symlinks=True)
    return workspace


def fetch_public_sources(command: Command, workspace: Path, data: Path) -> None:
    """Makes a refreshed workspace with all the copies that the folder holds."""
    for folder in sorted(data.glob("*/")):
        source_id = "wdi" if folder.name == "price_levels" else folder.name
        if find_packaged(source_id) and (command == HYDROCOST or source_id not in NOT_IN_LAST_RELEASE):
            files = sorted(folder.iterdir())
            copy = files[0] if len(files) == 1 else folder
            printed_by(*command, "fetch", source_id, "--from", copy, "--workspace", workspace)
    time_refresh(command, workspace)


def add_ten_rows(command: Command, workspace: Path) -> None:
    """Adds recent whole-project costs, so that the models must be trained again."""
    draw, file = random.Random(0), workspace.with_name("ten rows.csv")
    rows = [
        f"Made-up {year},Nepal,{(kw := draw.randint(1_000, 40_000))},{kw * draw.randint(1_500, 2_500)},{year}"
        for year in range(2015, 2025)
    ]
    file.write_text("\n".join(["name,country,capacity (kW),cost (USD),year", *rows]))
    options = ("--scope", "whole_project", "--basis", "estimate", "--workspace", workspace)
    printed_by(*command, "add", file, *options)


def baseline(kind: str, file: Path) -> Figures:
    database = file.with_suffix(".duckdb")
    database.unlink(missing_ok=True)
    os.sync()
    return {"seconds": float(printed_by(sys.executable, HERE / "baselines.py", kind, file, database))}


def require_all_rows(workspace: Path, rows: int) -> None:
    """A refresh that lost the rows would be quick."""
    query = f"""SELECT (SELECT count(*) FROM costs WHERE source_id LIKE '{SOURCE}%'),
        sum(rows_refused), sum(rows_skipped) FROM sources WHERE source_id LIKE '{SOURCE}%'"""
    found = printed_by(*HYDROCOST, "sql", query, "--format", "csv", "--workspace", workspace)
    costs, refused, skipped = map(int, found.splitlines()[-1].split(","))
    if costs + refused + skipped != rows or costs < 0.99 * rows:
        sys.exit(f"Of {rows:,} rows, {costs:,} are costs, {refused:,} refused and {skipped:,} skipped.")


def measure(folder: Path, data: Path, rows: int, repeats: int) -> Runs:
    codes = {"": HYDROCOST, EARLIER: unpack_last_release(folder / "code")}
    # Both run from compiled code, as an installed package does.
    printed_by(sys.executable, "-m", "compileall", "-q", folder / "code", *(HERE.parent / n for n in CODE))
    file, runs = folder / "costs.csv", defaultdict(list)
    printed_by(sys.executable, HERE / "made_up_costs.py", file, rows)
    for prefix, command in codes.items():
        printed_by(*command, "add", file, "--name", SOURCE, "--workspace", folder / f"{prefix}added")
        fetch_public_sources(command, folder / f"{prefix}public", data)
    for _ in range(repeats):
        runs["pandas"].append(baseline("pandas", file))
        for prefix, command in codes.items():
            for name, start in (("bundled", None), ("whole", folder / f"{prefix}added")):
                workspace = copy_workspace(start, folder / f"{prefix}{name}")
                runs[prefix + name].append(time_refresh(command, workspace))
            # A shared machine's speed drifts, so each short baseline is timed next to its refresh.
            runs["duckdb"].append(baseline("duckdb", file))
        require_all_rows(folder / "whole", rows)
        for prefix, command in codes.items():
            workspace = copy_workspace(folder / f"{prefix}public", folder / f"{prefix}ten rows")
            add_ten_rows(command, workspace)
            os.sync()
            runs["libraries"].append(timed(sys.executable, "-c", LIBRARIES))
            runs[f"{prefix}ten rows"].append(time_refresh(command, workspace))
            runs["libraries"].append(timed(sys.executable, "-c", LIBRARIES))
            runs[f"{prefix}idle"].append(time_refresh(command, workspace))
            (workspace / "settings.toml").write_text("# A comment.\n")
            runs[f"{prefix}comment"].append(time_refresh(command, workspace))
        for name in ("bundled", "whole"):
            runs[f"unchanged {name}"].append(time_refresh(HYDROCOST, folder / name))
        for _ in range(QUICK_RUNS):
            runs["import"].append(timed(sys.executable, "-c", "import duckdb"))
            for name, arguments in QUICK.items():
                runs[name].append(timed(*HYDROCOST, "--workspace", folder / "bundled", *arguments))
    return runs


def measure_cluster(folder: Path, rows: int, repeats: int) -> Runs:
    """Times a full refresh of several large sources: in one process, on one worker, and on two."""
    added, runs, file = folder / "sources", defaultdict(list), folder / "all.csv"
    printed_by(sys.executable, HERE / "made_up_costs.py", file, rows)
    costs = pd.read_csv(file, dtype="str", keep_default_na=False)
    # Each has its own countries. Sources that share them spend their time in matching, on one worker.
    (countries,) = (costs[name] for name in costs if name.lower() == "country")
    for number, part in costs.groupby(countries.factorize()[0] % CLUSTER_SOURCES):
        part.to_csv(file, index=False)
        printed_by(*HYDROCOST, "add", file, "--name", f"{SOURCE}_{number}", "--workspace", added)
    for _ in range(repeats):
        runs["one process"].append(time_refresh(HYDROCOST, copy_workspace(added, folder / "shared")))
        for name, workers in (("one worker", 1), ("two workers", 2)):
            workspace = copy_workspace(added, folder / "shared")
            with local_cluster(workers) as addresses:
                runs[name].append(time_refresh([*addresses, *HYDROCOST], workspace, "--cluster"))
            require_all_rows(workspace, rows)
    return runs


def report(runs: Runs) -> None:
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
    for prefix in ("", EARLIER):
        line(f"{prefix}Refresh after ten rows, to the imports", of(f"{prefix}ten rows"), of("libraries"))
        releases = of(f"{prefix}comment", "release") - of(f"{prefix}idle", "release")
        comment = f"{prefix}Refresh after a comment ({releases:.0f} new releases), to an idle one"
        line(comment, of(f"{prefix}comment"), of(f"{prefix}idle"))
    line("Added to a full refresh, to the last release", more(), more(EARLIER))
    line(
        "Peak memory of that refresh in GB, to the same", *(of(f"{p}whole", "peak_gb") for p in ("", EARLIER))
    )
    line("Added to a full refresh, to DuckDB", more(), of("duckdb"))
    line("Ingestion through costs, to pandas", more(figure="through_costs"), of("pandas"))
    for name in ("unchanged bundled", "unchanged whole"):
        line(f"Refresh, {name}, to bundled", of(name), of("bundled"))
    for name in QUICK:
        line(f"{name}, to importing duckdb", of(name), of("import"))
    if "two workers" in runs:
        for other in ("one worker", "one process"):
            line(f"Eight sources on two workers, to {other}", of("two workers"), of(other))
            line("Of that, reading the sources", *(of(n, "through_sources") for n in ("two workers", other)))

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
    parser.add_argument("--cluster", action="store_true")
    options = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("duckdb", "pandas", "pandera", "pyarrow"))
    print(f"{os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, {libraries}")
    with tempfile.TemporaryDirectory() as name:
        before, stolen, start = os.getloadavg()[0], stolen_seconds(), time.perf_counter()
        runs = measure(Path(name), options.data, options.rows, options.repeats)
        if options.cluster:
            runs |= measure_cluster(Path(name), options.rows, options.repeats)
        size = Path(name, "costs.csv").stat().st_size / 1e6
    print(f"{options.rows:,} rows, {size:.0f} MB")
    print(f"Load average: {before:.1f} before, {os.getloadavg()[0]:.1f} after")
    share = (stolen_seconds() - stolen) / (time.perf_counter() - start) / (os.cpu_count() or 1)
    print(f"Processor time taken by the host: {share:.1%}")
    report(runs)


if __name__ == "__main__":
    main()
