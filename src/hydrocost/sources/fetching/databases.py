"""Fetches a cost database, which is one file."""

import logging
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.workbooks import Workbook, is_workbook
from hydrocost.sources.fetching.download import DownloadError, download
from hydrocost.sources.fetching.installing import Draft, Fetched, install
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.folders import sha256_of

_USERS_EDITION = "A copy that the user chose, which is not the edition that hydrocost pins."

log = logging.getLogger("hydrocost.progress")


def download_database(draft: Draft, settings: FetchSettings, *, keep_other_edition: bool) -> Fetched:
    source_id = draft.public.id
    url, expected = settings.url(source_id), settings.sha256(source_id)
    held = [draft.target / table["file"] for table in draft.earlier]
    if keep_other_edition and held and not held[0].stem.endswith(expected[:8]):
        log.info("Keeping the edition that you supplied. `hydrocost fetch %s` replaces it.", source_id)
        for table in draft.earlier:
            draft.keep(table)
        return install(draft, _USERS_EDITION)
    log.info("Downloading %s", url)
    file = draft.scratch("download")
    download(url, file, settings)
    if (found := sha256_of(file)) != expected:
        raise DownloadError(
            f"{url} gave {file.stat().st_size:,} bytes with the checksum {found}, not {expected}. "
            f"If you trust another edition, take it with `hydrocost fetch {source_id} --from FILE`"
        )
    return take_database(draft, [file], url)


def take_database(draft: Draft, files: list[Path], origin: str | None = None) -> Fetched:
    public = draft.public
    if len(files) != 1 or files[0].is_dir():
        raise InputError(f"{public.id} is one file: give --from once, with a file")
    (file,) = files
    origin = origin or str(file)
    pinned = sha256_of(file) == public.sha256
    if is_workbook(file):
        sheet = _sheet(file, public.sheets, origin)
        suffix = file.suffix.lower() if file.suffix.lower() in (".xls", ".ods") else ".xlsx"
        draft.add(file, public.id, suffix, origin, **({"read": {"sheet": sheet}} if sheet else {}))
    else:
        draft.add(file, public.id, ".csv", origin)
    if pinned:
        return install(draft, f"A third party's copy, not compared with the publisher's file: {public.url}")
    return install(draft, _USERS_EDITION)


def _sheet(file: Path, usual: tuple[str, ...], origin: str) -> str | None:
    try:
        names = Workbook(file).names
    except InputError as error:
        raise InputError(f"{origin} cannot be read: {error}") from error
    return next((name for name in usual if name in names), None)
