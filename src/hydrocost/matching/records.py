"""A source's record of a plant, as the comparison sees it."""

import re
from dataclasses import dataclass
from functools import cached_property

from hydrocost.matching.names import Name, find_distinctive_words, find_provinces, parse_name
from hydrocost.matching.places import country_pattern
from hydrocost.matching.spelling import JOINED_STREAMS, fold_spelling, join_ngrams, to_latin

_BRACKETED = re.compile(r"\([^)]*\)")


@dataclass(frozen=True)
class Record:
    record_id: str
    source_id: str
    project_name: str | None
    country: str | None
    capacity_kw: float | None = None
    district: str | None = None
    province: str | None = None
    developer: str | None = None
    head_m: float | None = None
    # From a list of plants, where each row is another plant. A table of costs may repeat one.
    in_register: bool = False

    @cached_property
    def name(self) -> Name:
        return parse_name(self.project_name or "", self.country or "")

    @cached_property
    def districts(self) -> tuple[str, ...]:
        return self._words(self.district)

    @cached_property
    def places(self) -> tuple[str, ...]:
        """Wherever the record may name its district."""
        return (*self.districts, *self._words(self.province), *self.name.asides)

    @cached_property
    def provinces(self) -> frozenset[str]:
        return self.name.provinces | find_provinces(self.province or "", self.country or "")

    @cached_property
    def owners(self) -> tuple[str, ...]:
        """Brackets hold a sponsor's share and home country."""
        return self._words(_BRACKETED.sub(" ", self.developer or ""))

    @cached_property
    def readings(self) -> list[str]:
        """The name, also joined to its word for stream, and less a prefix that is its developer or place."""
        sounds = self.name.sounds
        whole = "".join(sounds)
        readings = [whole, *(whole + fold_spelling(stream) for stream in self.name.streams - JOINED_STREAMS)]
        if len(sounds) == 1:
            return readings
        known = {*join_ngrams(self.owners), *join_ngrams(self.places)}
        # A company named after the whole plant explains no part of the name.
        if whole in known:
            return readings
        explained = [
            at for at in range(1, len(sounds)) if not known.isdisjoint([sounds[at - 1], "".join(sounds[:at])])
        ]
        return readings + ["".join(sounds[at:]) for at in explained]

    @cached_property
    def name_runs(self) -> list[str]:
        return join_ngrams(self.name.sounds)

    @cached_property
    def aside_runs(self) -> list[str]:
        return join_ngrams(self.name.asides)

    def shares_register_with(self, other: "Record") -> bool:
        return self.in_register and other.in_register and self.source_id == other.source_id

    def _words(self, text: str | None) -> tuple[str, ...]:
        return (
            find_distinctive_words(country_pattern(self.country or "").sub(" ", to_latin(text)))
            if text
            else ()
        )
