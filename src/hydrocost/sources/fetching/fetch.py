"""Fetches one public source, from the network or from the user's own copy."""

import logging
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.sources.fetching.aneel import fetch_aneel
from hydrocost.sources.fetching.catalogue import PublicSource
from hydrocost.sources.fetching.databases import download_database, download_files, take_database, take_files
from hydrocost.sources.fetching.installing import Fetched, drafting
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.sources.fetching.world_bank import download_world_bank, take_world_bank
from hydrocost.sources.folders import was_fetched, workspace_sources
from hydrocost.workspace import Workspace


def fetch(
    workspace: Workspace, public: PublicSource, copies: list[Path], settings: FetchSettings, *, named: bool
) -> Fetched:
    """Unless the user has `named` the source, an edition of their own is not replaced by the pinned one."""
    for copy in copies:
        if not (copy.is_file() or copy.is_dir()):
            raise InputError(f"There is no file {copy}")
    held = next((source for source in workspace_sources(workspace) if source.id == public.id), None)
    if held and not named and not was_fetched(held):
        logging.getLogger("hydrocost.progress").warning(
            "%s is a source of your own, and stays. Rename it to fetch the public one.", held.folder
        )
        return Fetched(public.id, "unchanged", held.folder, public.licence, {}, 0, 0, 0, 0)
    with drafting(workspace, public) as draft:
        if public.id == "aneel":
            return fetch_aneel(draft, copies, settings, named=named)
        if public.files:
            if copies:
                return take_files(draft, copies)
            return download_files(draft, settings, keep_other_edition=not named)
        if public.sha256 is None:
            return take_world_bank(draft, copies) if copies else download_world_bank(draft, settings)
        if copies:
            return take_database(draft, copies)
        return download_database(draft, settings, keep_other_edition=not named)
