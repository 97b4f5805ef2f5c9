"""Fetches a cost database, which is one file or a few."""

import logging
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.workbooks import Workbook, is_workbook
from hydrocost.sources.fetching.download import DownloadError, download
from hydrocost.sources.fetching.installing import Draft, Fetched, install
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.folders import sha256_of

_USERS_EDITION = "A copy that the user chose, which is not the edition that hydrocost pins."
_THIRD_PARTYS_COPY = "A third party's copy, not compared with the publisher's files."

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
    return take_database(draft, [_download_pinned(draft, url, expected, settings)], url)


def _download_pinned(draft: Draft, url: str, expected: str, settings: FetchSettings) -> Path:
    log.info("Downloading %s", url)
    file = draft.scratch("download")
    download(url, file, settings)
    if (found := sha256_of(file)) != expected:
        raise DownloadError(
            f"{url} gave {file.stat().st_size:,} bytes with the checksum {found}, not {expected}. "
            f"If you trust another edition, take it with `hydrocost fetch {draft.public.id} --from "
            f"{'FOLDER' if draft.public.files else 'FILE'}`"
        )
    return file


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


def download_files(draft: Draft, settings: FetchSettings, *, keep_other_edition: bool) -> Fetched:
    """Download a source of several files."""
    public = draft.public
    if keep_other_edition and draft.earlier:
        table = draft.earlier[0]
        held = [table["file"], *(table.get("options", {}).get(file.role, "") for file in public.files[1:])]
        if not all(file.sha256[:8] in name for file, name in zip(public.files, held, strict=True)):
            log.info("Keeping the edition that you supplied. `hydrocost fetch %s` replaces it.", public.id)
            return _install_files(draft, [(draft.target / name, name) for name in held])
    urls = [f"{settings.url(public.id).rstrip('/')}/{file.path}" for file in public.files]
    return _install_files(
        draft,
        [
            (_download_pinned(draft, url, file.sha256, settings), url)
            for file, url in zip(public.files, urls, strict=True)
        ],
    )


def take_files(draft: Draft, copies: list[Path]) -> Fetched:
    """Take a source of several files from the user's folder, or from the files themselves."""
    found = [file for copy in copies for file in (sorted(copy.iterdir()) if copy.is_dir() else [copy])]
    by_name = {file.name.lower(): file for file in found}
    names = [file.name for file in draft.public.files]
    if absent := [name for name in names if name.lower() not in by_name]:
        raise InputError(
            f"{', '.join(map(str, copies))} lacks {' and '.join(absent)}. "
            f"Give --from a folder that holds {', '.join(names)}"
        )
    return _install_files(draft, [(file := by_name[name.lower()], str(file)) for name in names])


def _install_files(draft: Draft, copies: list[tuple[Path, str]]) -> Fetched:
    """`copies` has each pinned file's copy, and what the user knows it as."""
    pairs = list(zip(draft.public.files, copies, strict=True))
    pinned = all(sha256_of(copy) == file.sha256 for file, (copy, _) in pairs)
    (first, (table, table_origin)), *others = pairs
    options = {file.role: draft.copy(copy, file.role, ".csv", origin) for file, (copy, origin) in others}
    draft.add(table, first.role, ".csv", table_origin, options=options)
    return install(draft, _THIRD_PARTYS_COPY if pinned else _USERS_EDITION)


def _sheet(file: Path, usual: tuple[str, ...], origin: str) -> str | None:
    try:
        names = Workbook(file).names
    except InputError as error:
        raise InputError(f"{origin} cannot be read: {error}") from error
    return next((name for name in usual if name in names), None)
