"""Fetches one source, from the network or from the user's own copy."""

import logging
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.fetching import files, world_bank
from hydrocost.sources.fetching.download import DownloadError
from hydrocost.sources.fetching.draft import Draft, drafting
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source, bundled_sources
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

_METHODS = {"files": files.fill, "world_bank": world_bank.fill}
_COUNTS = ("rows_loaded", "rows_refused", "rows_flagged", "rows_skipped")

log = logging.getLogger("hydrocost.progress")


@dataclass(frozen=True)
class Fetched:
    source_id: str
    # "added", "replaced" or "unchanged"
    outcome: str
    folder: Path
    licence: str | None
    checksums: dict[str, str]
    rows_loaded: int = 0
    rows_refused: int = 0
    rows_flagged: int = 0
    rows_skipped: int = 0


def fetch(
    workspace: Workspace, source: Source, given: list[Path], settings: FetchSettings, *, named: bool
) -> Fetched:
    """Fetch one of `find_fetchable_sources`, from the `given` files and folders if there are any.

    Unless the user has `named` the source, an edition that she supplied, or a much fuller one, stays.
    """
    target = workspace.raw / source.id
    for path in given:
        if not (path.is_file() or path.is_dir()):
            raise InputError(f"There is no file {path}")
    if target.is_file():
        raise InputError(f"{target} is a file, where the source's folder belongs. Rename it.")
    with drafting(workspace, source.id) as folder:
        is_in_workspace = (target / DESCRIPTOR_FILE).is_file()
        present = Source(source.id, target, "workspace") if is_in_workspace else source
        licence, spec = source.descriptor.licence, present.descriptor.fetch
        if spec is None:
            if named:
                raise InputError(
                    f"{target} holds a source that `hydrocost fetch` did not put there. Rename it."
                )
            log.warning("%s is a source of your own, and stays. Rename it to fetch the public one.", target)
            return Fetched(source.id, "unchanged", target, licence, {})
        draft = Draft(present, spec, folder, target)
        _METHODS[spec.method](draft, given, settings, named=named)
        tables = draft.read()
        if spec.max_share_lost is not None:
            _check_loss(present, tables, 1 if named else spec.max_share_lost)
        outcome, checksums = draft.switch_in()
    counts = {name: int(tables["sources"][name].iloc[0]) for name in _COUNTS}
    return Fetched(source.id, outcome, target, licence, checksums, **counts)


def _check_loss(present: Source, edition: dict[str, pd.DataFrame], max_share_lost: float) -> None:
    try:
        held = _get_cost_ids(read_source(present))
    except InputError:
        # It has not been fetched yet, or is damaged, which must not stop the fetch that would mend it.
        return
    lost = len(held - _get_cost_ids(edition))
    message = f"The new edition lacks {lost} of the {len(held)} costs of the present one."
    if lost > max_share_lost * len(held):
        raise DownloadError(f"{message} To take it all the same, run `hydrocost fetch {present.id}`")
    if lost:
        is_bundled = present.id in (source.id for source in bundled_sources())
        remedy = f" `hydrocost remove {present.id}` brings back the bundled one." if is_bundled else ""
        log.warning(message + remedy)


def _get_cost_ids(tables: dict[str, pd.DataFrame]) -> set[str]:
    return set(tables["observations"]["observation_id"]) if "observations" in tables else set()
