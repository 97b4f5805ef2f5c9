"""Numbers written with words: "2.04 arba", "16 million 800 thousand", "दुई करोड ८० लाख"."""

import re
from decimal import Decimal

from hydrocost.reading.lexicon import list_by_language, list_phrases, list_spellings, map_spellings
from hydrocost.reading.numerals import NUMERAL, Convention
from hydrocost.reading.text import LETTER, UnreadableError, any_of

MAGNITUDES: dict[str, int] = {word: 10 ** int(power) for word, power in map_spellings("magnitudes").items()}
_SERIES = {"ones": (0, 1), "tens": (20, 10), "hundreds": (100, 100)}
_COUNTS = {
    word: Decimal(first + step * place)
    for key, (first, step) in _SERIES.items()
    for series in list_by_language("counts", key)
    for place, names in enumerate(series)
    for word in list_spellings(names.split("/"))
} | {"डेढ": Decimal("1.5"), "अढाई": Decimal("2.5"), "आधा": Decimal("0.5")}
# "dos millones de dólares", "treinta y cinco"
_JOINING = re.compile(f"(?<=[{LETTER}.]) {any_of(list_phrases('words.of', 'words.and'))}")
_AND_A_PART = {"साढे": Decimal("0.5"), "सवा": Decimal("0.25"), "पौने": Decimal("-0.25")}
_TOKEN = re.compile(rf"{NUMERAL.pattern}|[{LETTER}]+|\S")
_SEVERAL = "holds a range or several numbers; keep one"


def read_phrase(text: str, convention: Convention) -> tuple[Decimal, bool]:
    """The value of a plain text, and whether it named its own magnitude."""
    text = _JOINING.sub(" ", text)
    text = re.sub(r"(?<=[a-z])(?:[-,.](?= |$)|-(?=[a-z]))| and(?= )|(?<=[0-9])\.$", " ", text).strip()
    sign = -1 if text.startswith("-") else 1
    tokens = _TOKEN.findall(text[1:] if text.startswith(("-", "+")) else text)
    terms: list[tuple[Decimal, int]] = []  # each with the magnitude that closed it
    count: Decimal | None = None
    part = Decimal(0)
    for previous, token in zip(["", *tokens], tokens, strict=False):
        if token in MAGNITUDES:
            size = MAGNITUDES[token]
            # In "4 hundred 50 crore" the larger word multiplies all before it that is smaller.
            while terms and terms[-1][1] < size:
                count = (count or 0) + terms.pop()[0]
            if count is None:
                raise UnreadableError(f"has no number before '{token}'")
            terms.append((count * size, size))
            count = None
        elif token in _AND_A_PART and count is None:
            part = _AND_A_PART[token]
        elif token in _COUNTS or NUMERAL.fullmatch(token):
            value = _COUNTS[token] if token in _COUNTS else convention.read(token)
            if count is not None and not _continues(previous, token):
                raise UnreadableError(_SEVERAL)
            count, part = (count or 0) + value + part, Decimal(0)
        else:
            raise UnreadableError(_cause(token, text))
    if part or (count is None and not terms):
        raise UnreadableError("is not a number")
    values = [value for value, _ in terms] + ([] if count is None else [count])
    if any(later >= size for (_, size), later in zip(terms, values[1:], strict=False)):
        raise UnreadableError(_SEVERAL)
    return sign * sum(values, Decimal(0)), bool(terms)


def _continues(previous: str, word: str) -> bool:
    """Tell whether two number words make one number, as "twenty five" and "doscientos diez" do."""
    if previous not in _COUNTS or word not in _COUNTS or _COUNTS[previous] < 20:
        return False
    place = 100 if _COUNTS[previous] >= 100 else 10
    return _COUNTS[previous] % place == 0 and _COUNTS[word] < place


def _cause(token: str, text: str) -> str:
    if token in ("inf", "infinity", "∞"):
        return "is not a finite number"
    if token in "<>≤≥" or token in ("over", "under", "above", "below", "up", "more", "less"):
        return "is a bound, not a value"
    numerals = len(NUMERAL.findall(text))
    if numerals > 1:
        return _SEVERAL
    return f"is not a number: '{token}' is not understood" if numerals else "is not a number"
