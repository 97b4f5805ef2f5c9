"""Describes charts for static/chart.js, which draws them at the reader's width."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from hydrocost.reports.page.queries import Row

Chart = dict[str, Any]
# As many as chart.js has colours and shapes.
MAX_SERIES = 7


def round_for_json(value: float | None, digits: int = 4) -> float | None:
    """Round to a few significant digits, which keeps the JSON short."""
    if value is None:
        return None
    value = float(f"{value:.{digits}g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def axis(label: str, log: bool = True, **options: Any) -> dict[str, Any]:
    return {"label": label, "log": log, **options}


def capacity_axis() -> dict[str, Any]:
    return axis("Capacity (kW)")


def scatter_series(
    found: Iterable[Row], x: str, y: str, name_of: Callable[[Row], str] = lambda row: row["source_id"]
) -> list[dict[str, Any]]:
    """Group points into series, the largest first so that it is drawn below the others."""
    groups = defaultdict(list)
    for row in found:
        groups[name_of(row)].append([round_for_json(row[x]), round_for_json(row[y]), row.get("project_name")])
    ranked = sorted(groups.items(), key=lambda group: (-len(group[1]), group[0]))
    if len(ranked) > MAX_SERIES:
        rest = ranked[MAX_SERIES - 1 :]
        ranked[MAX_SERIES - 1 :] = [
            (f"{len(rest)} others", [point for _, points in rest for point in points])
        ]
    return [{"name": name, "points": points} for name, points in ranked]
