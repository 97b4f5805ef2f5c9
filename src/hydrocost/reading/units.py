"""Units of power, length, flow and energy, in a cell or in a header."""

import functools
import re
from dataclasses import dataclass
from decimal import Decimal

from hydrocost.reading.footnotes import strip_marks
from hydrocost.reading.magnitudes import read_phrase
from hydrocost.reading.numerals import Convention
from hydrocost.reading.text import APPROXIMATELY, LETTER, UnreadableError, any_of, plain


@dataclass(frozen=True, eq=False)
class Dimension:
    factors: dict[str, Decimal]  # to the warehouse's unit, by spelling
    examples: str
    foreign: dict[str, str]  # units that look right and are not, with the reason

    @functools.cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(f"({any_of([*self.factors, *self.foreign])})" + r"\.?")

    def factor(self, spelling: str) -> Decimal:
        if spelling in self.foreign:
            raise UnreadableError(f"is in {self.foreign[spelling]}; give it in {self.examples}")
        return self.factors[spelling]


def _spelled(units: dict[str, str]) -> dict[str, Decimal]:
    return {name: Decimal(factor) for factor, names in units.items() for name in names.split("|")}


def _per_second(volumes: str) -> str:
    endings: tuple[str, ...] = (
        "/s",
        "/sec",
        "/second",
        " / s",
        " per s",
        " per sec",
        " per second",
        " s-1",
        " s",
        "s",
    )
    endings += ("/seg", "/det", "/detik", "/dt")
    return "|".join(volume + ending for volume in volumes.split("|") for ending in endings)


POWER = Dimension(
    _spelled(
        {
            "0.001": "w|watt|watts|वाट",
            "1": "kw|kwe|kwp|k.w|k w|k. w|k-w|kilowatt|kilowatts|kilo watt|kilo watts|kilo-watt|kilo-watts"
            "|kilovatio|kilovatios|quilowatt|quilowatts|किलोवाट|किलो वाट|कि.वा|कि. वा|किवा",
            "1000": "mw|mwe|mwel|m.w|m w|m. w|m-w|megawatt|megawatts|mega watt|mega watts|mega-watt"
            "|mega-watts|megavatio|megavatios|mégawatt|mégawatts|mwp|mwac|mwc|मेगावाट|मेगा वाट|मे.वा|मे. वा|मेवा",
            "1000000": "gw|g w|gigawatt|gigawatts",
        }
    ),
    "kW or MW",
    dict.fromkeys(("kva", "mva"), "apparent power, which needs a power factor")
    | dict.fromkeys(("kwh", "mwh", "gwh", "kw h", "k wh", "kw-h"), "a unit of energy")
    | {"kv": "a unit of voltage", "hp": "horsepower, which has several definitions"},
)
LENGTH = Dimension(
    _spelled(
        {
            "1": "m|mtr|mtrs|metre|metres|meter|meters|metro|metros|mètre|mètres|mca|मिटर|मीटर|मि|मी",
            "0.3048": "ft|feet|foot|फिट|फुट",
            "1000": "km",
            "0.01": "cm",
            "0.001": "mm",
            "0.0254": "inch|inches",
        }
    ),
    "m or ft",
    {},
)
FLOW = Dimension(
    _spelled(
        {
            "1": _per_second("m3|m^3|cu.m|cu m|cum|cubic metres|cubic meters|cubic metre|cubic meter|घनमिटर")
            + "|cumec|cumecs|cms|क्युमेक|घनमिटर प्रति सेकेन्ड",
            "0.001": _per_second("l|lt|ltr|lit|litre|liter|litres|liters|लिटर")
            + "|lps|l.p.s|लि./से|लि/से|लिटर/सेकेन्ड|लिटर प्रति सेकेन्ड|लिटर प्रतिसेकेन्ड",
            "0.028316846592": _per_second("ft3|ft^3|cu ft|cubic feet") + "|cusec|cusecs|cfs|क्युसेक",
        }
    )
    | dict.fromkeys(("m3/h", "m3/hr"), Decimal(1) / 3600)
    | dict.fromkeys(("l/min", "lpm"), Decimal(1) / 60000),
    "m3/s, l/s or cusec",
    dict.fromkeys(("gpm", "gallons/min"), "gallons, which have two sizes"),
)
ENERGY = Dimension(
    _spelled(
        {
            "1": "kwh|kw h|k wh|kw-h|kwhr|kilowatt hours|kilowatt-hours|किलोवाट घण्टा",
            "1000": "mwh|mw h|mw-h|mwhr|megawatt hours|megawatt-hours|मेगावाट घण्टा",
            # South Asia's "unit" is a kWh.
            "1000000": "gwh|gw h|gw-h|gwhr|gigawatt hours|gigawatt-hours|mu|mus|गिगावाट घण्टा",
            "1000000000": "twh",
        }
    ),
    "kWh, MWh or GWh",
    dict.fromkeys(("kw", "mw", "gw"), "a unit of power"),
)


def header_text(header: str) -> str:
    """A header's plain spelling, with the words of capacity_kw and CapacityKW set apart."""
    header = re.sub("(?<=[a-z])kW", " kW", strip_marks(header, in_header=True))
    spaced = re.sub(r"(?<=[a-zà-ÿ]{2})(?=[A-Z])|(?<=[a-z]{3})(?=kW)", " ", header)
    return plain(spaced.replace("_", " "))


def unit_in_header(dimension: Dimension, header: str) -> str | None:
    found = dimension.pattern.findall(header_text(header))
    if len({dimension.factors.get(spelling) for spelling in found}) > 1:
        raise UnreadableError(f"is under a header with two units; give one with --unit, {dimension.examples}")
    return found[0] if found else None


def read_measure(
    text: str,
    dimension: Dimension,
    convention: Convention,
    unit: str | None,
    multiplier: Decimal = Decimal(1),
) -> Decimal:
    """A plain text's value in the warehouse's unit. The cell's own unit wins over the column's `unit`."""
    text = APPROXIMATELY.sub("", text)
    if dimension is LENGTH:
        text = re.sub("(?<=[0-9])'$", " ft", text)
    own = dimension.pattern.findall(text)
    if len(own) > 1:
        raise UnreadableError("holds a range or several numbers; keep one")
    text = dimension.pattern.sub(" ", text).strip()
    # "2 x 500 kW" is a plant of two machines.
    machines = re.fullmatch(r"([1-9][0-9]?) ?[x×*] ?(.+)", text) if dimension is POWER else None
    if re.search(f"(?<![{LETTER}])(?:[kmb]|mm)(?![{LETTER}])", text):
        raise UnreadableError(f"has a unit that is not known here; use {dimension.examples}")
    value, scaled = read_phrase(machines[2] if machines else text, convention)
    spelling = own[0] if own else unit
    if spelling is None:
        raise UnreadableError(
            f"has no unit; write it in the header or the cell, or give --unit ({dimension.examples})"
        )
    count = int(machines[1]) if machines else 1
    return count * value * dimension.factor(spelling) * (1 if own or scaled else multiplier)
