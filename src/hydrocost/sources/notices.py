"""What a keeper should be told about the workspace's descriptors, though it fails no refresh."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from hydrocost.errors import InputError
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source, readable_descriptor, workspace_sources
from hydrocost.sources.layouts import relations_of
from hydrocost.workspace import Workspace


def name_earlier_descriptor(folder: Path, text: str) -> Path:
    """Find a place for a descriptor that is set aside, where it overwrites no other."""
    places = (folder / f"source.earlier{f'.{copy}' if copy > 1 else ''}.toml" for copy in count(1))
    return next(file for file in places if not file.exists() or file.read_text("utf-8", "replace") == text)


def list_earlier_descriptors(source: Source) -> list[Path]:
    return sorted(source.folder.glob("source.earlier*.toml"))


def describe_set_aside(earlier: Path) -> str:
    return (
        "Your corrections or totals were for an earlier edition, whose rows may have moved, so they are no "
        f"longer applied. They are kept in {earlier}. Make the corrections again with `hydrocost correct`, "
        "whose edits last through new editions, and then delete that file."
    )


def list_notices(workspace: Workspace) -> Iterator[str]:
    for source in workspace_sources(workspace):
        if source.awaits_fetch:
            adds = source.descriptor.fetch and source.descriptor.fetch.adds
            yield f"{source.id} is not fetched yet. `hydrocost fetch {source.id}` adds {adds or 'its rows'}."
        else:
            yield from _describe_absent_files(source)
        yield from map(describe_set_aside, list_earlier_descriptors(source))
        try:
            yield from (f"{source.path(DESCRIPTOR_FILE)}: {key}" for key in _find_idle_keys(source))
        except InputError:
            continue  # Reading the source reports it.


def _describe_absent_files(source: Source) -> Iterator[str]:
    descriptor = readable_descriptor(source)
    for name, remote in descriptor.fetched_files.items() if descriptor else ():
        if remote.optional_for and not source.path(name).exists():
            yield (
                f"{source.id} lacks {remote.published_name}, and so {remote.optional_for}. "
                f"`hydrocost fetch {source.id}` gets it; with --from, give a folder that holds it too."
            )


def _find_idle_keys(source: Source) -> Iterator[str]:
    """Find the top-level keys that have no effect, but that must not fail a workspace that has them."""
    for name in source.stated.get("defaults", {}):
        relations = (relation for table in source.descriptor.tables for relation in relations_of(table))
        if not any(name in INPUTS[relation].names for relation in relations):
            yield f"defaults.{name} has no effect, as none of the source's tables has that column."
    # These come along when a packaged descriptor is copied under another id, which is worth allowing.
    if not source.packaged:
        if source.stated.get("reserved"):
            yield "reserved has no effect outside hydrocost's own descriptors."
        if "edition" in source.stated.get("fetch", {}):
            yield "fetch.edition has no effect outside hydrocost's own descriptors."
