from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, showing_progress, tell
from hydrocost.errors import HydrocostError, InputError
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(fetch)


def fetch(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID]...",
            help="Public sources, which a refresh lists, or your own with an address. Default: all.",
        ),
    ] = None,
    copies: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="Take this copy, and download nothing. For several files, give their folder or repeat it.",
        ),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Download public sources into the workspace, or take a copy that you have."""
    from hydrocost.sources.fetching import fetch as fetching
    from hydrocost.sources.fetching.settings import read_fetch_settings
    from hydrocost.sources.folders import find_fetchable_sources, require_fetchable

    home = Workspace.locate(workspace)
    named = [require_fetchable(home, source_id) for source_id in dict.fromkeys(ids or [])]
    wanted = named or list(find_fetchable_sources(home).values())
    if copies and len(wanted) != 1:
        raise InputError("--from needs the id of one source, as in `hydrocost fetch ID --from FILE`")
    settings = read_fetch_settings(home)

    fetched, failures = [], {}
    for source in wanted:
        try:
            descriptor = source.descriptor
            tell(f"{source.id}: {descriptor.title}\n  Licence: {descriptor.licence or 'not stated'}")
            with showing_progress():
                result = fetching.fetch(home, source, copies or [], settings, named=bool(ids))
        except HydrocostError as error:
            # One source that is out of reach must not cost the others.
            failures[source.id] = error
            continue
        fetched.append(result)
        if not as_json:
            show(
                f"{result.source_id}: {result.outcome}. {result.rows_loaded:,} rows to load "
                f"({result.rows_flagged:,} flagged), {result.rows_refused:,} refused, "
                f"{result.rows_skipped:,} left out."
            )
    if as_json:
        show_json({"fetched": [asdict(result) for result in fetched], "failed": failures})
    elif any(result.outcome != "unchanged" for result in fetched):
        show("Run `hydrocost refresh` to load what was fetched.")
    if failures:
        raise _as_one(failures, home)


def _as_one(failures: dict[str, HydrocostError], home: Workspace) -> HydrocostError:
    from hydrocost.sources.folders import workspace_sources

    held = [source.id for source in workspace_sources(home) if not source.awaits_fetch]
    messages = [
        f"{source_id} was not fetched: {str(error).rstrip('.')}"
        + ("" if str(error).endswith("?") else ".")
        + (" The earlier copy is still in place." if source_id in held else "")
        for source_id, error in failures.items()
    ]
    all_input = all(isinstance(error, InputError) for error in failures.values())
    return (InputError if all_input else HydrocostError)("\n".join(messages))
