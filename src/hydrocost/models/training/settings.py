"""The [models] section of settings.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelSettings:
    seed: int = 0
    # Older costs belong to another market, which inflation alone does not bring up to date.
    earliest_year: int = 1990
    # No cost or benchmark dated later informs the models.
    latest_year: int = 9999
    # Sources whose costs inform only their own country. By default, those whose [model] says `local`.
    local_sources: tuple[str, ...] | None = None
    # Sources that stand for no country, and have models of their own. By default, those that say `remote`.
    remote_sources: tuple[str, ...] | None = None
    # Countries whose whole-project costs borrow next to nothing from the others'.
    own_model_countries: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**32:
            raise ValueError("seed must be from 0 to 4294967295")
        if self.latest_year < self.earliest_year:
            raise ValueError("latest_year must not be before earliest_year")
        if not all(len(code) == 3 and code.isalpha() and code.isupper() for code in self.own_model_countries):
            raise ValueError("own_model_countries takes ISO 3166 alpha-3 codes, such as NPL")
