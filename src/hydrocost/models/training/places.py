"""What the model knows of a country beside its costs: its region, its currency and its price level."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrocost.models.training.regression import Floats
from hydrocost.money.tables import MoneyTables
from hydrocost.reading.countries import currencies_of
from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame

FIRST_YEAR = 1990
# The share of a currency's fall that local prices have yet to make up a year later.
_PERSISTENCE = 0.9
# Local prices keep up with a collapsing currency, so a larger move in its logarithm counts as only this much.
_LARGEST_YEARLY_MOVE = 0.3
_USUAL_YEARS = slice(2000, 2012)


@dataclass(frozen=True)
class Places:
    """The countries, followed by the regions, since a published average may be for a whole region."""

    # The region of each place.
    regions: pd.Series
    years: range
    # Four logarithms for each place and year, which `Priors` knows by these names:
    # currency_worth: what a fixed sum of local money is worth in real US$, against its worth in 2010.
    # currency_lag: the same sum's recent change in worth, in which each older year counts for less.
    # price_level_change: the place's price level, against its own usual one.
    # price_level: its usual price level, against the world's.
    signals: Floats

    def signals_of(self, places: pd.Series, years: Floats) -> Floats:
        """Looks up the signals. An unknown place gets zeros. A year outside `years` gets the nearest."""
        at = self.regions.index.get_indexer(pd.Index(places))
        year = np.clip(years, self.years[0], self.years[-1]).astype(int) - self.years[0]
        return np.where(at[:, None] < 0, 0, self.signals[at, year])


def _currency_signals(
    connection: Connection, money: MoneyTables, countries: pd.Index, years: range
) -> list[pd.DataFrame]:
    """Gives currency_worth and currency_lag, each with a row for a country and a column for a year."""
    span = range(FIRST_YEAR - 20, years.stop)
    rates = fetch_frame(connection, "SELECT currency, year, units_per_usd FROM exchange_rates")
    rates = rates.pivot(index="currency", columns="year", values="units_per_usd").reindex(columns=span)
    rates.loc["USD"] = 1.0
    rated = set(rates.index.tolist())
    currencies = [next((c for c in currencies_of(country) if c in rated), None) for country in countries]
    cpi = pd.Series({year: index.value for year, index in money.us_cpi.items()}).reindex(span)
    moves = -pd.DataFrame(np.log(rates * cpi)).diff(axis=1).clip(-_LARGEST_YEARLY_MOVE, _LARGEST_YEARLY_MOVE)
    # A year without a rate moves as the median currency does.
    moves = moves.reindex(currencies).fillna(moves.median()).fillna(0).set_axis(countries)
    age = np.array(years) - np.array(span)[:, None]
    lags = moves @ pd.DataFrame(np.where(age < 0, 0, _PERSISTENCE**age), span, years)
    worth = moves.cumsum(axis=1)[list(years)]
    return [pd.DataFrame(np.tanh(signal)) for signal in (worth.sub(worth[2010], axis=0), lags)]


def load_places(connection: Connection, money: MoneyTables) -> Places:
    regions = fetch_frame(
        connection,
        """SELECT country, irena_region FROM countries
        FULL JOIN (SELECT DISTINCT country FROM costs WHERE country NOT NULL) USING (country) ORDER BY 1""",
    ).set_index("country")["irena_region"]
    years = range(FIRST_YEAR, max(money.us_cpi) + 1)
    levels = fetch_frame(connection, "SELECT country, year, ln(ratio) AS level FROM price_level_ratios")
    levels = levels.pivot(index="country", columns="year", values="level")
    levels = levels.reindex(index=regions.index, columns=years).astype(float).ffill(axis=1).bfill(axis=1)
    usual = levels.loc[:, _USUAL_YEARS].mean(axis=1)
    against_world = (usual - usual.mean()).fillna((usual - usual.mean()).groupby(regions).transform("mean"))
    tables = [
        *_currency_signals(connection, money, regions.index, years),
        levels.sub(usual, axis=0).clip(-1, 1).fillna(0),
        pd.DataFrame(dict.fromkeys(years, against_world.fillna(0))),
    ]
    signals = np.dstack([pd.concat([table, table.groupby(regions).mean()]) for table in tables])
    names = sorted(regions.dropna().unique())
    return Places(pd.concat([regions, pd.Series(names, names, "str")]), years, signals.round(8))
