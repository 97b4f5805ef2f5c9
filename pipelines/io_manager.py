"""The one place where what the steps return is gated, written and hashed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import dagster as dg
import pandas as pd
import pyarrow as pa

from hydrocost.files import remove_folder
from hydrocost.pipelines.resources import command_of
from hydrocost.releases.inputs import CODE, code_digest, digest_of, files_under
from hydrocost.releases.journal import RETRAIN, record_failure
from hydrocost.releases.stamps import Stamp, Stamps, StoredFile, read_stamp, remove_stamp, write_stamp
from hydrocost.schemas.catalogue.provenance import LEDGERS
from hydrocost.schemas.gate import GateError, conform
from hydrocost.schemas.registry import INPUTS, RELATIONS
from hydrocost.sources.folders import sha256_of
from hydrocost.warehouse.build import Build, not_built
from hydrocost.warehouse.connection import Connection, open_for_reading
from hydrocost.warehouse.loading import find_table, is_database, show_table
from hydrocost.warehouse.parquet import write_parquet
from hydrocost.warehouse.revision import start_revision
from hydrocost.warehouse.validation import (
    count_rows,
    gate_rows,
    hash_rows,
    list_relations,
    require_foreign_keys,
)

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
    """What a step has returned for an asset, on its way through the gate to the disk."""

    content: Content
    # Filled in as the draft goes along. A frame or a folder gets its checksum when it is written.
    stamp: Stamp
    # The assets that it depends on, and the stamp that it had before.
    deps: Sequence[str] = ()
    earlier: Stamp | None = None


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

    def gate(self, drafts: Mapping[str, Draft], connection: Connection) -> None:
        """Gates the tables of one step, or raises RelationError. The connection shows those that it read.

        They refer to one another, so all are gated before Dagster hands the first to `handle_output`.
        """
        for name, draft in drafts.items():
            if isinstance(draft.content, pd.DataFrame):
                draft.content = conform(draft.content, find_table(name))
                rows = pa.Table.from_pandas(draft.content, preserve_index=False)
                connection.register(find_table(name).name, rows)
            elif isinstance(draft.content, list):
                draft.stamp.checksum = self._hash_files(draft.content, self.build.root)
                show_table(connection, name, [self.build.root / file.path for file in draft.content])
        for name, draft in drafts.items():
            draft.stamp.rows = _gate_draft(connection, name, draft)

    def gate_database(self, drafts: Mapping[str, Draft], database: Path, upstream: Stamps) -> None:
        """Hashes and gates the relations where SQL made them, and deletes the database if one fails."""
        checksums = {name: stamp.checksum for name, stamp in upstream.items()}
        try:
            with open_for_reading(database) as connection:
                tables = list_relations(connection, "BASE TABLE")
                for name, draft in drafts.items():
                    # The content of a view, and of the file as a whole, follows from the tables behind it.
                    behind = digest_of({dep: checksums[dep] for dep in draft.deps})
                    checksums[name] = hash_rows(connection, name) if name in tables else behind
                    draft.stamp.checksum = checksums[name]
                self.gate(drafts, connection)
        except GateError:
            database.unlink()
            raise

    def handle_output(self, context: dg.OutputContext, draft: Draft) -> None:
        name, content, stamp = context.asset_key.to_user_string(), draft.content, draft.stamp
        # Dagster keeps each output until the run ends, and a source can fill the memory.
        del draft.content
        with record_failure(self.build.workspace, self.command):
            stamp.files = self._write(name, content)
            folder = content if isinstance(content, Path) else self.build.root
            stamp.checksum = stamp.checksum or self._hash_files(stamp.files, folder)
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

    def _hash_files(self, files: list[StoredFile], folder: Path) -> str:
        """Gives a folder the checksum that `folder_digest` gives its published copy."""
        checksums = {self.build.root / file.path: file.checksum for file in files}
        return digest_of({path.relative_to(folder).as_posix(): own for path, own in checksums.items()})


def _gate_draft(connection: Connection, name: str, draft: Draft) -> int | None:
    """Gates what has not been gated yet, and gives its count of rows."""
    content, checksum, earlier = draft.content, draft.stamp.checksum, draft.earlier
    if name in RELATIONS and checksum and earlier and earlier.checksum == checksum:
        # The same rows have passed before, but those that they refer to may have gone since.
        require_foreign_keys(connection, RELATIONS[name])
        return earlier.rows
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
