"""Gathers the commands, and turns failures into messages and exit codes."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from hydrocost import __version__
from hydrocost.cli.options import WorkspaceOption
from hydrocost.cli.output import tell
from hydrocost.cli.streams import use_utf8_output
from hydrocost.discovery import modules_in
from hydrocost.errors import HydrocostError
from hydrocost.files import FileInUseError


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"hydrocost {__version__}")
        raise typer.Exit


def _before_any_command(
    context: typer.Context,
    workspace: WorkspaceOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """What should this hydro plant cost, on what evidence, and how wrong could that be?"""
    # A --workspace before the command is the default for the one after it.
    if workspace:
        context.default_map = {str(context.invoked_subcommand): {"workspace": workspace}}


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_before_any_command,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in modules_in("hydrocost.cli.commands"):
        module.register(app)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    # At the default, the collector's passes over the libraries' objects take a tenth of a small refresh.
    gc.set_threshold(1_000_000)
    # Its last passes, at exit, would take another tenth, and free only what the system frees anyway.
    atexit.register(gc.freeze)
    # Arrow's own allocator takes fresh pages where the system's reuses what numpy and DuckDB have freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    use_utf8_output()
    try:
        build_app()(args=arguments, prog_name="hydrocost")
    except HydrocostError as error:
        tell(f"Error: {error}")
        sys.exit(error.exit_code)
    except Exception as error:
        import duckdb

        if isinstance(error, PermissionError) and (file := error.filename2 or error.filename):
            tell(f"Error: {FileInUseError(file)}")
            sys.exit(1)

        # A full disk or a damaged file is no bug, so it gets no traceback.
        if not isinstance(error, OSError | duckdb.Error):
            raise
        tell(f"Error: {error}")
        sys.exit(1)
