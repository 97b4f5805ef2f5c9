"""Footnote marks, which are no part of the number or the name that they follow."""

import re

_LEVEL = "0123456789abcdefghijklmnoprstuvwxyz()+-"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ⁽⁾⁺⁻"
_RAISE, _LOWER = str.maketrans(_LEVEL, _RAISED), str.maketrans(_RAISED, _LEVEL)
# Both Python and Arrow run this pattern.
RAISED_MARK = f"[{_RAISED}]+(?:,[{_RAISED}]+)*"
# Not the power of m³/s or of 2 x 10⁶.
_POWER = r"(?:m|ft)³(?= ?/| ?s)|(?<=[x×*])\s?10[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_IN_CELL = re.compile(rf"({_POWER})|{RAISED_MARK}|(?<=\S)\s?(?:\[(?:[0-9]{{1,2}}|[a-e])\]|[*†‡]+$)")
_IN_HEADER = re.compile(rf"((?:m|ft)³|(?<![0-9])10[³⁴⁵⁶⁷⁸⁹])|{RAISED_MARK}|\[[0-9]{{1,2}}\]|[†‡]")


def raise_mark(text: str) -> str:
    """Write a run of superscript in raised characters. The endings of 1st and 2e stay as they are."""
    if re.fullmatch(r"st|nd|rd|th|er|re|[èe]me", text.strip()):
        return text
    return re.sub(r"[/\[\] ]", "", text.lower()).translate(_RAISE)


def lower_marks(text: str) -> str:
    return text.translate(_LOWER)


def strip_marks(text: str, in_header: bool = False) -> str:
    if text.isascii() and "[" not in text and "*" not in text:
        return text
    return (_IN_HEADER if in_header else _IN_CELL).sub(lambda found: found[1] or "", text)
