"""The report's size and the time to write it, in refreshed workspaces, as ratios to the first.

python benchmarks/report_size.py WORKSPACE...

It exits with 1 if a report is 10 MB or more.
"""

import sys
import time

from hydrocost.reports.page.rendering import render_page
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

MOST_BYTES, ROUNDS = 10_000_000, 3


def main(folders: list[str]) -> int:
    times, sizes = [], []
    print("    costs    refused    MB  seconds  ratio")
    for folder in folders:
        with open_warehouse(Workspace.locate(folder)) as connection:
            rounds = []
            for _ in range(ROUNDS):
                start = time.perf_counter()
                size = len(render_page(connection).encode())
                rounds.append(time.perf_counter() - start)
            costs, refused = (len(connection.table(name)) for name in ("costs", "quarantine"))
        times.append(min(rounds))
        sizes.append(size)
        print(f"{costs:9,} {refused:10,} {size / 1e6:5.1f} {times[-1]:8.1f} {times[-1] / times[0]:6.1f}")
    return int(max(sizes) >= MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
