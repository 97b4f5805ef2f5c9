"""Fetches a cost database, which is one file."""

from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.reading.workbooks import Workbook, is_workbook
from hydrocost.sources.fetching.installing import Draft, Fetched, install
from hydrocost.sources.folders import sha256_of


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
    return install(draft, "A copy that the user supplied, which is not the edition that hydrocost pins.")


def _sheet(file: Path, usual: tuple[str, ...], origin: str) -> str | None:
    try:
        names = Workbook(file).names
    except InputError as error:
        raise InputError(f"{origin} cannot be read: {error}") from error
    return next((name for name in usual if name in names), None)
