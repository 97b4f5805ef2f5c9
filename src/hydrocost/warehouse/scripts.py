"""The files of sql/, each of which creates the table, view or macro that it is named after."""

import re
from collections.abc import Set
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

import hydrocost.sql
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.loading import TABLE_NAMES, create_table

FOLDER = Path(hydrocost.sql.__file__).parent
FOLDERS = ("core", "views")
# The names after FROM or JOIN; one that is called; one that is a macro's only argument.
_USED = re.compile(r"\b(?:FROM|JOIN)\s+(\w+(?:(?: AS \w+)?, \w+)*)|\b(\w+)(?=\()|\('(\w+)'\)", re.IGNORECASE)
_CREATE = re.compile(r"^CREATE (?:TEMP )?(?:TABLE|VIEW) \w+ AS\s", re.MULTILINE)


@dataclass(frozen=True)
class Script:
    name: str
    text: str

    @property
    def comment(self) -> str:
        """The comment at the top of the file."""
        opening = takewhile(lambda line: line.startswith("--"), self.text.splitlines())
        return " ".join(line.removeprefix("--").strip() for line in opening)

    @property
    def makes_table(self) -> bool:
        return "\nCREATE TABLE " in self.text

    @property
    def is_temporary(self) -> bool:
        return "\nCREATE TEMP " in self.text

    @property
    def is_macro(self) -> bool:
        return re.search(r"\nCREATE (TEMP )?MACRO ", self.text) is not None

    @property
    def query(self) -> str:
        """What gives the rows of its table or view."""
        _, body = _CREATE.split(self.text)
        return body.strip().removesuffix(";")

    @cached_property
    def uses(self) -> set[str]:
        """The names of the relations and macros that it reads."""
        code = re.sub(r"--.*", "", self.text)
        listed = (item for match in _USED.findall(code) for item in "".join(match).split(", "))
        return {item.split()[0] for item in listed} - {self.name}


@cache
def _read_script(file: Path) -> Script:
    return Script(file.stem, file.read_text(encoding="utf-8"))


def script_named(folder: str, name: str) -> Script:
    return _read_script(FOLDER / folder / f"{name}.sql")


def scripts_in(folder: str) -> list[Script]:
    """In an order in which each comes after those that it uses."""
    files = sorted((FOLDER / folder).glob("*.sql"))
    scripts = {file.stem: script_named(folder, file.stem) for file in files}
    graph = {name: sorted(script.uses & scripts.keys()) for name, script in scripts.items()}
    return [scripts[name] for name in TopologicalSorter(graph).static_order()]


def trace_lineage(folder: str) -> dict[str, list[str]]:
    """Gives each script of the folder the tables that it reads, directly or through macros."""
    scripts = {script.name: script for own in FOLDERS for script in scripts_in(own)}

    def find_tables(script: Script) -> set[str]:
        macros = (scripts[name] for name in script.uses & scripts.keys() - TABLE_NAMES)
        return (script.uses & TABLE_NAMES).union(*map(find_tables, macros))

    return {own.name: sorted(find_tables(own)) for own in scripts_in(folder)}


def create_macros(connection: Connection, tables: Set[str]) -> None:
    """Creates each macro of sql/core that needs no tables but these."""
    for name, read in trace_lineage("core").items():
        if tables >= set(read) and (script := script_named("core", name)).is_macro:
            connection.execute(script.text)


def run_scripts(connection: Connection, folder: str) -> None:
    for script in scripts_in(folder):
        table = RELATIONS.get(script.name)
        if table and table.uncompressed:
            create_table(connection, table, script.query)
        else:
            connection.execute(script.text)
