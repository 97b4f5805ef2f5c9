"""The files that the steps of a refresh hand to one another."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import HydrocostError
from hydrocost.files import remove_folder
from hydrocost.workspace import MODELS, Workspace


@dataclass(frozen=True)
class Build:
    workspace: Workspace
    # A revision changes only the models. It works apart, so that the last refresh's files stay whole.
    revision: bool = False

    @property
    def root(self) -> Path:
        return self.workspace.build / "revision" if self.revision else self.workspace.build

    def staged(self, source_id: str) -> Path:
        """A source's gated Parquet files."""
        return self.root / "staged" / source_id

    def results(self, step: str) -> Path:
        """The files of a report."""
        return self.root / "results" / step

    @property
    def stamps(self) -> Path:
        return self.root / "stamps"

    @property
    def tables(self) -> Path:
        """The gated Parquet file of each table that is computed in Python."""
        return self.root / "tables"

    @property
    def core(self) -> Path:
        """The sources, normalised."""
        return self.root / "core.duckdb"

    @property
    def warehouse(self) -> Path:
        """The core with all results, views and comments: the file that will be published."""
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def models(self) -> Path:
        """The stored model versions, as they will be published."""
        return self.root / "models"

    @property
    def published_models(self) -> Path:
        return self.workspace.released / MODELS

    def remove_other_sources(self, source_ids: Sequence[str]) -> None:
        for departed in set(self.root.glob("staged/*")) - set(map(self.staged, source_ids)):
            remove_folder(departed)

    def gather_reports(self, steps: Sequence[str]) -> None:
        remove_folder(self.reports)
        for step in steps:
            shutil.copytree(require_built(self.results(step)), self.reports, dirs_exist_ok=True)

    def copy_published_models(self) -> Path:
        remove_folder(self.models)
        if self.published_models.exists():
            shutil.copytree(self.published_models, self.models)
        self.models.mkdir(parents=True, exist_ok=True)
        return self.models


def not_built(what: object) -> HydrocostError:
    return HydrocostError(
        f"{what} has not been built. Run the steps before this one, or `hydrocost refresh`."
    )


def require_built(path: Path) -> Path:
    if not path.exists():
        raise not_built(path)
    return path
