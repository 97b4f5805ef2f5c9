"""The exchange rate on a questionnaire, which informants write either way up: 0.89 or 1.12 for the euro."""

import math
import re

import pandas as pd

from hydrocost.money.tables import MissingFigureError, MoneyTables
from hydrocost.reading.currencies import split_currency
from hydrocost.reading.text import UnreadableError, plain

# Answers are rounded, so two that should agree may differ by this share.
TOLERANCE = 0.02
# A day's rate lies within this factor of its year's average.
_NEAR = 1.25


def bare_rate(cell: str) -> str:
    """The number in "1 US$ = NPR 113.5" or "113.5 NPR/USD". Anything else is left to be refused."""
    numbers = []
    for side in re.split(r"=|/(?!-)|\bper\b", plain(cell)):
        try:
            numbers.append(split_currency(side)[1].strip())
        except UnreadableError:
            return cell
    rates = [number for number in numbers if not re.fullmatch(r"(?:1(?:\.0+)?)?", number)]
    return rates[0] if len(rates) == 1 and not re.search("[a-z]", rates[0]) else cell


def stated_rates(rows: pd.DataFrame, rates: pd.Series, usd: pd.Series) -> pd.DataFrame:
    """units_per_usd for each row, with a `fault` that refuses it or a `doubt` that flags it."""
    money = MoneyTables.bundled()
    answers = zip(rows["currency"], rows["price_year"], rates, rows["amount"] / usd, strict=True)
    settled = [_settle(money, *answer) for answer in answers]
    frame = pd.DataFrame(settled, index=rows.index, columns=["units_per_usd", "fault", "doubt"])
    return frame.astype({"units_per_usd": "float64", "fault": "str", "doubt": "str"})


def _settle(
    money: MoneyTables, currency: str, year: int, rate: float, implied: float
) -> tuple[float, str | None, str | None]:
    if pd.isna(currency) or currency == "USD":
        return math.nan, None, None
    if rate <= 0:
        return math.nan, "must be above 0", None
    ways_up = [rate, 1 / rate]
    # The form's own cost in US$ shows which way was meant, or stands in for a rate left blank.
    shown = (
        [implied]
        if math.isnan(rate)
        else [way for way in ways_up if abs(way / implied - 1) <= TOLERANCE]
        if implied > 0
        else []
    )
    try:
        usual = math.nan if pd.isna(year) else money.rate(currency, int(year)).value
    except MissingFigureError:
        usual = math.nan
    candidates = shown or ways_up
    if math.isnan(usual) or not candidates[0] > 0:
        return candidates[0], None, None
    near = sorted(
        (way for way in candidates if 1 / _NEAR < way / usual < _NEAR),
        key=lambda way: abs(math.log(way / usual)),
    )
    if not near:
        return (
            math.nan,
            f"is far from the {usual:.4g} {currency} per US$ of {year}; mend it, the cost in US$ or "
            "the currency",
            None,
        )
    if len(near) > 1 and abs(near[0] / near[1] - 1) > TOLERANCE and abs(near[1] / usual - 1) < 0.1:
        return (
            near[0],
            None,
            f"the rate could be either way up, and is read as {near[0]:.4g} {currency} per US$",
        )
    return near[0], None, None
