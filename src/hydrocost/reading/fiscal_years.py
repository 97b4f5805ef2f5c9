"""The calendar year that holds most of a country's fiscal year.

fiscal_year_ends.csv has the governments' year ends, after the CIA's World Factbook. The changes in
Afghanistan, Indonesia, Malawi and Myanmar are model-labelled. `from_year` is the year in which the first
fiscal year with that end began.
"""

import csv
import functools
from importlib.resources import files

# July to June has six months in each year, and takes the later one, as in the World Bank's series.
_MID_YEAR = "06-30"


@functools.cache
def _read_year_ends() -> list[dict[str, str]]:
    text = files("hydrocost.reading").joinpath("fiscal_year_ends.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@functools.cache
def find_main_year(start_year: int, place: str | None) -> int:
    """Finds the calendar year that holds most of the fiscal year beginning in `start_year`.

    `place` is a country or its own currency. Where its year end is not known, the later year is taken.
    """
    ends = [
        row["year_end"]
        for row in _read_year_ends()
        if place and place in (row["country"], row["currency"]) and int(row["from_year"] or 0) <= start_year
    ]
    return start_year if ends and ends[-1] < _MID_YEAR else start_year + 1
