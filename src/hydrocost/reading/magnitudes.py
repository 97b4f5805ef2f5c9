"""Numbers written with words: "2.04 arba", "16 million 800 thousand", "दुई करोड ८० लाख"."""

import re
from decimal import Decimal

from hydrocost.reading.numerals import NUMERAL, Convention
from hydrocost.reading.text import LETTER, UnreadableError

_MAGNITUDE_WORDS = {
    2: "hundred सय सौ",
    3: "thousand thousands k hajar hazar हजार",
    5: "lakh lakhs lac lacs lakha लाख",
    6: "million millions mn mln mill mio m millon millón millones milhões juta मिलियन",
    7: "crore crores cr crs karod karor करोड करोड़",
    9: "billion billions bn b arba arab arabs arbas miliar milyar milliard milliards mrd अर्ब अरब अर्व बिलियन",
    11: "kharba kharab खर्ब खरब",
    12: "trillion triliun",
}
MAGNITUDES = {word: 10**power for power, names in _MAGNITUDE_WORDS.items() for word in names.split()}

_ENGLISH = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
# Nepali has a word of its own for every number below a hundred; a slash parts spellings of one word.
_NEPALI = """
शून्य एक दुई/दुइ/दो तीन/तिन चार पाँच/पांच/पाच छ सात आठ नौ
दश/दस एघार बाह्र तेह्र चौध पन्ध्र सोह्र सत्र अठार उन्नाइस/उन्नाईस
बीस/बिस एक्काइस/एक्काईस बाइस/बाईस तेइस/तेईस चौबीस/चौबिस पच्चीस/पच्चिस छब्बीस/छब्बिस सत्ताइस/सत्ताईस
अट्ठाइस/अठ्ठाइस/अठ्ठाईस उनन्तीस/उनन्तिस
तीस/तिस एकतीस/एकतिस बत्तीस/बत्तिस तेत्तीस/तेत्तिस चौंतीस/चौँतिस पैंतीस/पैँतिस छत्तीस/छत्तिस सैंतीस/सैँतिस
अठतीस/अठतिस उनन्चालीस/उनन्चालिस
चालीस/चालिस एकचालीस/एकचालिस बयालीस/बयालिस त्रिचालीस/त्रिचालिस चवालीस/चवालिस पैंतालीस/पैँतालिस छयालीस/छयालिस
सतचालीस/सतचालिस अठचालीस/अठचालिस उनन्चास
पचास एकाउन्न बाउन्न त्रिपन्न चउन्न/चवन्न पचपन्न छपन्न सन्ताउन्न अन्ठाउन्न उनन्साठी
साठी एकसट्ठी बयसट्ठी/बैसट्ठी त्रिसट्ठी चौंसट्ठी/चौसट्ठी पैंसट्ठी/पैँसट्ठी छयसट्ठी/छैसट्ठी सतसट्ठी अठसट्ठी उनन्सत्तरी
सत्तरी एकहत्तर बहत्तर त्रिहत्तर चौहत्तर पचहत्तर छयहत्तर सतहत्तर अठहत्तर उनासी
असी/अस्सी एकासी बयासी त्रियासी चौरासी पचासी छयासी सतासी अठासी उनान्नब्बे
नब्बे एकानब्बे बयानब्बे त्रियानब्बे चौरानब्बे पन्चानब्बे छयानब्बे सन्तानब्बे अन्ठानब्बे उनान्सय
"""
_COUNTS = (
    {word: Decimal(count) for count, word in enumerate(_ENGLISH.split())}
    | {word: Decimal(20 + 10 * place) for place, word in enumerate(_TENS.split())}
    | {word: Decimal(count) for count, names in enumerate(_NEPALI.split()) for word in names.split("/")}
    | {"डेढ": Decimal("1.5"), "अढाई": Decimal("2.5"), "आधा": Decimal("0.5")}
)
_AND_A_PART = {"साढे": Decimal("0.5"), "सवा": Decimal("0.25"), "पौने": Decimal("-0.25")}
_TOKEN = re.compile(rf"{NUMERAL.pattern}|[{LETTER}]+|\S")
_SEVERAL = "holds a range or several numbers; keep one"


def read_phrase(text: str, convention: Convention) -> tuple[Decimal, bool]:
    """The value of a plain text, and whether it named its own magnitude."""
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
            if count is not None and not (previous in _TENS.split() and token in _COUNTS and value < 10):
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


def _cause(token: str, text: str) -> str:
    if token in ("inf", "infinity", "∞"):
        return "is not a finite number"
    if token in "<>≤≥" or token in ("over", "under", "above", "below", "up", "more", "less"):
        return "is a bound, not a value"
    numerals = len(NUMERAL.findall(text))
    if numerals > 1:
        return _SEVERAL
    return f"is not a number: '{token}' is not understood" if numerals else "is not a number"
