"""Chooses the header for each column. Where two could be meant, it asks and does not guess."""

from collections import defaultdict
from collections.abc import Callable

from hydrocost.errors import InputError
from hydrocost.reading.amounts import MoneyUnit, money_in_header
from hydrocost.reading.currencies import settle_currency
from hydrocost.reading.text import UnreadableError, plain
from hydrocost.settings import suggestion
from hydrocost.sources.adding.request import SHORT_NAMES, Request
from hydrocost.sources.adding.synonyms import (
    BASIS_WORDS,
    PART_OF_PLANT,
    SCOPE_WORDS,
    TOTAL,
    column_named,
    header_words,
)

_REQUIRED = ("capacity_kw", "amount")
_NEVER_GUESSED = (*_REQUIRED, "price_year", "head_m", "flow_m3s", "currency")


def short_name(name: str) -> str:
    return next((short for short, full in SHORT_NAMES.items() if full == name), name)


def scope_in(header: str) -> str | None:
    named = [scope for scope, pattern in SCOPE_WORDS.items() if pattern.search(header_words(header))]
    return named[0] if len(named) == 1 or named[:1] == ["equipment_with_penstock"] else None


def basis_in(header: str) -> str | None:
    return next(
        (basis for basis, pattern in BASIS_WORDS.items() if pattern.search(header_words(header))), None
    )


def money_in(header: str) -> MoneyUnit:
    try:
        return money_in_header(header)
    except UnreadableError:
        return MoneyUnit()


def map_headers(headers: list[str], request: Request) -> dict[str, str]:
    """Column -> header, in the order of the file."""
    chosen = {name: _header_given(given, headers) for name, given in request.columns.items() if given}
    rivals: dict[str, dict[str, int]] = defaultdict(dict)
    for header in headers:
        named = column_named(header)
        if named and named[0] not in request.columns and header not in chosen.values():
            rivals[named[0]][header] = named[1]
    for name, ranks in rivals.items():
        best = _best_costs(ranks, request) if name == "amount" else _lowest(ranks)
        if len(best) > 1 and name in _NEVER_GUESSED:
            raise InputError(
                f"the {short_name(name)} could be {' or '.join(map(repr, best))}; "
                f'choose with --column "{short_name(name)}={best[0]}"'
            )
        chosen[name] = best[0]
    for name in _REQUIRED:
        if name not in chosen:
            raise InputError(
                f"no column is known to hold the {short_name(name)} ({name}). The headers are "
                f"{', '.join(map(repr, headers[:40]))}. Name it with --column {short_name(name)}=HEADER or, "
                "if those are not the headers, give --header-row"
            )
    return dict(sorted(chosen.items(), key=lambda pair: headers.index(pair[1])))


def _header_given(given: str, headers: list[str]) -> str:
    alike = [header for header in headers if plain(header) == plain(given)]
    if given in headers or alike:
        return given if given in headers else alike[0]
    if given.isdecimal() and 1 <= int(given) <= len(headers):
        return headers[int(given) - 1]
    raise InputError(f"it has no column {given!r}; {suggestion(given, headers)}")


def _lowest(ranks: dict[str, int]) -> list[str]:
    return [header for header, rank in ranks.items() if rank == min(ranks.values())]


def _best_costs(ranks: dict[str, int], request: Request) -> list[str]:
    """Each test in turn narrows the rivals, unless none passes it."""
    scope, basis, currency = (request.defaults.get(name) for name in ("scope", "basis", "currency"))

    def in_currency(header: str) -> bool:
        sign = money_in(header).sign
        try:
            return bool(sign and currency and settle_currency(sign, None, default=str(currency)) == currency)
        except UnreadableError:
            return False

    def is_whole(header: str) -> bool:
        return scope_in(header) in (None, "whole_project") and not PART_OF_PLANT.search(header_words(header))

    tests: list[Callable[[str], object]] = [
        lambda header: scope and scope_in(header) == scope,
        lambda header: basis and basis_in(header) == basis,
        lambda header: money_in(header).per_kw is None and "unit" not in header_words(header).split(),
        in_currency,
    ]
    # With a narrower scope asked for, a column called "total" may well be something else.
    if scope in (None, "whole_project", "unknown"):
        tests += [
            is_whole,
            lambda header: not any(map(basis_in, ranks)) and TOTAL.search(header_words(header)),
        ]
    left = list(ranks)
    for test in tests:
        left = list(filter(test, left)) or left
    return left
