"""Exchange rates and price indices, held for look-up. Light enough for the quick commands."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from hydrocost import raw
from hydrocost.earlier_versions import select_if_stored
from hydrocost.errors import InputError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

USER_RATES_FILE = "exchange_rates.csv"
USER_CPI_FILE = "us_cpi_u.csv"
USER_NOTES_FILE = "series_notes.csv"

_Reasons = dict[tuple[str, int], str]


class MissingFigureError(InputError):
    """A rate or index that a conversion needs is in no table."""


class SeriesBreakError(MissingFigureError):
    """A conversion would compare two years of a series that breaks between them."""


class Figure(NamedTuple):
    value: float
    provisional: bool
    source_id: str


class Index(NamedTuple):
    name: str
    value: float
    provisional: bool
    source_id: str
    # The country's currency in that year, and its units for each unit of today's.
    currency: str = "USD"
    units_per_current: float = 1.0


@dataclass(frozen=True)
class MoneyTables:
    rates: dict[tuple[str, int], Figure]
    us_cpi: dict[int, Figure]
    base_year: int
    method: str = "usd_cpi"
    # By country and year, for the years that have an exchange rate too.
    local_indices: dict[tuple[str, int], Index] = field(default_factory=dict)
    # Currency -> the country that issues it.
    homes: dict[str, str] = field(default_factory=dict)
    # By currency and year, why a published rate is not used.
    withheld: _Reasons = field(default_factory=dict)
    # By currency or country and the first year after the break, what breaks.
    rate_breaks: _Reasons = field(default_factory=dict)
    price_breaks: _Reasons = field(default_factory=dict)

    @classmethod
    def for_usd_cpi(cls, connection: "DuckDBPyConnection", rates_where: str = "true") -> "MoneyTables":
        """The warehouse's tables for the default method alone, with the rates that meet a SQL condition."""
        rates = connection.sql(
            "SELECT currency, year, units_per_usd, provisional, source_id FROM exchange_rates "
            f"WHERE {rates_where}"
        )
        index = connection.sql(
            "SELECT year, index_value, provisional, source_id FROM price_indices "
            "WHERE country = 'USA' AND series = 'cpi_u'"
        )
        return cls(
            {(currency, year): Figure(*figure) for currency, year, *figure in rates.fetchall()},
            {year: Figure(*figure) for year, *figure in index.fetchall()},
            connection.sql("SELECT base_year FROM build_info").fetchall()[0][0],
            withheld=_read_reasons(connection, "SELECT currency, year, reason FROM withheld_rates"),
            rate_breaks=_read_reasons(
                connection,
                "SELECT currency, to_year, reason FROM series_breaks "
                "WHERE series = 'exchange_rate' AND status <> 'real'",
            ),
            price_breaks=_read_reasons(
                connection,
                "SELECT country, min(year), last_break FROM dollar_price_levels "
                "WHERE last_break IS NOT NULL GROUP BY ALL",
            ),
        )

    @classmethod
    def from_warehouse(cls, connection: "DuckDBPyConnection") -> "MoneyTables":
        local = connection.sql(
            "SELECT country, year, country || ' ' || series, index_value, provisional, source_id, currency, "
            "units_per_current FROM dollar_price_levels WHERE country <> 'USA'"
        )
        method = connection.sql("SELECT money_method FROM build_info").fetchall()[0][0]
        tables = replace(
            cls.for_usd_cpi(connection),
            method=method,
            local_indices={(country, year): Index(*figures) for country, year, *figures in local.fetchall()},
            homes=dict(connection.sql("SELECT currency, country FROM currency_homes").fetchall()),
        )
        if method == "local_index":
            tables.require_local_indices()
        return tables

    @classmethod
    def bundled(cls, base_year: int | None = None) -> "MoneyTables":
        """The tables that ship with the package, for use before the first refresh."""
        rates = {
            (row["currency"], year): rate
            for row, year, rate in _read_bundled("exchange_rates", "units_per_usd")
        }
        us_cpi = {year: index for _, year, index in _read_bundled("price_indices", "index_value")}
        withheld, rate_breaks = _read_rate_notes(rates)
        return cls(
            {key: figure for key, figure in rates.items() if key not in withheld},
            us_cpi,
            base_year or max(year for year in us_cpi if not us_cpi[year].provisional),
            withheld=withheld,
            rate_breaks=rate_breaks,
        )

    def rate(self, currency: str, year: int) -> Figure:
        """Units of the currency per US$."""
        if currency == "USD":
            return Figure(1.0, False, "identity")
        if (currency, year) in self.rates:
            return self.rates[currency, year]
        years = [known for code, known in self.rates if code == currency]
        held = f"the table has {min(years)} to {max(years)}" if years else "the table has none for any year"
        gaps = ", with gaps" if years and len(years) <= max(years) - min(years) else ""
        why = self.withheld.get((currency, year), held + gaps)
        raise MissingFigureError(
            f"No exchange rate for {currency} in {year} ({why}). Add a line to raw/{USER_RATES_FILE} "
            "in the workspace, under the header currency,year,units_per_usd, and run `hydrocost refresh`."
        )

    def cpi(self, year: int) -> Figure:
        if year in self.us_cpi:
            return self.us_cpi[year]
        raise MissingFigureError(
            f"No US CPI for {year} (the table has {min(self.us_cpi)} to {max(self.us_cpi)}). Add a line to "
            f"raw/{USER_CPI_FILE} in the workspace, under the header year,cpi_u, and run `hydrocost refresh`."
        )

    def index(self, country: str, year: int) -> Index:
        if country == "USA":
            return Index("US CPI-U", *self.cpi(year))
        if (country, year) in self.local_indices:
            return self.local_indices[country, year]
        years = [known for code, known in self.local_indices if code == country]
        held = (
            f"the tables have {min(years)} to {max(years)}" if years else "the tables have none for any year"
        )
        raise MissingFigureError(
            f"No local price index, or no exchange rate to go with it, for {country} in {year} ({held}). "
            f"Fetch a later edition with `{_fetch_command()}`, or choose another year or the method usd_cpi."
        )

    def require_unbroken_rates(self, currency: str, year: int, other_year: int) -> None:
        _require_unbroken(self.rate_breaks, currency, year, other_year)

    def require_unbroken_prices(self, country: str, year: int, other_year: int) -> None:
        _require_unbroken(self.price_breaks, country, year, other_year)

    def require_local_indices(self) -> None:
        if not self.local_indices:
            raise InputError(
                "The money method local_index needs local price indices, of the series that [money] "
                f"local_series names. Run `{_fetch_command()}`, then `hydrocost refresh`."
            )


