"""The method `world_bank`, which fetches its series. A country's values in one all come from one edition."""

import logging
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.money.currency_history import tenders
from hydrocost.reading.tables import ReadOptions, read_table
from hydrocost.sources.fetching.copies import Copy, make_scratch_path, unzip
from hydrocost.sources.fetching.download import DownloadError
from hydrocost.sources.fetching.draft import Draft
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.fetching.world_bank_api import SeriesRefusedError, download_series
from hydrocost.sources.folders import sha256_of
from hydrocost.sources.layouts.wdi import (
    COUNTRY,
    INDICATOR_HEADERS,
    INDICATORS,
    PRICE_LEVELS,
    select_newest,
    values_in,
)

_LAYOUT = "wdi"
_HEADER_WITHIN_LINES = 10
# A file with fewer of the countries than this is an extract, not another edition of the whole.
_WHOLE_SHARE = 0.9
_COUNTRIES_NAMED = 30

log = logging.getLogger("hydrocost.progress")


@dataclass(frozen=True, eq=False)
class _Edition:
    indicator: str
    copy: Copy
    header_row: int
    # country and year, for each value.
    values: pd.DataFrame
    # Whether the workspace has the file already.
    is_held: bool = False

    @property
    def reach(self) -> tuple[int, int]:
        """The last year, then the number of values: the greater is the newer."""
        return max(self.values["year"], default=0), len(self.values)


def fill(draft: Draft, given: list[Path], settings: FetchSettings, *, named: bool) -> None:
    """Put the series in the draft, with a table for each file. The series that are not given stay."""
    editions = _find_given(draft, given) if given else _download(draft, settings)
    tables = [table for table in draft.present.descriptor.tables if table.layout == _LAYOUT]
    for indicator in sorted({edition.indicator for edition in editions}):
        held = [table.file for table in tables if table.options.get("indicator") == indicator]
        offered = [edition for edition in editions if edition.indicator == indicator]
        _put_series(draft, _choose_editions(_read_held(draft, held, indicator), offered), held)
    for table in tables:
        if "indicator" not in table.options:  # It stood for the files before the first fetch.
            draft.text.drop_table(table.file)
    present = [table.get("options", {}).get("indicator") for table in draft.text.tables]
    if PRICE_LEVELS.keys() & present:  # Either is enough.
        present += PRICE_LEVELS
    if absent := [code for code in INDICATORS if code not in present]:
        log.info("Not yet in the workspace: %s", ", ".join(absent))


def _download(draft: Draft, settings: FetchSettings) -> list[_Edition]:
    url = settings.get_url(draft.present.id) or draft.spec.url
    editions: list[_Edition] = []
    failures: list[DownloadError] = []
    for indicator in INDICATORS:
        file = make_scratch_path(draft.scratch, f"{indicator}.csv")
        try:
            download_series(url, indicator, file, settings)
        except DownloadError as error:
            if indicator not in PRICE_LEVELS:
                raise
            log.info("%s was not fetched: %s", indicator, error)
            failures.append(error)
        else:
            editions += _find_editions(Copy(file, f"The API's {indicator}"))
    if len(failures) == len(PRICE_LEVELS):
        # No conversion rests on price levels, so their withdrawal must not cost the other series.
        if faults := [error for error in failures if not isinstance(error, SeriesRefusedError)]:
            raise faults[0]
        log.warning(
            "The price level ratio was not fetched: the API has neither %s", " nor ".join(PRICE_LEVELS)
        )
    return editions


def _find_given(draft: Draft, given: list[Path]) -> list[_Edition]:
    editions = []
    for path in given:
        found = [edition for copy in _list_copies(draft, path) for edition in _find_editions(copy)]
        if not found and not (path.name.startswith("Metadata_") and len(given) > 1):
            raise InputError(
                f"{path} holds none of the series {', '.join(INDICATORS)}. A CSV file needs the column "
                f"{COUNTRY!r}, and either a column for each year or 'Year' and 'Value'"
            )
        editions += found
    if not editions:
        raise InputError(f"The files hold none of the series {', '.join(INDICATORS)}")
    return editions


def _read_held(draft: Draft, names: list[str], indicator: str) -> list[_Edition]:
    """Read the workspace's files of a series. A damaged one is left out, so that fetching again mends it."""
    files = [draft.target / name for name in names]
    whole = [file for file in files if file.is_file() and sha256_of(file) == draft.find_checksum(file.name)]
    editions = [edition for file in whole for edition in _find_editions(Copy(file, str(file)), indicator)]
    return [replace(edition, is_held=True) for edition in editions]


def _put_series(draft: Draft, chosen: list[_Edition], held: list[str]) -> None:
    """Put in the chosen files. A new one takes over the table of one that goes, with its keeper's rules."""
    leaving = [name for name in held if name not in (one.copy.file.name for one in chosen if one.is_held)]
    for edition in chosen:
        if edition.is_held:
            continue
        checksum = sha256_of(edition.copy.file)
        # A file that is fetched again goes back to its own table.
        leaving.sort(key=lambda name: draft.find_checksum(name) == checksum)
        earlier = leaving.pop() if leaving else None
        name = draft.put(edition.copy, f"{edition.indicator.lower()}.csv", in_place_of=earlier)
        if not earlier:
            draft.text.add_table(name, _LAYOUT, indicator=edition.indicator)
        table = next(table for table in draft.text.tables if table["file"] == name)
        draft.text.set_reading(table, header_row=edition.header_row, header_rows=1)
    for name in leaving:
        draft.text.drop_table(name)


