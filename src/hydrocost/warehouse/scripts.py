"""The files of sql/, each of which creates the table, view or macro that it is named after."""

import re
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import takewhile
from pathlib import Path

import hydrocost.sql
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.loading import create_table

FOLDER = Path(hydrocost.sql.__file__).parent
_USED = re.compile(r"\b(?:FROM|JOIN)\s+(\w+)|\b(\w+)\(", re.IGNORECASE)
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
    def query(self) -> str:
        """What gives the rows of its table or view."""
        _, body = _CREATE.split(self.text)
        return body.strip().removesuffix(";")

    @property
    def uses(self) -> set[str]:
        """The names after FROM or JOIN, and those that are called."""
        code = re.sub(r"--.*", "", self.text)
        return {relation or macro for relation, macro in _USED.findall(code)} - {self.name}


def script_named(folder: str, name: str) -> Script:
    return Script(name, (FOLDER / folder / f"{name}.sql").read_text(encoding="utf-8"))


def scripts_in(folder: str) -> list[Script]:
    """In an order in which each comes after those that it uses."""
    files = sorted((FOLDER / folder).glob("*.sql"))
    scripts = {file.stem: script_named(folder, file.stem) for file in files}
    graph = {name: sorted(script.uses & scripts.keys()) for name, script in scripts.items()}
    return [scripts[name] for name in TopologicalSorter(graph).static_order()]


def run_scripts(connection: Connection, folder: str) -> None:
    for script in scripts_in(folder):
        table = RELATIONS.get(script.name)
        if table and table.uncompressed:
            create_table(connection, table, script.query)
        else:
            connection.execute(script.text)
