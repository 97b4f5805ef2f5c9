"""The [models] section of settings.toml."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelSettings:
    seed: int = 0
    # Older costs belong to another market, which inflation alone does not bring up to date.
    earliest_year: int = 1990
    # Sources whose costs inform only their own country.
    local_sources: tuple[str, ...] = ("alaska",)
    # Countries whose whole-project model is chosen and fitted on their own costs.
    own_model_countries: tuple[str, ...] = ("NPL",)

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**32:
            raise ValueError("seed must be from 0 to 4294967295")
        if not all(len(code) == 3 and code.isalpha() and code.isupper() for code in self.own_model_countries):
            raise ValueError("own_model_countries takes ISO 3166 alpha-3 codes, such as NPL")
