"""The one place where what the steps return is gated, written and hashed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import dagster as dg
import pandas as pd
import pyarrow as pa

from hydrocost.files import remove_folder
from hydrocost.pipelines.resources import command_of
from hydrocost.releases.inputs import CODE, code_digest, digest_of, files_under
from hydrocost.releases.journal import RETRAIN, record_failure
from hydrocost.releases.stamps import Stamp, StoredFile, read_stamp, remove_stamp, write_stamp
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.gate import GateError, conform
from hydrocost.schemas.registry import INPUTS, RELATIONS
from hydrocost.sources.folders import sha256_of
from hydrocost.warehouse.build import Build, not_built
from hydrocost.warehouse.connection import Connection, open_for_reading
from hydrocost.warehouse.loading import find_table, is_database, load_tables
from hydrocost.warehouse.parquet import write_parquet
from hydrocost.warehouse.revision import start_revision
from hydrocost.warehouse.validation import count_rows, gate_rows, hash_rows, list_relations

IO_MANAGER = "build_io_manager"
# The first part of each source's asset key.
SOURCE = "source"

# What a step can return for an asset.
Content = (
    pd.DataFrame  # A table.
    | dict[str, pd.DataFrame]  # The tables of a source, whose rows were gated as they were read.
    | list[StoredFile]  # A table whose rows are in these files of the sources.
    | Path  # A folder of files, or the database that holds the asset.
)


@dataclass
class Draft:
    """An asset that has passed its gate, with what is known so far of its stamp."""

    content: Content
    stamp: Stamp


class BuildIOManager(dg.IOManager):
    """Keeps the assets in the workspace's build/. A step's inputs are the stamps of the assets it reads."""

    def __init__(self, build: Build, command: str) -> None:
        self.build = build
        self.command = command

    def discard(self, name: str) -> None:
        """Forgets an asset that is to be made again, so that no step can read the old one after a failure."""
        remove_stamp(self.build, name)
        if name.startswith(f"{SOURCE}/"):
            remove_folder(self.build.staged(name.removeprefix(f"{SOURCE}/")))

    def gate(self, connection: Connection, contents: Mapping[str, Content], stamp: Stamp) -> dict[str, Draft]:
        """Gates the tables of one step, or raises RelationError. The connection shows those that it read.

        They refer to one another, so all are gated before Dagster hands the first to `handle_output`.
        """
        drafts = {}
        for name, content in contents.items():
            drafts[name] = draft = Draft(content, replace(stamp, warnings={}))
            if isinstance(content, pd.DataFrame):
                draft.content = conform(content, find_table(name))
                rows = pa.Table.from_pandas(draft.content, preserve_index=False)
                connection.register(find_table(name).name, rows)
            elif isinstance(content, list):
                load_tables(connection, {name: [self.build.root / file.path for file in content]})
        for name, draft in drafts.items():
            draft.stamp.rows = _gate_content(connection, name, draft.content)
        return drafts

    def gate_database(self, database: Path, names: Sequence[str], stamp: Stamp) -> dict[str, Draft]:
        """Gates the relations where SQL made them, and deletes the database if one fails."""
        try:
            with open_for_reading(database) as connection:
                drafts = self.gate(connection, dict.fromkeys(names, database), stamp)
                tables = list_relations(connection, "BASE TABLE")
                for name, draft in drafts.items():
                    # A view, and the file as a whole, count as changed whenever the step's inputs have.
                    draft.stamp.checksum = hash_rows(connection, name) if name in tables else stamp.recipe
        except GateError:
            database.unlink()
            raise
        return drafts

    def handle_output(self, context: dg.OutputContext, draft: Draft) -> None:
        name, content, stamp = context.asset_key.to_user_string(), draft.content, draft.stamp
        # Dagster keeps each output until the run ends, and a source can fill the memory.
        del draft.content
        with record_failure(self.build.workspace, self.command):
            stamp.files = self._write(name, content)
            stamp.checksum = stamp.checksum or self._hash_files(stamp.files, content)
            # The stamp comes last, so that no step reads what a kill has cut short.
            write_stamp(self.build, name, stamp)
        context.add_output_metadata({"checksum": stamp.checksum})

    def load_input(self, context: dg.InputContext) -> Stamp:
        name = context.asset_key.to_user_string()
        if (stamp := read_stamp(self.build, name)) is None:
            raise not_built(name)
        return stamp

    def _write(self, name: str, content: Content) -> list[StoredFile]:
        if isinstance(content, list):
            return content
        if isinstance(content, pd.DataFrame):
            files = write_parquet({name: content}, self.build.tables)
        elif isinstance(content, dict):
            files = write_parquet(content, self.build.staged(name.removeprefix(f"{SOURCE}/")))
        elif is_database(content):
            return [StoredFile.describe(self.build, content)]
        else:
            files = files_under(content)
        return [StoredFile.describe(self.build, file, sha256_of(file)) for file in files]

    def _hash_files(self, files: list[StoredFile], content: Content) -> str:
        """Gives a folder the checksum that `folder_digest` gives its published copy."""
        folder = content if isinstance(content, Path) else self.build.root
        checksums = {self.build.root / file.path: file.checksum for file in files}
        return digest_of({path.relative_to(folder).as_posix(): own for path, own in checksums.items()})


def _gate_content(connection: Connection, name: str, content: Content) -> int | None:
    """Gates what has not been gated yet, and gives its count of rows."""
    if isinstance(content, pd.DataFrame):
        return gate_rows(connection, content, find_table(name))
    if isinstance(content, dict):
        return sum(len(rows) for own, rows in content.items() if INPUTS[own] not in LEDGERS)
    # Rows that are published as the sources gave them are gated again, since a key spans the sources.
    if name in RELATIONS:
        return gate_rows(connection, None, RELATIONS[name])
    return count_rows(connection, name) if isinstance(content, list) else None


def _stamp_released_tables(build: Build) -> None:
    """Makes the current release stand in for the steps before training, which a revision does not run."""
    start_revision(build)
    stamp = Stamp("released", {CODE: code_digest()}, files=[StoredFile.describe(build, build.core)])
    with open_for_reading(build.core) as connection:
        for name in list_relations(connection):
            write_stamp(build, name, stamp)


@dg.io_manager(required_resource_keys={"workspace"})
def build_io_manager(context: dg.InitResourceContext) -> BuildIOManager:
    is_retraining = context.run is not None and context.run.job_name == RETRAIN
    build, command = Build(context.resources.workspace.home, is_retraining), command_of(context.run)
    if build.revision:
        with record_failure(build.workspace, command):
            _stamp_released_tables(build)
    return BuildIOManager(build, command)
