from dataclasses import dataclass


@dataclass(frozen=True)
class MatchingSettings:
    """[matching] in settings.toml."""

    # A source with more records than this under one blocking key is left out of that block.
    max_block_records: int = 30
    # A larger source is searched for exact repeats only, and still compared with the other sources.
    max_self_compared_records: int = 10_000

    def __post_init__(self) -> None:
        if self.max_block_records < 2:
            raise ValueError("max_block_records must be at least 2")
        if self.max_self_compared_records < 0:
            raise ValueError("max_self_compared_records must not be negative")
