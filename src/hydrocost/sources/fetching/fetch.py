"""Fetches one public source, from the network or from the user's own copy."""

from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.sources.fetching.catalogue import PublicSource
from hydrocost.sources.fetching.databases import download_database, take_database
from hydrocost.sources.fetching.installing import Fetched, drafting
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.fetching.world_bank import download_world_bank, take_world_bank
from hydrocost.workspace import Workspace


def fetch(
    workspace: Workspace, public: PublicSource, copies: list[Path], settings: FetchSettings, *, named: bool
) -> Fetched:
    """Unless the user has `named` the source, an edition of their own is not replaced by the pinned one."""
    for copy in copies:
        if not (copy.is_file() or copy.is_dir()):
            raise InputError(f"There is no file {copy}")
    with drafting(workspace, public) as draft:
        if public.sha256 is None:
            return take_world_bank(draft, copies) if copies else download_world_bank(draft, settings)
        if copies:
            return take_database(draft, copies)
        return download_database(draft, settings, keep_other_edition=not named)
