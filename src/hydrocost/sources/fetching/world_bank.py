"""Fetches the World Bank's series. A country's values in a series all come from one edition."""

import logging
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.money.currency_history import tenders
from hydrocost.reading.tables import ReadOptions, read_table
from hydrocost.sources.fetching.download import MAX_BYTES
from hydrocost.sources.fetching.installing import Draft, Fetched, install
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

_HEADER_WITHIN_LINES = 10
# A file with fewer of the countries than this is an extract, not another edition of the whole.
_WHOLE_SHARE = 0.9
_COUNTRIES_NAMED = 30

log = logging.getLogger("hydrocost.progress")


@dataclass(frozen=True, eq=False)
class _Edition:
    indicator: str
    file: Path
    origin: str
    header_row: int
    # country and year, for each value.
    values: pd.DataFrame
    # Its entry in source.toml, if the workspace holds it already.
    table: dict[str, Any] | None = None

    @property
    def reach(self) -> tuple[int, int]:
        """The last year, then the number of values: the greater is the newer."""
        return max(self.values["year"], default=0), len(self.values)


def download_world_bank(draft: Draft, settings: FetchSettings) -> Fetched:
    editions: list[_Edition] = []
    for indicator in INDICATORS:
        file = draft.scratch(f"{indicator}.csv")
        try:
            download_series(indicator, file, settings)
        except SeriesRefusedError as error:
            # No conversion rests on this series, so its withdrawal must not cost the others.
            if indicator != PRICE_LEVELS:
                raise
            log.warning("The price level ratio was not fetched: %s", error)
            continue
        editions += _editions(file, f"The API's {indicator}")
    return _install(draft, editions)


def take_world_bank(draft: Draft, copies: list[Path]) -> Fetched:
    editions = []
    for copy in copies:
        found = [edition for file, origin in _files(draft, copy) for edition in _editions(file, origin)]
        if not found and not (copy.name.startswith("Metadata_") and len(copies) > 1):
            raise InputError(
                f"{copy} holds none of the series {', '.join(INDICATORS)}. A CSV file needs the column "
                f"{COUNTRY!r}, and either a column for each year or 'Year' and 'Value'"
            )
        editions += found
    if not editions:
        raise InputError(f"The files hold none of the series {', '.join(INDICATORS)}")
    return _install(draft, editions)


def _install(draft: Draft, editions: list[_Edition]) -> Fetched:
    given = {edition.indicator for edition in editions}
    for table in draft.earlier:
        if _get_indicator(table) not in given:
            draft.keep(table)
    for indicator in sorted(given):
        offered = [edition for edition in editions if edition.indicator == indicator]
        for edition in _choose_editions(_read_held(draft, indicator), offered):
            if edition.table:
                draft.keep(edition.table)
                continue
            read = {"header_row": edition.header_row, "header_rows": 1}
            options = {"indicator": indicator}
            draft.add(edition.file, indicator.lower(), ".csv", edition.origin, read=read, options=options)
    fetched = install(draft, "Rates are given by country, and are named by currency on reading.")
    if absent := [code for code in INDICATORS if code not in map(_get_indicator, draft.tables)]:
        log.info("Not yet in the workspace: %s", ", ".join(absent))
    return fetched


def _get_indicator(table: dict[str, Any]) -> str | None:
    indicator: str | None = table.get("options", {}).get("indicator")
    return indicator


def _read_held(draft: Draft, indicator: str) -> list[_Edition]:
    """Reads the workspace's files of a series. A damaged one is left out, so that fetching again mends it."""
    held = []
    for table in draft.earlier:
        file = draft.target / table["file"]
        if _get_indicator(table) == indicator and file.is_file() and sha256_of(file)[:8] in file.name:
            found = _editions(file, str(file), indicator)
            held += [replace(edition, table=table) for edition in found]
    return held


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
                edition.origin, len(own), len(own | known), edition.indicator,
            )  # fmt: skip
        for other in kept:
            if other not in others and not other.table:
                log.info("%s is passed over for a later or fuller edition of the series", other.origin)
        kept = [*others, edition]
    _warn_of_losses([*held, *offered], kept)
    return kept


def _list_countries(editions: list[_Edition]) -> set[str]:
    return {country for edition in editions for country in edition.values["country"].unique()}


def _warn_of_losses(editions: list[_Edition], kept: list[_Edition]) -> None:
    indicator = kept[0].indicator
    offered = pd.concat([edition.values for edition in editions]).drop_duplicates()
    used = pd.concat([one.values.assign(file=str(one.file)) for one in kept], ignore_index=True)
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


def _files(draft: Draft, copy: Path) -> Iterator[tuple[Path, str]]:
    """Each file that may hold a series, with the name that the user knows it by."""
    if copy.is_dir():
        for file in sorted(copy.rglob("*")):
            hidden = any(part.startswith(".") for part in file.relative_to(copy).parts)
            if file.is_file() and file.suffix.lower() in (".csv", ".zip") and not hidden:
                yield from _files(draft, file)
    elif copy.suffix.lower() == ".zip" or zipfile.is_zipfile(copy):
        yield from _unzipped(draft, copy)
    else:
        yield copy, str(copy)


def _unzipped(draft: Draft, archive: Path) -> Iterator[tuple[Path, str]]:
    try:
        with zipfile.ZipFile(archive) as packed:
            members = [item for item in packed.infolist() if item.filename.lower().endswith(".csv")]
            if sum(member.file_size for member in members) > MAX_BYTES:
                raise InputError(
                    f"{archive} unpacks to over {MAX_BYTES / 1e6:g} MB; take one series at a time"
                )
            for member in members:
                # A member's own name is never a path to write to.
                file = draft.scratch("unzipped.csv")
                file.write_bytes(packed.read(member))
                yield file, f"{archive}/{member.filename}"
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{archive} is not a readable zip file ({error})") from error


def _header_row(file: Path) -> int | None:
    with file.open("rb") as opened:
        lines = opened.read(65_536).decode(errors="replace").splitlines()[:_HEADER_WITHIN_LINES]
    # The World Bank's metadata files have a country code too, but no years.
    headers = (COUNTRY in line and re.search(r"\b(Year|\d{4})\b", line) for line in lines)
    return next((number for number, is_header in enumerate(headers, 1) if is_header), None)


def _editions(file: Path, origin: str, *indicators: str) -> Iterator[_Edition]:
    """Yields the series that a file holds, of those given or else of all."""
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
            yield _Edition(indicator, file, origin, header_row, values)


def _named_by(origin: str) -> tuple[str]:
    """The long layout names its series only in its path, as pa.nus.fcrf.csv or pa.nus.fcrf/data.csv."""
    for part in reversed(Path(origin).absolute().parts[-2:]):
        for indicator in INDICATORS:
            # FP.CPI.TOTL.ZG is inflation, not the index.
            if re.search(re.escape(indicator) + r"($|\.CSV$|[^.A-Z])", part.upper()):
                return (indicator,)
    names = ", ".join(f"{indicator.lower()}.csv" for indicator in INDICATORS)
    raise InputError(f"{origin} does not say which series it holds. Rename it to one of {names}")
