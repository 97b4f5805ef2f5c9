"""Declares each option of a command once, for the command line and for Python.

A command's options are the fields of a dataclass, each annotated with an `Option`. `takes_options` makes
them the parameters of its Python function, and `hydrocost.cli.options.offers_options` the command's flags.
"""

import functools
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ParamSpec, TypeVar, get_args

from hydrocost.workspace import Workspace

Parameters = ParamSpec("Parameters")
Options = TypeVar("Options")
Result = TypeVar("Result")

# Stands for the type of the numbers in options that are also held once read, such as a scenario's.
Number = TypeVar("Number")


@dataclass(frozen=True)
class Option:
    # What the value looks like on the command line, such as AMOUNT or YEAR:COST. A switch has none.
    form: str | None
    help: str
    # Only where they are not the keyword's own name with hyphens.
    flags: tuple[str, ...] = ()
    repeats: bool = False
    # The command takes it by position.
    is_argument: bool = False


WORKSPACE = Option("DIR", "The workspace. Default: HYDROCOST_WORKSPACE, else ./workspace.")
WorkspaceKeyword = Annotated[Workspace | Path | str | None, WORKSPACE]


def to_flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def list_options(declaration: Callable[..., object]) -> list[tuple[inspect.Parameter, Option]]:
    """Lists the fields of a dataclass of options, each as a parameter of a plain type with its `Option`."""
    options = []
    for parameter in inspect.signature(declaration).parameters.values():
        kind, option = get_args(parameter.annotation)
        if Number in get_args(kind):
            kind = float | str | None
        options.append((parameter.replace(annotation=kind), option))
    return options


def describe_option(parameter: inspect.Parameter, option: Option) -> str:
    has_default = parameter.default not in (parameter.empty, None, False)
    return f"{option.help} Default: {parameter.default}." if has_default else option.help


def takes_options(
    declaration: Callable[Parameters, Options],
) -> Callable[[Callable[[Options], Result]], Callable[Parameters, Result]]:
    """Makes a function of one dataclass of options into a function of that dataclass's fields.

    Type checkers and `help()` see the fields as its parameters, and its docstring gains their help texts.
    """

    def decorate(function: Callable[[Options], Result]) -> Callable[Parameters, Result]:
        options = list_options(declaration)
        signature = inspect.signature(function).replace(parameters=[parameter for parameter, _ in options])

        @functools.wraps(function)
        def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
            # The dataclass would refuse a wrong call too, but under its own name, which no user knows.
            try:
                signature.bind(*arguments, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}(): {error}") from None
            return function(declaration(*arguments, **keywords))

        call.__signature__ = signature  # type: ignore[attr-defined]
        call.__annotations__ = {parameter.name: parameter.annotation for parameter, _ in options}
        call.__annotations__["return"] = signature.return_annotation
        call.__doc__ = _add_args_section(inspect.getdoc(function) or "", options)
        return call

    return decorate


def _add_args_section(docstring: str, options: list[tuple[inspect.Parameter, Option]]) -> str:
    entries = [f"{parameter.name}: {describe_option(parameter, option)}" for parameter, option in options]
    lines = [
        textwrap.fill(entry, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for entry in entries
    ]
    return docstring.replace("\nExample:", "\n".join(["\nArgs:", *lines, "\nExample:"]))


def list_texts(value: object) -> list[str]:
    """Lists a keyword's value as the texts that its flag would be given, one for each repeat."""
    if isinstance(value, Mapping):
        return [f"{key}={text}" for key, item in value.items() for text in list_texts(item) or [""]]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [str(item) for item in value]
    return [] if value is None else [str(value.root if isinstance(value, Workspace) else value)]


def list_arguments(options: Any) -> tuple[str, ...]:
    """Lists what would follow the command's name, for a message that proposes a command."""
    arguments = []
    for parameter, option in list_options(type(options)):
        value, flag = getattr(options, parameter.name), to_flag(parameter.name)
        if option.is_argument:
            arguments += list_texts(value)
        elif option.form is None:
            arguments += [flag] if value else []
        else:
            arguments += [part for text in list_texts(value) for part in (flag, text)]
    return tuple(arguments)
