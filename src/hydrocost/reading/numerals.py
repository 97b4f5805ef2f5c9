"""Digits with grouping and a decimal mark, and the evidence that says which mark is which."""

import re
from dataclasses import dataclass
from decimal import Decimal

from hydrocost.reading.countries import decimal_mark_of
from hydrocost.reading.text import UnreadableError

NUMERAL = re.compile(r"(?:[0-9]+(?:[.,'][0-9]+| [0-9]{2,3}(?![0-9]))*|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?")
# These write the point whatever program saved the file.
LAKH_COUNTRIES = ("NPL", "IND", "PAK", "BGD", "LKA", "BTN")


def _grammar(mark: str, groupers: str) -> str:
    western = [f"[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+" for group in groupers]
    lakh = [f"[1-9][0-9]{{0,2}}(?:[{g}][0-9]{{2}})+[{g}][0-9]{{3}}" for g in groupers if g in ", "]
    whole = "|".join(["[0-9]+", *western, *lakh])
    return f"(?:(?:{whole})(?:[{mark}][0-9]+)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"


# By decimal mark. Both Python and Arrow run these patterns.
GRAMMARS = {".": _grammar(".", ", '"), ",": _grammar(",", ". '")}
_COMPILED = {mark: re.compile(grammar) for mark, grammar in GRAMMARS.items()}


def readings(numeral: str) -> dict[str, Decimal]:
    """The value under each decimal mark that makes the numeral well formed."""
    return {
        mark: Decimal(re.sub(f"[^-+e0-9{mark}]", "", numeral).replace(",", "."))
        for mark, grammar in _COMPILED.items()
        if grammar.fullmatch(numeral)
    }


def marks_shown(text: str) -> list[str]:
    """The decimal mark of each numeral in the text that can be read in one way only."""
    found = (readings(numeral) for numeral in NUMERAL.findall(text))
    return [next(iter(values)) for values in found if len(values) == 1]


@dataclass(frozen=True)
class Convention:
    """All that is known of how a cell's writer marks decimals."""

    declared: str | None = None
    points: int = 0  # values nearby that can only have a decimal point
    commas: int = 0
    separator: str | None = None
    country: str | None = None
    whole: bool = False  # a sum of money in units, where three decimals would be odd

    def read(self, numeral: str) -> Decimal:
        values = readings(numeral)
        if not values:
            raise UnreadableError(f"has digits grouped in no known way ({numeral}); retype the number")
        if len(values) == 2 and values["."] == values[","]:
            return values["."]
        if self.declared:
            if self.declared not in values:
                raise UnreadableError(f"is not a number with the declared decimal mark '{self.declared}'")
            return values[self.declared]
        if len(values) == 1:
            if "," in values and self.points > self.commas and decimal_mark_of(self.country) != ",":
                raise UnreadableError("has a decimal comma in a column of decimal points; retype the number")
            return next(iter(values.values()))
        mark = self.settle("," if "," in numeral else ".")
        if mark is None:
            low, high = sorted(f"{value.normalize():f}" for value in values.values())
            raise UnreadableError(
                f"is ambiguous: it may be {low} or {high}; give the decimal mark, --decimal . or --decimal ,"
            )
        return values[mark]

    def settle(self, sign: str) -> str | None:
        """The decimal mark of a numeral such as 1,250 or 1.250, whose only `sign` could be either."""
        local = decimal_mark_of(self.country)
        implied = {",": ".", ";": ","}.get(self.separator or "")
        if self.points and self.commas:
            usual = "." if self.points > self.commas else ","
            settled = usual == local or (usual == implied and min(self.points, self.commas) == 1)
            return usual if settled else None
        if self.points:
            return "."
        if self.commas:
            # One slip such as 12,50 must not divide its neighbours by a thousand.
            return None if local == "." and self.separator == "," else ","
        if self.country in LAKH_COUNTRIES:
            return "."
        if sign == "." and self.separator != ";":
            doubtful = local == "," and (self.whole or self.separator not in (",", None))
            return None if doubtful else "."
        votes = {local, implied} - {None}
        return votes.pop() if len(votes) == 1 else None
