"""The files that the steps of a refresh hand to one another."""

from dataclasses import dataclass
from pathlib import Path

from hydrocost.errors import HydrocostError
from hydrocost.workspace import Workspace


@dataclass(frozen=True)
class Build:
    workspace: Workspace

    def staged(self, source_id: str) -> Path:
        """A source's gated Parquet files."""
        return self.workspace.build / "staged" / source_id

    def results(self, step: str) -> Path:
        """A step's gated Parquet files."""
        return self.workspace.build / "results" / step

    @property
    def core(self) -> Path:
        """The sources, normalised."""
        return self.workspace.build / "core.duckdb"

    @property
    def warehouse(self) -> Path:
        """The core with all results, views and comments: the file that will be published."""
        return self.workspace.build / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.workspace.build / "reports"


def existing(path: Path) -> Path:
    if not path.exists():
        raise HydrocostError(
            f"{path} has not been built. Run the steps before this one, or `hydrocost refresh`."
        )
    return path