def _choose_editions(held: list[_Edition], offered: list[_Edition]) -> list[_Edition]:
    """Picks the files of one series to keep, and says what is lost.

    A whole edition replaces all that came before it. An extract replaces only the extracts that it covers.
    """
    kept = held
    for edition in sorted(offered, key=lambda one: one.reach):
        own, known = _list_countries([edition]), _list_countries(kept)
        if len(own & known) >= _WHOLE_SHARE * len(known):
            others = []
        else:
            others = [other for other in kept if not _list_countries([other]) <= own]
            log.info(
                "%s has %d of the %d countries of %s. The others keep their series from the fuller file.",
                edition.copy.origin, len(own), len(own | known), edition.indicator,
            )  # fmt: skip
        for other in kept:
            if other not in others and not other.is_held:
                log.info("%s is passed over for a later or fuller edition of the series", other.copy.origin)
        kept = [*others, edition]
    _warn_of_losses([*held, *offered], kept)
    return kept


def _list_countries(editions: list[_Edition]) -> set[str]:
    return {country for edition in editions for country in edition.values["country"].unique()}


def _warn_of_losses(editions: list[_Edition], kept: list[_Edition]) -> None:
    indicator = kept[0].indicator
    offered = pd.concat([edition.values for edition in editions]).drop_duplicates()
    used = pd.concat(
        [one.values.assign(file=str(one.copy.file), indicator=indicator) for one in kept], ignore_index=True
    )
    joined = offered.merge(used[select_newest(used)], how="left")
    lost = joined[joined["file"].isna()].groupby("country").size()
    gone = ~lost.index.isin(used["country"])
    if gone.any():
        log.warning("The edition of %s now in use lacks %s", indicator, _name_some(list(lost.index[gone])))
    if not gone.all():
        years = [f"{country} ({count})" for country, count in lost[~gone].items()]
        log.warning("The edition of %s now in use has fewer years for %s", indicator, _name_some(years))


def _name_some(countries: list[str]) -> str:
    more = len(countries) - _COUNTRIES_NAMED
    return ", ".join(countries[:_COUNTRIES_NAMED]) + (f" and {more} more" if more > 0 else "")


def _list_copies(draft: Draft, path: Path) -> Iterator[Copy]:
    """List the files that may hold a series: the file itself, or those of a folder or a zip archive."""
    if path.is_dir():
        for file in sorted(path.rglob("*")):
            hidden = any(part.startswith(".") for part in file.relative_to(path).parts)
            if file.is_file() and file.suffix.lower() in (".csv", ".zip") and not hidden:
                yield from _list_copies(draft, file)
    elif path.suffix.lower() == ".zip" or zipfile.is_zipfile(path):
        yield from unzip(Copy(path, str(path)), lambda name: name.lower().endswith(".csv"), draft.scratch)
    else:
        yield Copy(path, str(path))


def _header_row(file: Path) -> int | None:
    with file.open("rb") as opened:
        lines = opened.read(65_536).decode(errors="replace").splitlines()[:_HEADER_WITHIN_LINES]
    # The World Bank's metadata files have a country code too, but no years.
    headers = (COUNTRY in line and re.search(r"\b(Year|\d{4})\b", line) for line in lines)
    return next((number for number, is_header in enumerate(headers, 1) if is_header), None)


def _find_editions(copy: Copy, *indicators: str) -> Iterator[_Edition]:
    """Yields the series that a file holds, of those given or else of all."""
    file, origin = copy
    header_row = _header_row(file)
    if header_row is None:
        return
    text = read_table(file, ReadOptions(header_row=header_row, header_rows=1)).cells
    named = text.columns.isin(INDICATOR_HEADERS).any()
    for indicator in indicators or (INDICATORS if named else _named_by(origin)):
        values = values_in(text, indicator, origin)
        values = values.assign(year=pd.to_numeric(values["year"], errors="coerce")).dropna(subset="year")
        if len(values):
            countries = [code for code in values["country"].dropna().unique() if tenders(code)]
            values = values.loc[values["country"].isin(countries), ["country", "year"]]
            yield _Edition(indicator, copy, header_row, values)


def _named_by(origin: str) -> tuple[str]:
    """The long layout names its series only in its path, as pa.nus.fcrf.csv or pa.nus.fcrf/data.csv."""
    for part in reversed(Path(origin).absolute().parts[-2:]):
        for indicator in INDICATORS:
            # FP.CPI.TOTL.ZG is inflation, not the index.
            if re.search(re.escape(indicator) + r"($|\.CSV$|[^.A-Z])", part.upper()):
                return (indicator,)
    names = ", ".join(f"{indicator.lower()}.csv" for indicator in INDICATORS)
    raise InputError(f"{origin} does not say which series it holds. Rename it to one of {names}")
