"""Lays out the page's charts, which its template draws as SVG, so that they print and need no script."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydrocost.economics.finance.wording import Figures

Chart = dict[str, Any]

WIDTH, HEIGHT = 400, 210
_TORNADO_ROW = 25


@dataclass(frozen=True)
class Scale:
    """Maps values to places, from one round tick to another."""

    ticks: Sequence[float]
    start: float
    end: float

    @classmethod
    def fit(cls, values: Sequence[float], start: float, end: float) -> "Scale":
        low, high = min(values), max(values)
        rough = (high - low or 1) / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * multiple for multiple in (1, 2, 5, 10) if power * multiple >= rough)
        first = math.floor(low / step)
        return cls(
            [tick * step for tick in range(first, max(math.ceil(high / step), first + 1) + 1)], start, end
        )

    def place(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)


def lay_out_columns(years: Sequence[int], values: Sequence[float], mark: float = 0.0) -> Chart:
    """A column for each year, with a line at `mark`, below which a column is flagged."""
    left, scale = 40, Scale.fit([0, mark, *values], HEIGHT - 30, 18)
    pitch, zero = (WIDTH - left - 6) / len(years), scale.place(0)
    every = next(step for step in (1, 5, 10, 50) if len(years) / step <= 16)
    return {
        "left": left,
        "mark": scale.place(mark),
        "width": round(0.76 * pitch, 1),
        "has_labels": len(years) <= 15,
        "ticks": [(scale.place(tick), f"{tick:z,g}") for tick in scale.ticks],
        "columns": [
            {
                "x": round(left + (place + 0.5) * pitch, 1),
                "top": min(scale.place(value), zero),
                "height": round(abs(scale.place(value) - zero), 1),
                "year": "" if year % every else year,
                "value": value,
                "is_below": value < mark,
            }
            for place, (year, value) in enumerate(zip(years, values, strict=True))
        ],
    }


def lay_out_tornado(rows: Sequence[Figures], base: float | None) -> Chart | None:
    """Bars from the base case's equity IRR to that at each end of each input."""
    rows = [row for row in rows if None not in (row["low"]["equity_irr"], row["high"]["equity_irr"])]
    if base is None or not rows:
        return None
    rates = [row[side]["equity_irr"] for row in rows for side in ("low", "high")]
    scale = Scale.fit([base, *rates], 250, 2 * WIDTH - 50)
    middle = scale.place(base)

    def lay_out_bar(end: Figures, is_worse: bool) -> Chart:
        place = scale.place(end["equity_irr"])
        return {
            "x": min(place, middle),
            "width": round(abs(place - middle), 1),
            "is_worse": is_worse,
            "label_x": min(place, middle) - 5 if is_worse else max(place, middle) + 5,
            "rate": end["equity_irr"],
        }

    laid = []
    for place, row in enumerate(rows):
        worse, better = sorted((row["low"], row["high"]), key=lambda end: end["equity_irr"])
        laid.append(
            {
                "y": 22 + place * _TORNADO_ROW,
                "input": row["input"],
                "changes": f"{worse['change']} / {better['change']}",
                "bars": [lay_out_bar(worse, True), lay_out_bar(better, False)],
            }
        )
    return {"rows": laid, "middle": middle, "base": base, "height": 24 + len(rows) * _TORNADO_ROW}
