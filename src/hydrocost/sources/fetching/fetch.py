"""Fetches one public source, from the network or from the user's own copy."""

from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.sources.fetching.catalogue import PublicSource
from hydrocost.sources.fetching.databases import take_database
from hydrocost.sources.fetching.installing import Fetched, drafting
from hydrocost.workspace import Workspace


def fetch(workspace: Workspace, public: PublicSource, copies: list[Path]) -> Fetched:
    if not copies or public.sha256 is None:
        raise InputError("Only cdm, ppi and alaska can be fetched so far, and only with --from")
    with drafting(workspace, public) as draft:
        return take_database(draft, copies)
