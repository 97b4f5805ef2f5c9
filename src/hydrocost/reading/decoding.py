"""The bytes of a text file as UTF-8."""

import codecs
import re

from hydrocost.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A cp1252 file into which some UTF-8 was pasted, or the other way round.
MIXED = "cp1252+utf-8"
_UTF8 = re.compile(rb"(?:[\xc2-\xc5][\x80-\xbf]|[\xe0-\xe2\xef][\x80-\xbf]{2})+")
_SAMPLE_BYTES = 1 << 20
_REMEDY = "save it as UTF-8, or give --encoding"


def as_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str]:
    """The text with no byte-order mark, and the encoding that it was in."""
    encoding = encoding or _detect(data)
    try:
        if encoding == MIXED:
            data = _decode_mixed(data).encode()
        elif codecs.lookup(encoding).name != "utf-8" or not _is_utf8(data):
            data = data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{encoding!r} is not a known encoding; try utf-8, utf-16 or cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not {encoding} text; {_REMEDY}") from None
    _refuse_binary(data)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    return data, encoding


def _refuse_binary(data: bytes) -> None:
    # Some exports pad their text with NULs.
    if re.search(rb"[\x01-\x08]", data[:4096]):
        raise InputError("it is neither text nor a workbook; save the table as CSV or xlsx")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _decode_mixed(data: bytes) -> str:
    parts = re.split(b"(" + _UTF8.pattern + b")", data)
    return "".join(part.decode("utf-8" if place % 2 else "cp1252") for place, part in enumerate(parts))


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark) and (encoding != "utf-8" or _is_utf8(data)):
            return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 20 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if _is_utf8(data):
        return "utf-8"
    _refuse_binary(data)
    is_mixed = bool(_UTF8.search(data))
    sample = _UTF8.sub(b"x", data[:_SAMPLE_BYTES])
    # Not a letter of a word or a Western sign, but damage: decoding names the line.
    if is_mixed and re.search(
        rb"[\xfe\xff](?![A-Za-z])|[\x81\x8d\x8f\x90\x9d]|[\xe0\xe2][\x80-\xa7]", sample
    ):
        return "utf-8"
    # Western text has an accent here and there; whole words of them mean another script's code page.
    if re.search(rb"[\xa1-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){3}", sample):
        raise InputError(
            f"it is in a code page that cannot be told from its bytes; {_REMEDY}, such as cp1251"
        )
    return MIXED if is_mixed else "cp1252"
