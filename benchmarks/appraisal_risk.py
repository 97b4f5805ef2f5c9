"""Times `hydrocost appraise` plain, with a cash flow, and with 10,000 draws of risk.

python benchmarks/appraisal_risk.py

It exits with 1 if the draws add more than twice the time of the plain command.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

MOST_ADDED = 2
ROUNDS = 15
PLANT = "--capital 9e8 --capacity 5MW --annual-energy 28e6 --om-share 1.25% --years 30 --discount-rate 7%"
OPTIONS = {
    "plain": f"{PLANT} --tariff 6",
    "cash flow": f"{PLANT} --preset nepal --finance draws=0",
    "10,000 draws": f"{PLANT} --preset nepal --finance draws=10000",
}


def time_commands() -> dict[str, float]:
    """Gives median seconds. The commands take turns, so that a busy machine slows them alike."""
    hydrocost = Path(sys.executable).with_name("hydrocost")
    seconds: dict[str, list[float]] = {name: [] for name in OPTIONS}
    for _ in range(ROUNDS):
        for name, options in OPTIONS.items():
            start = time.perf_counter()
            subprocess.run([hydrocost, "appraise", *options.split()], check=True, capture_output=True)
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def main() -> None:
    seconds = time_commands()
    for name, taken in seconds.items():
        print(f"{name:13} {taken:.3f} s  {taken / seconds['plain']:.2f} x")
    added = (seconds["10,000 draws"] - seconds["cash flow"]) / seconds["plain"]
    print(f"The draws add {added:.2f} times a plain appraisal.")
    if added > MOST_ADDED:
        sys.exit(f"That is more than {MOST_ADDED}.")


if __name__ == "__main__":
    main()
