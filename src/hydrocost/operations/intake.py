"""Takes in the table files that were dropped into raw/, as `hydrocost add FILE` would."""

import json
import logging
from contextlib import suppress
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.files import FileInUseError, require_closed
from hydrocost.sources.folders import DESCRIPTOR_FILE, list_unread_entries, sha256_of
from hydrocost.workspace import Workspace, write_atomically

# Not .txt or .md, which in raw/ are more often notes than tables.
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
DOCUMENT_SUFFIXES = (".pdf", ".docx", ".html", ".htm")

log = logging.getLogger("hydrocost.progress")


def _refusals_file(workspace: Workspace) -> Path:
    return workspace.root / ".refused.json"


def _read_refusals(workspace: Workspace) -> dict[str, str]:
    try:
        return dict(json.loads(_refusals_file(workspace).read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _is_table(entry: Path) -> bool:
    return entry.suffix.lower() in (*TABLE_SUFFIXES, *DOCUMENT_SUFFIXES) and entry.is_file()


def _list_unread(workspace: Workspace) -> list[Path]:
    # Excel keeps a "~$" file beside a workbook that is open.
    return [entry for entry in list_unread_entries(workspace) if not entry.name.startswith("~$")]


def _edition(file: Path) -> str:
    state = file.stat()
    return f"{file.name} {state.st_size} {state.st_mtime_ns} {state.st_ctime_ns}"


def _add(workspace: Workspace, file: Path) -> None:
    # These load pandas, which `hydrocost status` has no use for.
    from hydrocost.sources.adding import storage
    from hydrocost.sources.adding.dry_run import try_reading
    from hydrocost.sources.adding.options import AddOptions
    from hydrocost.sources.adding.request import read_request

    require_closed([file])
    trial = try_reading(read_request(AddOptions(file, workspace=workspace), workspace))
    name = trial.request.name
    if not storage.is_already_added(workspace, name, trial.descriptor, replace=False):
        storage.store_source(workspace, name, file, trial.descriptor, trial.text, replace=False)
    copy = workspace.raw / name / trial.request.file_name
    if sha256_of(file) != sha256_of(copy):
        raise InputError(f"{file} differs from {copy}. To replace that, give --name {name} --replace")
    file.unlink()
    log.info("%s is now the source %s", file.name, name)
    for notice in trial.notices:
        log.warning("%s: %s", name, notice)


def take_in(workspace: Workspace) -> None:
    """A file that is still open waits. One that `add` would refuse stays too, and the reason is kept."""
    refusals, earlier = {}, _read_refusals(workspace)
    for file in filter(_is_table, _list_unread(workspace)):
        edition = _edition(file)
        # A document that was refused for what it holds is not searched again until it changes.
        if file.suffix.lower() in DOCUMENT_SUFFIXES and earlier.get(edition, "").startswith(str(file)):
            refusals[edition] = earlier[edition]
            continue
        try:
            _add(workspace, file)
        except FileInUseError as error:
            log.warning("%s was not taken in: %s", file.name, error)
        except InputError as error:
            refusals[edition] = str(error)
            log.warning("%s was not taken in: %s", file.name, error)
    with suppress(PermissionError):
        write_atomically(_refusals_file(workspace), json.dumps(refusals))


def unread_entries(workspace: Workspace) -> dict[Path, str]:
    """What lies in raw/ and belongs to no source, each with the reason."""
    refusals = _read_refusals(workspace)

    def reason(entry: Path) -> str:
        if not _is_table(entry):
            return f"No {DESCRIPTOR_FILE} describes it. Give it to `hydrocost add`, or move it away."
        if refusal := refusals.get(_edition(entry)):
            return f"`hydrocost add` refuses it: {refusal}"
        return "It waits for `hydrocost serve` or `hydrocost refresh --unattended` to take it in."

    return {entry: reason(entry) for entry in _list_unread(workspace)}
