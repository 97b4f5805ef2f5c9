"""The [releases] section of settings.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReleaseSettings:
    # The newest releases are kept, and the current one whatever its age.
    keep: int = 10
    # A source that loses more of its rows than this stops the publication.
    max_row_loss_pct: float = 20

    def __post_init__(self) -> None:
        if self.keep < 1:
            raise ValueError("keep must be at least 1")
        if not 0 <= self.max_row_loss_pct <= 100:
            raise ValueError("max_row_loss_pct must lie from 0 to 100")
