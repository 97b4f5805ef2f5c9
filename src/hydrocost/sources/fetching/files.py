"""The usual method of fetching: a source is one file or a few, each at its own address."""

import logging
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from hydrocost.errors import InputError
from hydrocost.reading.workbooks import Workbook, is_workbook
from hydrocost.sources.descriptor import Descriptor, RemoteFile
from hydrocost.sources.fetching.copies import Copy, make_scratch_path, unzip
from hydrocost.sources.fetching.download import DownloadError, download
from hydrocost.sources.fetching.draft import Draft
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.folders import find_packaged, sha256_of

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
# Such files may be zip archives inside, but are read as they are.
_PACKED_SUFFIXES = (*_WORKBOOK_SUFFIXES, ".docx")
_USERS_EDITION = "A copy that the user chose, which is not the edition that hydrocost pins."

log = logging.getLogger("hydrocost.progress")


def fill(draft: Draft, given: list[Path], settings: FetchSettings, *, named: bool) -> None:
    """Put the source's files in the draft. Unless it is `named`, an edition that is not pinned stays."""
    files = draft.present.descriptor.fetched_files
    if sha256 := settings.get_sha256(draft.present.id):
        files = {name: remote.model_copy(update={"sha256": sha256}) for name, remote in files.items()}
    if given:
        files = _drop_absent_optional(files, given)
        copies = _find_given(draft, given, list(files.values()))
    elif not named and not all(_is_pinned(draft.find_checksum(name), files[name]) for name in files):
        log.info(
            "Keeping the edition that you supplied or fetched earlier, which is not the pinned one. "
            "`hydrocost fetch %s` replaces it.",
            draft.present.id,
        )
        return
    else:
        copies = list(_download(draft, list(files.values()), settings))
    for name, copy in zip(files, copies, strict=True):
        draft.put(copy, _choose_name(name, copy), in_place_of=name)
    if draft.spec.sheets:
        _choose_sheet(draft, copies[0])
    packaged = find_packaged(draft.present.id)
    if packaged and (draft.present == packaged or draft.present.packaged):
        _describe_edition(draft, packaged.descriptor, dict(zip(files, copies, strict=True)))


def _is_pinned(checksum: str | None, remote: RemoteFile) -> bool:
    """Whether nothing shows the file to be of another edition than the descriptor pins."""
    return checksum is None or remote.sha256 in (None, checksum)


def _download(draft: Draft, remotes: list[RemoteFile], settings: FetchSettings) -> Iterator[Copy]:
    root = settings.get_url(draft.present.id) or draft.spec.url
    # Several files may come out of one archive.
    downloads: dict[str, Copy] = {}
    for remote in remotes:
        url = f"{root.rstrip('/')}/{remote.path}" if remote.path else root
        if url not in downloads:
            log.info("Downloading %s", url)
            downloads[url] = Copy(make_scratch_path(draft.scratch, "download"), url)
            download(url, downloads[url].file, settings)
        copy = _take_member(draft, downloads[url], remote.member) if remote.member else downloads[url]
        if not _is_pinned(found := sha256_of(copy.file), remote):
            raise DownloadError(
                f"{copy.origin} gave {copy.file.stat().st_size:,} bytes with the checksum {found}, not "
                f"{remote.sha256}. If you trust another edition, take it with "
                f"`hydrocost fetch {draft.present.id} --from {'FOLDER' if draft.spec.files else 'FILE'}`"
            )
        yield copy


def _take_member(draft: Draft, archive: Copy, member: str) -> Copy:
    found = list(unzip(archive, lambda name: name == member, draft.scratch))
    if not found:
        raise InputError(f"{archive.origin} holds no {member}")
    return found[0]


def _list_given(given: list[Path]) -> list[Path]:
    found = [file for path in given for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    return [file for file in found if file.is_file()]


def _drop_absent_optional(files: dict[str, RemoteFile], given: list[Path]) -> dict[str, RemoteFile]:
    """Leave out the optional files that the user's copy lacks. An edition fetched earlier then stays."""
    names = {file.name.lower() for file in _list_given(given)}
    if len(given) == 1 and _is_archive(given[0]):
        with zipfile.ZipFile(given[0]) as archive:
            names = {PurePosixPath(member).name.lower() for member in archive.namelist()}
    return {
        name: remote
        for name, remote in files.items()
        if not remote.optional_for or remote.published_name.lower() in names
    }


def _find_given(draft: Draft, given: list[Path], remotes: list[RemoteFile]) -> list[Copy]:
    """Pick each of the source's files from the user's files, folders or archive."""
    if len(given) == 1 and _is_archive(given[0]) and all(remote.member for remote in remotes):
        return [_take_member(draft, Copy(given[0], str(given[0])), str(remote.member)) for remote in remotes]
    found = _list_given(given)
    if len(draft.spec.files) <= 1:
        picked = [file for file in found if file in given or file.suffix == Path(remotes[0].file).suffix]
        if len(picked) != 1:
            raise InputError(f"{draft.present.id} is one file: give --from once, with a file")
    else:
        by_name = {file.name.lower(): file for file in found}
        names = [remote.published_name for remote in remotes]
        if absent := [name for name in names if name.lower() not in by_name]:
            raise InputError(
                f"{', '.join(map(str, given))} lacks {' and '.join(absent)}. "
                f"Give --from a folder that holds {', '.join(names)}"
            )
        picked = [by_name[name.lower()] for name in names]
    return [Copy(file, str(file)) for file in picked]


def _is_archive(path: Path) -> bool:
    return zipfile.is_zipfile(path) and path.suffix.lower() not in _PACKED_SUFFIXES


def _choose_name(name: str, copy: Copy) -> str:
    """Give the name a suffix that fits the copy, as one edition may be a workbook and the next plain text."""
    path = Path(name)
    if not is_workbook(copy.file):
        return path.with_suffix(".csv").name if path.suffix in _WORKBOOK_SUFFIXES else name
    suffixes = (copy.file.suffix.lower(), path.suffix, ".xlsx")
    return path.with_suffix(next(suffix for suffix in suffixes if suffix in _PACKED_SUFFIXES)).name


def _choose_sheet(draft: Draft, copy: Copy) -> None:
    try:
        names = Workbook(copy.file).names if is_workbook(copy.file) else []
    except InputError as error:
        raise InputError(f"{copy.origin} cannot be read: {error}") from error
    table = draft.text.tables[0]
    # Any other sheet is the keeper's own choice.
    if table.get("read", {}).get("sheet") in (None, *draft.spec.sheets):
        draft.text.set_reading(table, sheet=next((name for name in draft.spec.sheets if name in names), None))


def _describe_edition(draft: Draft, packaged: Descriptor, copies: dict[str, Copy]) -> None:
    """Write the words of the packaged [fetch.edition], except where the keeper has written her own."""
    checksums = [
        sha256_of(copies[name].file) if name in copies else draft.find_checksum(name)
        for name in draft.present.descriptor.fetched_files
    ]
    is_pinned = all(map(_is_pinned, checksums, packaged.fetched_files.values()))
    note_if_not_pinned = f"{_USERS_EDITION} {packaged.note or ''}".strip()
    edition = packaged.fetch.edition.model_dump(exclude_none=True) if packaged.fetch else {}
    for key, words in edition.items():
        if draft.text.document.get(key) in (None, words, note_if_not_pinned):
            draft.text.document[key] = note_if_not_pinned if key == "note" and not is_pinned else words
