"""Reads a whole series from the World Bank's paged API, version 2."""

import csv
import json
import logging
from pathlib import Path
from typing import Any, NamedTuple

from hydrocost.sources.fetching.download import DownloadError, download
from hydrocost.sources.fetching.settings import FetchSettings

log = logging.getLogger("hydrocost.progress")


class SeriesRefusedError(DownloadError):
    """The API answered with an error or with no values, as it does for a series that it has withdrawn."""


class _Page(NamedTuple):
    number: int
    pages: int
    total: int
    updated: str
    # Country code, country name, year and value.
    rows: list[tuple[str, str, str, Any]]


def download_series(root_url: str, indicator: str, target: Path, settings: FetchSettings) -> None:
    """Writes the series in the long layout, in an order that does not depend on the paging."""
    address = f"{root_url.rstrip('/')}/country/all/indicator/{indicator}"

    def page(number: int) -> _Page:
        url = f"{address}?format=json&per_page={settings.page_size}&page={number}"
        download(url, target, settings, is_whole=_is_whole)
        found = _parsed(target.read_bytes(), url, indicator)
        if found.number != number:
            raise DownloadError(f"{url} answered with page {found.number}")
        log.info("%s: page %d of %d", indicator, number, found.pages)
        return found

    first = page(1)
    rows = list(first.rows)
    for number in range(2, first.pages + 1):
        later = page(number)
        if (later.total, later.updated) != (first.total, first.updated):
            raise DownloadError(f"{indicator} was updated while its pages were read; fetch it again")
        rows += later.rows
    distinct = len({row[:3] for row in rows})
    if not distinct == len(rows) == first.total:
        raise DownloadError(f"{address} promised {first.total:,} rows and gave {distinct:,} different ones")
    filled = sorted(row for row in rows if row[3] is not None)
    if not filled:
        raise SeriesRefusedError(f"{address} has no values")
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["Indicator Code", "Country Code", "Country Name", "Year", "Value"])
        writer.writerows((indicator, *row) for row in filled)


def _is_whole(body: bytes) -> bool:
    """False for JSON that stops short. What is no JSON at all is for the parser to describe."""
    try:
        json.loads(body)
    except ValueError:
        return body.lstrip()[:1] not in (b"", b"[")
    return True


def _parsed(body: bytes, url: str, indicator: str) -> _Page:
    try:
        head, *rest = json.loads(body)
        # Errors come with HTTP 200.
        if "message" in head:
            said = [": ".join(filter(None, map(part.get, ("key", "value")))) for part in head["message"]]
            raise SeriesRefusedError(f"{url} answered with an error: {'; '.join(said)[:300]}")
        if not rest[0]:
            raise SeriesRefusedError(f"{url} has no rows")
        if any(row.get("indicator", {}).get("id", indicator) != indicator for row in rest[0]):
            raise DownloadError(f"{url} answered with another series")
        rows = [
            (
                str(row["countryiso3code"] or ""),
                str(row.get("country", {}).get("value", "")),
                str(row["date"]),
                row["value"],
            )
            for row in rest[0]
        ]
        # The paging numbers are sometimes strings.
        return _Page(int(head["page"]), int(head["pages"]), int(head["total"]), head.get("lastupdated"), rows)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        start = f"it begins {body[:80].decode(errors='replace')!r}" if body.strip() else "it is empty"
        raise DownloadError(f"{url} did not answer in the API's JSON: {start}") from error
