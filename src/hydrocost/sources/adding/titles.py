"""What the titles and notes around a table say of its money and its capacities."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from hydrocost.reading import lexicon
from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.money_headers import MoneyHeader, is_recurring, scan_money_header
from hydrocost.reading.multipliers import Locale
from hydrocost.reading.tables import TextTable
from hydrocost.reading.text import any_of, plain, words
from hydrocost.reading.vocabulary import is_figure, is_unit
from hydrocost.sources.adding.synonyms import drop_remarks, find_power_unit, names_a_part

_MOST_LINES, _LONGEST_LINE = 200, 400
_CLAUSE_END = re.compile(r"[()\[\];|]|,(?![0-9])|: | [-–—] |(?<=[a-z]{4})\. ")
_IN = re.compile(rf"(?i)(?<!\S)(?:{'|'.join(lexicon.list_phrases('words.in'))}|at) ")
_FOOTNOTE = re.compile(r"[*†‡⁰¹²³⁴⁵⁶⁷⁸⁹]|[(\[]?[0-9a-e][)\]/]? ")
_COSTS = ("header.cost", "header.sum", "header.figures")
_MAGNITUDE = any_of(
    word for word, size in MAGNITUDES.items() if size > 100 and (len(word) > 3 or word == "mil")
)
# Not the end of a sum, though "100 million" may be a unit.
_BARE_MAGNITUDE = re.compile(rf"(?:(?<![0-9] )(?<![0-9])|(?<![0-9.,])100? ){_MAGNITUDE}")
_SUM = re.compile(
    rf"(?<![0-9a-z])[0-9]{{1,3}} ?{_MAGNITUDE}|(?<![x×] )(?<![x×])1[, ]?0[0, ]{{3,}}0|^[0-9,. ]+$"
)


class Statement(NamedTuple):
    line: str
    clause: str
    money: MoneyHeader
    is_footnote: bool


def _is_row(line: str) -> bool:
    """Tell a row of figures that was commented out."""
    return sum(map(is_figure, line.split(" | "))) > 1


def _list_lines(table: TextTable) -> list[str]:
    lines = table.skipped["text"][table.skipped["reason"].isin(["title", "note", "comment"])]
    return [
        line for line in lines.head(_MOST_LINES).unique() if len(line) <= _LONGEST_LINE and not _is_row(line)
    ]


def _list_clauses(line: str) -> Iterator[tuple[str, str]]:
    """List each clause, and each end of one that may be a unit, with the words that lead to it."""
    clauses = [clause.strip(" #*") for clause in _CLAUSE_END.split(line) if clause.strip(" #*")]
    for before, clause in zip(["", *clauses], clauses, strict=False):
        yield before, clause
        for found in _IN.finditer(clause):
            yield clause[: found.start()] or before, clause[found.end() :]
        starts = [
            word.start() for word in re.finditer(r"\S+", clause) if lexicon.has(words(word[0]), "header.cost")
        ]
        for start in starts[-1:]:
            yield clause[:start], clause[start:]


def _is_about_costs(lead: str, clause: str, money: MoneyHeader) -> bool:
    subject = drop_remarks(f"{lead}, {clause}")
    if lexicon.has(subject, "header.not_cost") and not lexicon.has(subject, "header.whole", "header.capex"):
        return False
    if names_a_part(clause) or is_recurring(clause) or lexicon.has(words(clause), "header.rate"):
        return False
    return (
        bool(money.sign)
        or not lead
        or lexicon.has(subject, *_COSTS)
        or not lexicon.has(subject, "header.counted")
    )


def list_statements(table: TextTable, locale: Locale) -> list[Statement]:
    """List the clauses, such as "Rs. in lakh" or "constant 2015 US$", whose every word is understood."""
    found = []
    for line in _list_lines(table):
        is_footnote = bool(_FOOTNOTE.match(line))
        for lead, clause in _list_clauses(line):
            clause = strip_marks(clause)
            money = scan_money_header(clause, locale)
            # "5 million dollars" is a sum, and a year alone may be the list's.
            is_sum = _SUM.search(plain(clause)) or re.search(r"[0-9] ?[¤§]|[¤§] ?[0-9]", money.rest)
            is_event = lexicon.has(words(f"{lead} {clause}"), "header.completed")
            is_priced = lexicon.has(words(clause), "header.prices", "header.constant") or (
                money.sign and (not is_event or re.search("¶ ?[¤§]|[¤§] ?¶", money.rest))
            )
            if money.year and not is_priced:
                money = MoneyHeader(money.sign, money.multiplier, money.per_kw, rest=money.rest)
            says = money.sign or money.multiplier or money.constant
            if says and not is_sum and money.is_understood and _is_about_costs(lead, clause, money):
                found.append(Statement(line, clause, money, is_footnote))
    return found


def find_unread_multiplier(table: TextTable, statements: list[Statement]) -> str | None:
    """Find a line that speaks of costs and of thousands or millions, in words that were not understood."""
    understood = {statement.line for statement in statements if statement.money.multiplier}
    for line in _list_lines(table):
        is_money = lexicon.has(words(line), *_COSTS) or scan_money_header(line).sign
        if line not in understood and is_money and _BARE_MAGNITUDE.search(plain(line)):
            return line
    return None


def find_capacity_unit(table: TextTable) -> tuple[str, str] | None:
    """Find the one unit that lines such as "Capacity in MW" give, and such a line."""
    units = {
        unit: line
        for line in _list_lines(table)
        for lead, clause in _list_clauses(line)
        if (unit := find_power_unit(clause))
        and is_unit(clause)
        and not scan_money_header(clause).sign
        and lexicon.has(words(lead), "header.capacity", "header.power")
    }
    return units.popitem() if len(units) == 1 else None
