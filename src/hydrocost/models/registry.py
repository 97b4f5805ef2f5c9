"""Which stored version is served, and every decision that led there: models/registry.json."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from hydrocost.errors import InputError
from hydrocost.workspace import write_atomically

_FILE = "registry.json"
REMEDY = "`hydrocost refresh` puts back the released copy, and `hydrocost rollback` an earlier one."


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{path.name} in {path.parent.name}/ cannot be read: {cause}. {REMEDY}") from error


def folder_of(models: Path, version: int) -> Path:
    return models / f"v{version}"


@dataclass(frozen=True)
class Event:
    time: str
    version: int
    # promoted, rejected, pinned, unpinned or rolled_back.
    decision: str
    reason: str


@dataclass(frozen=True)
class Entry:
    version: int
    fingerprint: str
    data_hash: str
    seed: int
    n: int


@dataclass
class Registry:
    entries: list[Entry] = field(default_factory=list)
    # The promoted versions, the champion last.
    champions: list[int] = field(default_factory=list)
    pinned: int | None = None
    # Of the data and settings last decided on, so that a rollback lasts until they change.
    last_fingerprint: str | None = None
    events: list[Event] = field(default_factory=list)

    @classmethod
    def load(cls, models: Path) -> Self:
        if not (models / _FILE).exists():
            return cls()
        stored = read_json(models / _FILE)
        try:
            entries = [Entry(**entry) for entry in stored["entries"]]
            registry = cls(**stored | {"entries": entries, "events": [Event(**e) for e in stored["events"]]})
            if not {registry.served, *registry.champions} <= {entry.version for entry in entries}:
                raise KeyError("it serves a version that it does not list")
        except (KeyError, TypeError, IndexError) as error:
            raise InputError(f"models/{_FILE} is damaged ({error}). {REMEDY}") from error
        return registry

    def save(self, models: Path) -> None:
        write_atomically(models / _FILE, json.dumps(asdict(self), indent=1))

    @property
    def served(self) -> int:
        return self.pinned or self.champions[-1]

    def record(self, version: int, decision: str, reason: str) -> None:
        self.events.append(Event(datetime.now(UTC).isoformat(timespec="seconds"), version, decision, reason))

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `model_versions`."""
        decided = {event.version: event for event in self.events if "pinned" not in event.decision}
        return [
            {
                "version": entry.version,
                "served": entry.version == self.served,
                "pinned": entry.version == self.pinned,
                "outcome": decided[entry.version].decision,
                "n": entry.n,
                "seed": entry.seed,
                "data_hash": entry.data_hash,
                "reason": decided[entry.version].reason,
            }
            for entry in self.entries
        ]

    def _require(self, version: int) -> None:
        if version not in (known := [entry.version for entry in self.entries]):
            raise InputError(f"There is no version {version}; choose from {', '.join(map(str, known))}.")

    def change(self, action: str, version: int) -> Self:
        """Applies pin, unpin, promote or roll_back. Only pin and promote read the version."""
        actions: dict[str, Callable[[], None]] = {
            "pin": lambda: self.pin(version),
            "unpin": self.unpin,
            "promote": lambda: self.promote(version),
            "roll_back": self.roll_back,
        }
        actions[action]()
        return self

    def promote(self, version: int) -> None:
        """For a rejected version whose new costs the user knows to be sound."""
        self._require(version)
        if version == self.champions[-1]:
            raise InputError(f"Version {version} is the champion already.")
        self.champions.append(version)
        self.record(version, "promoted", "Promoted on request, with no comparison.")

    def pin(self, version: int) -> None:
        self._require(version)
        self.pinned = version
        self.record(version, "pinned", "Served until it is unpinned.")

    def unpin(self) -> None:
        if self.pinned is None:
            raise InputError("No version is pinned.")
        self.record(self.pinned, "unpinned", "The champion is served again.")
        self.pinned = None

    def roll_back(self) -> None:
        if self.pinned:
            raise InputError(f"Version {self.pinned} is pinned. Run `hydrocost models unpin` first.")
        if len(self.champions) < 2:
            raise InputError("There is no earlier champion to go back to. See `hydrocost models list`.")
        withdrawn = self.champions.pop()
        self.record(withdrawn, "rolled_back", f"Withdrawn in favour of version {self.served}.")
