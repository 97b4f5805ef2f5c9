"""Text whose characters are not those that a reader sees, and which must never be loaded."""

import re
from enum import Enum


class Fault(Enum):
    """The value says what is wrong, and what to do."""

    LEGACY_FONT = (
        "is typed in a legacy font such as Preeti, which stores Nepali digits as other characters; "
        "convert the text to Unicode, check its figures, and add that"
    )
    UNMAPPED = (
        "is in a font that does not say which characters it draws, so its text would be garbled; "
        "add the file that the PDF was made from, or type the table into a spreadsheet"
    )
    RECOGNISED = (
        "is a scan with text recognised by OCR, which misreads digits; "
        "copy the table into a spreadsheet, check it against the picture, and add that"
    )
    PICTURE = (
        "is a scan or a picture, with no text to read; "
        "type the table into a spreadsheet, or use OCR and check every figure, and add that"
    )


_LEGACY_FONTS = re.compile(
    r"(?i)preeti|kantipur|himal(?!aya)|sagarmatha|pcs.?nepali|kanchan|ganess|navjeevan|aakriti|shangrila|fontasy"
    r"|kruti.?dev|devlys|chanakya|shusha"
)
# A PDF may rename its fonts. In these layouts brackets are vowel signs, so they stand unpaired within words.
_LEGACY_SPELLING = re.compile(
    r"(?<!\S)[^\s\[{]*[A-Za-z][\]}{][^\s\]}]*[A-Za-z]|Ifdtf|\bnfut\b|\bhDdf\b|lhNnf"
)


def is_legacy_font(name: str) -> bool:
    return bool(_LEGACY_FONTS.search(name))


def has_legacy_spelling(text: str) -> bool:
    return bool(_LEGACY_SPELLING.search(text))
