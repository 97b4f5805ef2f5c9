"""Fetches the World Bank's series. Each comes whole from one edition, and replaces only itself."""

import logging
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.tables import ReadOptions, read_table
from hydrocost.sources.fetching.download import MAX_BYTES
from hydrocost.sources.fetching.installing import Draft, Fetched, install
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.fetching.world_bank_api import download_series
from hydrocost.sources.layouts.wdi import COUNTRY, INDICATOR_HEADERS, INDICATORS, values_in

_HEADER_WITHIN_LINES = 10

log = logging.getLogger("hydrocost.progress")


class _Edition(NamedTuple):
    indicator: str
    file: Path
    origin: str
    header_row: int = 1
    # The last year, then the number of values: the greater is the newer.
    reach: tuple[int, int] = (0, 0)


def download_world_bank(draft: Draft, settings: FetchSettings) -> Fetched:
    editions = [_Edition(code, draft.scratch(f"{code}.csv"), f"The API's {code}") for code in INDICATORS]
    for edition in editions:
        download_series(edition.indicator, edition.file, settings)
    return _install(draft, editions)


def take_world_bank(draft: Draft, copies: list[Path]) -> Fetched:
    newest: dict[str, _Edition] = {}
    for copy in copies:
        found = [edition for file, origin in _files(draft, copy) for edition in _editions(file, origin)]
        if not found and not (copy.name.startswith("Metadata_") and len(copies) > 1):
            raise InputError(
                f"{copy} holds none of the series {', '.join(INDICATORS)}. A CSV file needs the column "
                f"{COUNTRY!r}, and either a column for each year or 'Year' and 'Value'"
            )
        for edition in found:
            rival = newest.setdefault(edition.indicator, edition)
            if rival is not edition:
                older, newest[edition.indicator] = sorted((edition, rival), key=lambda one: one.reach)
                log.info("%s is passed over for a later or fuller edition of the series", older.origin)
    if not newest:
        raise InputError(f"The files hold none of the series {', '.join(INDICATORS)}")
    return _install(draft, list(newest.values()))


def _install(draft: Draft, editions: list[_Edition]) -> Fetched:
    for indicator, file, origin, header_row, _ in editions:
        read = {"header_row": header_row, "header_rows": 1}
        draft.add(file, indicator.lower(), ".csv", origin, read=read, options={"indicator": indicator})
    held = {edition.indicator for edition in editions}
    for table in draft.earlier:
        if (indicator := table.get("options", {}).get("indicator")) not in held:
            draft.keep(table)
            held.add(indicator)
    fetched = install(draft, "Rates are given by country, and are named by currency on reading.")
    if absent := [code for code in INDICATORS if code not in held]:
        log.info("Not yet in the workspace: %s", ", ".join(absent))
    return fetched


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


def _editions(file: Path, origin: str) -> Iterator[_Edition]:
    header_row = _header_row(file)
    if header_row is None:
        return
    text = read_table(file, ReadOptions(header_row=header_row, header_rows=1)).cells
    indicators = INDICATORS if text.columns.isin(INDICATOR_HEADERS).any() else _named_by(origin)
    for indicator in indicators:
        years = pd.to_numeric(values_in(text, indicator, origin)["year"], errors="coerce").dropna()
        if len(years):
            yield _Edition(indicator, file, origin, header_row, (int(years.max()), len(years)))


def _named_by(origin: str) -> tuple[str]:
    """The long layout names its series only in its path, as pa.nus.fcrf.csv or pa.nus.fcrf/data.csv."""
    for part in reversed(Path(origin).absolute().parts[-2:]):
        for indicator in INDICATORS:
            # FP.CPI.TOTL.ZG is inflation, not the index.
            if re.search(re.escape(indicator) + r"($|\.CSV$|[^.A-Z])", part.upper()):
                return (indicator,)
    names = ", ".join(f"{indicator.lower()}.csv" for indicator in INDICATORS)
    raise InputError(f"{origin} does not say which series it holds. Rename it to one of {names}")
