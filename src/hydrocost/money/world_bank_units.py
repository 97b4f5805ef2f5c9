"""The years in which a World Bank series is not in the unit of its other years."""

import csv
from importlib.resources import files
from typing import NamedTuple


class UnitFault(NamedTuple):
    country: str
    from_year: int
    to_year: int
    # Only values above this are at fault, so an edition that has mended them is left alone.
    above: float
    # What puts a value in the series' own unit. None where that is not known.
    factor: float | None
    reason: str


def list_unit_faults(indicator: str) -> list[UnitFault]:
    text = files("hydrocost.money").joinpath("world_bank_units.csv").read_text(encoding="utf-8")
    return [
        UnitFault(
            row["country"],
            int(row["from_year"]),
            int(row["to_year"]),
            float(row["above"]),
            float(row["factor"]) if row["factor"] else None,
            row["reason"],
        )
        for row in csv.DictReader(text.splitlines())
        if row["indicator"] == indicator
    ]
