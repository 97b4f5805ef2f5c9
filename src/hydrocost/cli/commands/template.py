from pathlib import Path
from typing import Annotated

import typer

from hydrocost.cli.options import WorkspaceOption
from hydrocost.cli.output import show
from hydrocost.errors import InputError

_MOST_SHEETS = 200


def register(app: typer.Typer) -> None:
    app.command()(template)


def template(
    form: Annotated[str, typer.Argument(metavar="FORM", help="manufacturer or developer.")],
    output: Annotated[
        Path | None, typer.Option("--output", "--out", "-o", metavar="FILE", help="The xlsx file to write.")
    ] = None,
    manufacturers: Annotated[int, typer.Option(min=1, max=_MOST_SHEETS, help="Sheets of four sites.")] = 7,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same sites.")] = 0,
    projects: Annotated[int, typer.Option(min=1, max=_MOST_SHEETS, help="Sheets of the questionnaire.")] = 1,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a blank survey workbook, which `add` reads once it is filled in."""
    from hydrocost.sources.surveys import templates
    from hydrocost.sources.surveys.forms import instrument_named

    layout = instrument_named(form)
    if layout is None:
        raise InputError(f"There is no form {form!r}; choose manufacturer or developer")
    output = output or Path(f"{layout}.xlsx")
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the form is an Excel workbook, so its name must end in .xlsx")
    if layout == "manufacturer_survey":
        content = templates.write_manufacturer_survey(manufacturers, seed)
    else:
        content = templates.write_developer_questionnaire(projects)
    try:
        # An existing one may have been filled in.
        with output.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}. Give another --output") from None
    show(f"Wrote {output}. Once it is filled in: hydrocost add {output} --name ID")