def _fetch_command() -> str:
    """The command that fetches the public sources of rates and indices."""
    ids = [name for name, keys in raw.read_descriptors().items() if "fetch" in keys and "rates" in keys]
    return " ".join(["hydrocost fetch", *ids])


def _require_unbroken(breaks: _Reasons, code: str, *years: int) -> None:
    crossed = [year for broken, year in breaks if broken == code and min(years) < year <= max(years)]
    if crossed:
        raise SeriesBreakError(breaks[code, max(crossed)])


def _read_reasons(connection: "DuckDBPyConnection", query: str) -> _Reasons:
    return {(code, year): reason for code, year, reason in select_if_stored(connection, query)}


def _read_rate_notes(rates: dict[tuple[str, int], Figure]) -> tuple[_Reasons, _Reasons]:
    """Finds the bundled rates that the bundled notes withhold, and the breaks that they declare in them."""
    withheld: _Reasons = {}
    breaks: _Reasons = {}
    notes = [
        note
        for source_id, table in raw.find_tables("series_notes").items()
        for note in raw.read_rows(source_id, table["file"])
        if note["series"] == "exchange_rate"
    ]
    for note in notes:
        currency, first, last = note["currency"], int(note["from_year"]), int(note["to_year"])
        held = [(currency, year) for year in range(first, last + 1) if (currency, year) in rates]
        if note["treatment"] == "withhold":
            limit = float(note["rate_below"] or "inf")
            withheld |= {key: note["reason"] for key in held if rates[key].value < limit}
        elif note["treatment"] == "break" and {(currency, first), (currency, last)} <= set(held):
            breaks[currency, last] = (
                f"The exchange_rate series of {currency} breaks between {first} and {last}: {note['reason']}."
            )
    return withheld, breaks


def _read_bundled(relation: str, column: str) -> Iterator[tuple[dict[str, str], int, Figure]]:
    """Yields each bundled row of the relation, with its year and the figure in that column."""
    for source_id, table in raw.find_tables(relation).items():
        header, provisional_years = table["columns"][column]["header"], table["columns"]["provisional"]["map"]
        for row in raw.read_rows(source_id, table["file"]):
            yield (
                row,
                int(row["year"]),
                Figure(float(row[header]), row["year"] in provisional_years, source_id),
            )
