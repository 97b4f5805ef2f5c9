"""Options that several commands share, and the flags of options that are declared in a dataclass."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from hydrocost.options import WORKSPACE, Option, describe_option, list_options, to_flag

WorkspaceOption = Annotated[
    Path | None, typer.Option("--workspace", metavar=WORKSPACE.form, help=WORKSPACE.help)
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
OutputOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write the rows to a .csv or .xlsx file for Excel."),
]


def offers_options(
    declaration: Callable[..., object],
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command the flags of a dataclass of options, beside its own.

    The command's first parameter receives those that the user gave, by keyword. Text is left for the
    Python function to read, so the command and the function accept and refuse the same values.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        declared = [_to_typer_parameter(*option) for option in list_options(declaration)]
        _, *own = inspect.signature(command).parameters.values()

        @functools.wraps(command)
        def call(**values: Any) -> None:
            flags = {parameter.name: values.pop(parameter.name) for parameter in declared}
            command({name: value for name, value in flags.items() if value is not None}, **values)

        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*declared, *own)]
        call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return call

    return decorate


def _to_typer_parameter(parameter: inspect.Parameter, option: Option) -> inspect.Parameter:
    text = describe_option(parameter, option)
    flags = option.flags or (to_flag(parameter.name),)
    annotation: object
    if option is WORKSPACE:
        annotation = WorkspaceOption
    elif option.is_argument:
        annotation = Annotated[str | None, typer.Argument(metavar=option.form, help=text)]
    elif option.form is None:
        annotation = Annotated[bool | None, typer.Option(*flags, help=text)]
    elif option.repeats:
        annotation = Annotated[
            list[str] | None, typer.Option(*flags, metavar=option.form, help=f"{text} May be repeated.")
        ]
    elif parameter.annotation is float:
        annotation = Annotated[float | None, typer.Option(*flags, metavar=option.form, help=text)]
    else:
        annotation = Annotated[str | None, typer.Option(*flags, metavar=option.form, help=text)]
    is_required = parameter.default is parameter.empty
    return parameter.replace(annotation=annotation, default=parameter.empty if is_required else None)
