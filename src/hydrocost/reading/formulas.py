"""Reads a cost formula into numbers. The text is matched against a small grammar and never run."""

import math
import re
from typing import NamedTuple

from hydrocost.errors import InputError

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FACTOR = re.compile(rf"\s*[*×·]?\s*(?P<base>[PHQ]|e(?=\^))(?:\^(?P<exponent>[-+]?{_NUMBER}))?")
_TERM_START = re.compile(rf"\s*(?P<sign>[-+])?\s*(?P<coefficient>{_NUMBER})?")


class Term(NamedTuple):
    """coefficient · P^capacity · H^head · Q^flow"""

    coefficient: float
    capacity: float
    head: float
    flow: float


def read_formula(text: str) -> list[Term]:
    """The terms of a sum such as '190.37 H^1.28 + 9.62 P^1.28 - 1621571' or 'e^8.05 P^-0.19 H^-0.14'."""
    formula = text.replace("−", "-").strip()
    terms: list[Term] = []
    at = 0
    while at < len(formula) or not terms:
        start = _TERM_START.match(formula, at)
        assert start  # Every part of the pattern is optional.
        end = start.end()
        powers = dict.fromkeys("ePHQ", 0.0)
        while factor := _FACTOR.match(formula, end):
            powers[factor["base"]] += float(factor["exponent"] or 1)
            end = factor.end()
        if (terms and not start["sign"]) or (not start["coefficient"] and end == start.end()):
            raise InputError(
                f"cannot be read from {formula[at:].strip()[:20]!r} on: "
                "write a sum of terms such as '5399 P^0.837 H^-0.53', with no brackets"
            )
        size = float(start["coefficient"] or 1) * (math.exp(powers["e"]) if powers["e"] < 700 else math.inf)
        terms.append(Term(-size if start["sign"] == "-" else size, powers["P"], powers["H"], powers["Q"]))
        at = end
    if not all(math.isfinite(number) for term in terms for number in term):
        raise InputError("holds a number that is too large")
    return terms
