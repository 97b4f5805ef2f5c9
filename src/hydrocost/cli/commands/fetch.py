from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json, showing_progress, tell
from hydrocost.errors import HydrocostError, InputError
from hydrocost.sources.fetching.catalogue import PUBLIC_SOURCES, public_source
from hydrocost.sources.fetching.settings import FetchSettings
from hydrocost.workspace import Workspace


def register(app: typer.Typer) -> None:
    app.command()(fetch)


def fetch(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help=f"Any of {', '.join(PUBLIC_SOURCES)}. Default: all of them."),
    ] = None,
    copies: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="Take this copy, and download nothing. For wdi: a file, zip or folder, and may be repeated.",
        ),
    ] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Download public sources into the workspace, or take a copy that you have."""
    home = Workspace.locate(workspace)
    wanted = [public_source(name) for name in dict.fromkeys(ids or PUBLIC_SOURCES)]
    if copies and len(wanted) != 1:
        raise InputError("--from needs the id of one source, as in `hydrocost fetch cdm --from FILE`")
    settings = home.settings("fetch", FetchSettings)

    from hydrocost.sources.fetching import fetch as fetching

    fetched, failures = [], {}
    for public in wanted:
        tell(f"{public.id}: {public.title}\n  Licence: {public.licence}")
        try:
            with showing_progress():
                result = fetching.fetch(home, public, copies or [], settings, named=bool(ids))
        except HydrocostError as error:
            # One source that is out of reach must not cost the others.
            failures[public.id] = error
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
    messages = [
        f"{source_id} was not fetched: {str(error).rstrip('.')}"
        + ("" if str(error).endswith("?") else ".")
        + (" The earlier copy is still in place." if (home.raw / source_id).is_dir() else "")
        for source_id, error in failures.items()
    ]
    all_input = all(isinstance(error, InputError) for error in failures.values())
    return (InputError if all_input else HydrocostError)("\n".join(messages))
