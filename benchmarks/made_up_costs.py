"""A seeded table of made-up project costs: 15 columns, and about 130 bytes a row.

python benchmarks/made_up_costs.py FILE ROWS
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import hydrocost.raw

RAW = Path(hydrocost.raw.__file__).parent
RATES, CPI = RAW / "nbp_rates" / "exchange_rates.csv", RAW / "us_cpi" / "us_cpi_u.csv"
BATCH_ROWS = 100_000
BAD_SHARE, SLIP_SHARE, REPEATED_SHARE = 0.001, 0.001, 0.01

# From the most rows to the fewest. A country's rows are in its own currency, in US$ or in euros.
CURRENCIES = {
    "China": "CNY", "India": "INR", "Nepal": "NPR", "Brazil": "BRL", "Vietnam": "VND", "Indonesia": "IDR",
    "Norway": "NOK", "Pakistan": "PKR", "Peru": "PEN", "Colombia": "COP", "Italy": "EUR", "Canada": "CAD",
    "Sri Lanka": "LKR", "Chile": "CLP", "Japan": "JPY", "Austria": "EUR", "Philippines": "PHP",
    "Mexico": "MXN", "Georgia": "GEL", "Kenya": "KES", "Uganda": "UGX", "Laos": "LAK", "Malaysia": "MYR",
    "Sweden": "SEK", "Switzerland": "CHF", "Ethiopia": "ETB", "Tanzania": "TZS", "Rwanda": "RWF",
    "Albania": "ALL", "Armenia": "AMD", "Guatemala": "GTQ", "Honduras": "HNL", "Thailand": "THB",
    "Tajikistan": "TJS", "Kyrgyzstan": "KGS", "Bolivia": "BOB", "Costa Rica": "CRC", "Romania": "RON",
    "Madagascar": "MGA", "United States": "USD",
}  # fmt: skip
SHARE_OF_WHOLE = {"whole project": 1.0, "electromechanical": 0.3, "civil": 0.5}
_SYLLABLES = [start + end for start in (*"bdghjklmnprstvwy", "ch", "kh", "sh", "th") for end in "aeiou"]
_SYLLABLES += ["ng", "n", "r", "l", "m"]
_BAD_CELLS = (
    ("Capacity (kW)", "see note"),
    ("Capacity (kW)", "-250"),
    ("Cost", ""),
    ("Cost", "#REF!"),
    ("Cost", "0"),
    ("Head (m)", "45000"),
    ("Country", "Atlantis"),
    ("Price year", "219"),
)


def _some(random: np.random.Generator, words: list[str], count: int, skew: float = 0) -> pd.Series:
    weights = 1 / np.arange(1, len(words) + 1) ** skew
    places = random.choice(len(words), count, p=weights / weights.sum())
    return pd.Series(pd.array(words, dtype="str").take(places))


def _words(random: np.random.Generator, count: int, syllables: int) -> pd.Series:
    word = _some(random, _SYLLABLES[:-5], count)
    for _ in range(syllables - 1):
        word += _some(random, _SYLLABLES, count)
    return word.str.capitalize()


def _names(random: np.random.Generator, count: int) -> pd.Series:
    stream = _words(random, count, 3).where(random.random(count) < 0.7, _words(random, count, 4))
    # Some names are not ASCII.
    stream = stream.mask(random.random(count) < 0.03, stream.str.replace("o", "ó"))
    return (
        _some(random, ["", "Upper ", "Lower ", "Rio ", "Middle "], count, 2)
        + stream
        + _some(random, ["", " Khola", " II", " 1", " Falls", " A"], count, 1)
        + _some(random, [" Hydropower Project", "", " HPP", " SHP", " Hydroelectric Plant"], count, 1)
    )


def _plants(random: np.random.Generator, count: int, pools: dict[str, list[str]]) -> pd.DataFrame:
    capacity = np.exp(random.normal(np.log(2000), 1.8, count)).clip(5, 5e6).round(1)
    head = np.exp(random.normal(np.log(80), 0.9, count)).clip(2, 1500).round(1)
    flow = (capacity / (9.81 * head * random.uniform(0.62, 0.9, count))).round(3).clip(0.001, 150_000)
    turbine = np.select([head > 200, head < 25, capacity < 300], ["Pelton", "Kaplan", "Crossflow"], "Francis")
    plants = pd.DataFrame(
        {
            "Project name": _names(random, count),
            "Country": _some(random, [*CURRENCIES], count, 0.9),
            **{header: _some(random, words, count, 0.5) for header, words in pools.items()},
            "Capacity (kW)": capacity,
            "Head (m)": head,
            "Flow (m3/s)": flow,
            "Turbine": turbine,
            "Plant type": _some(random, ["Run-of-river", "Storage", "Canal", "Peaking"], count, 1.5),
        }
    )
    for header in ("Province", "Developer", "Flow (m3/s)", "Turbine", "Plant type"):
        plants[header] = plants[header].mask(random.random(count) < 0.15)
    # A plant may be listed twice, as with an estimate and a final cost.
    listed = np.where(random.random(count) < REPEATED_SHARE, random.integers(count, size=count), plants.index)
    return plants.iloc[listed].reset_index(drop=True)


def _with_costs(random: np.random.Generator, plants: pd.DataFrame) -> pd.DataFrame:
    count = len(plants)
    scope = _some(random, [*SHARE_OF_WHOLE], count, 1.5)
    year = pd.Series(random.integers(1999, 2026, count))
    currency = plants["Country"].map(CURRENCIES)
    currency = currency.where(random.random(count) < 0.7, _some(random, ["USD", "EUR"], count, 2))
    rates = pd.read_csv(RATES).set_index(["currency", "year"])["units_per_usd"]
    # A few years have no rate, and their costs stay unconverted.
    rate = rates.reindex(pd.MultiIndex.from_arrays([currency, year])).fillna(1).to_numpy()
    cpi = pd.read_csv(CPI).set_index("year")["cpi_u"]
    usd = 9000 * plants["Capacity (kW)"] ** 0.9 * plants["Head (m)"] ** -0.1 * scope.map(SHARE_OF_WHOLE)
    usd *= np.exp(random.normal(0, 0.35, count)) * year.map(cpi) / cpi[2025]
    usd *= np.where(random.random(count) < SLIP_SHARE, 1000, 1)
    return plants.assign(
        Scope=scope,
        Basis=_some(random, ["actual", "estimate", "contract", "budget"], count, 1),
        Cost=(usd * rate).round().astype("int64"),
        Currency=currency,
        **{"Price year": year},
    )


def _spoilt(random: np.random.Generator, costs: pd.DataFrame) -> pd.DataFrame:
    text = costs.astype("str")
    bad = random.choice(len(text), round(BAD_SHARE * len(text)), replace=False)
    for place, (header, cell) in enumerate(_BAD_CELLS):
        text.loc[bad[place :: len(_BAD_CELLS)], header] = cell
    return text


def write_costs(path: Path, rows: int, seed: int = 0) -> None:
    random = np.random.default_rng(seed)
    firms = _words(random, 20_000, 2) + _some(
        random, [" Power Ltd", " Hydro", " Energy", " Co., Ltd"], 20_000, 1
    )
    pools = {
        "Province": [*_words(random, 600, 3)],
        "District": [*_words(random, 8000, 3)],
        "Developer": [*firms],
    }
    with path.open("w", encoding="utf-8", newline="") as file:
        for start in range(0, rows, BATCH_ROWS):
            costs = _with_costs(random, _plants(random, min(BATCH_ROWS, rows - start), pools))
            _spoilt(random, costs).to_csv(file, index=False, header=not start, lineterminator="\n")


if __name__ == "__main__":
    write_costs(Path(sys.argv[1]), *map(int, sys.argv[2:]))
