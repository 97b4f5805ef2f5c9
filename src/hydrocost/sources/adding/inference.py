"""Works out what a table leaves unsaid in its headers, and says what was taken from where."""

import re
from typing import Any

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.amounts import MoneyUnit
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.currencies import settle_currency
from hydrocost.reading.magnitudes import MAGNITUDES
from hydrocost.reading.tables import TextTable
from hydrocost.reading.text import UnreadableError, plain
from hydrocost.reading.units import unit_in_header
from hydrocost.reading.vocabulary import is_unit
from hydrocost.schemas.catalogue.plants import GRAVITY_M_S2
from hydrocost.sources.adding.mapping import basis_in, map_headers, money_in, scope_in, short_name
from hydrocost.sources.adding.request import DIMENSIONS, Request
from hydrocost.sources.adding.synonyms import PART_OF_PLANT, STAND_IN_YEAR, UNIT_HEADER, header_words
from hydrocost.sources.descriptor import Scalar
from hydrocost.sources.parsing import kind_of

_SAMPLE_ROWS = 2000
_LIKELY_EFFICIENCY = (0.2, 1.2)
_NUMBERS = ("capacity_kw", "head_m", "flow_m3s", "amount", "households")
_PRICE_YEAR = re.compile(r"(?<![0-9/-])(?:19[0-9]{2}|20[0-3][0-9])(?![0-9/-])")
# The end of a line such as "All costs in US$ million", or a bracket such as "(Rs. in lakh)".
_STATEMENT = re.compile(r"\(([^()]*)\)|\b(?:costs?|amounts?|figures|values|prices)\b.*?\bin (.*)")
_STATEMENT_FILLER = re.compile(r"\b(?:all|costs?|amounts?|figures|of|are)\b|रकम|लागत|(?<=रु|रू)मा")


class TablePlan:
    """The descriptor's entry for one table, with a notice for each thing that was not printed in a header."""

    def __init__(self, table: TextTable, request: Request) -> None:
        self.table, self.request = table, request
        self.sample = table.cells.head(_SAMPLE_ROWS)
        self.notices: list[str] = []
        self.defaults: dict[str, Scalar] = {}
        headers = map_headers(list(table.cells.columns), request)
        self.columns: dict[str, dict[str, Any]] = {
            name: {"header": header} for name, header in headers.items()
        }
        self._leave_out_other_words()
        self._find_turbines()
        self._apply_options()
        self._find_unit_columns()
        self._settle_head()
        self._settle_flow()
        self._read_titles()
        self._read_cost_header()

    @property
    def unread(self) -> list[str]:
        used = {value for column in self.columns.values() for value in column.values()}
        return [header for header in self.table.cells.columns if header not in used]

    def _parse(self, name: str, **given: Any) -> pd.DataFrame:
        column = {key: value for key, value in self.columns[name].items() if key != "unit_from"} | given
        countries = pd.Series(self.request.defaults.get("country"), index=self.sample.index, dtype="str")
        hints = Hints(separator=self.table.options.separator, countries=countries, **column)
        return parse_column(kind_of(name), self.sample[column["header"]], hints)  # type: ignore[arg-type]

    def _leave_out_other_words(self) -> None:
        """A column headed "Turbines" may count them, and one headed "Scope" may describe the works."""
        for name in ("turbine", "scope", "basis", "households"):
            if name in self.columns and name not in self.request.columns:
                parsed = self._parse(name)
                if parsed["value"].isna().all() and parsed["error"].notna().any():
                    header = self.columns.pop(name)["header"]
                    self.notices.append(f"{header!r} is not read, as none of its cells gives the {name}.")

    def _find_turbines(self) -> None:
        """A column headed "Type" is known by its cells."""
        for header in self.unread:
            if "type" in header_words(header).split() and "turbine" not in {
                *self.columns,
                *self.request.columns,
            }:
                parsed = parse_column("turbine", self.sample[header])
                if parsed["value"].notna().any() and parsed["error"].isna().all():
                    self.columns["turbine"] = {"header": header}

    def _apply_options(self) -> None:
        for name, unit in self.request.units.items():
            if name not in self.columns:
                raise InputError(f"--unit is given for the {short_name(name)}, but no column holds it")
            self.columns[name]["unit"] = unit
        if self.request.multiplier:
            self.columns["amount"]["multiplier"] = self.request.multiplier
        if self.request.decimal:
            for name in self.columns.keys() & _NUMBERS:
                self.columns[name]["decimal"] = self.request.decimal

    def _find_unit_columns(self) -> None:
        currency = self.columns.get("currency", {}).get("header")
        if currency and any(money_in(cell).multiplier for cell in self.sample[currency].dropna().unique()):
            # "NPR million" is the cost's unit, and more than its currency.
            self.columns["amount"]["unit_from"] = self.columns.pop("currency")["header"]
        for header in self.unread:
            cells = [plain(cell) for cell in self.sample[header].dropna().unique()]
            if not cells or not (UNIT_HEADER.search(header_words(header)) or all(map(is_unit, cells))):
                continue
            fitting = [
                name for name, dimension in DIMENSIONS.items() if any(c in dimension.factors for c in cells)
            ]
            if (
                any(cell in MAGNITUDES or (is_unit(cell) and money_in(cell) != MoneyUnit()) for cell in cells)
                and not fitting
            ):
                fitting = ["amount"]
            for name in fitting[:1]:
                beside = name in self.columns and self._are_neighbours(header, self.columns[name]["header"])
                if name in self.columns and (beside or UNIT_HEADER.search(header_words(header))):
                    self.columns[name].setdefault("unit_from", header)

    def _are_neighbours(self, first: str, second: str) -> bool:
        headers = list(self.table.cells)
        return abs(headers.index(first) - headers.index(second)) == 1

    def _cells_without_unit(self, name: str) -> "pd.Series[bool] | None":
        column = self.columns.get(name)
        try:
            if (
                not column
                or {"unit", "unit_from"} & {*column}
                or unit_in_header(DIMENSIONS[name], column["header"])
            ):
                return None
        except UnreadableError:
            return None
        bare = self._parse(name)["error"].str.startswith("has no unit")
        return bare if bare.any() else None

    def _settle_head(self) -> None:
        if self._cells_without_unit("head_m") is None:
            return
        header = self.columns["head_m"]["header"]
        if not self.sample[header].str.contains("(?i)f|'|फ").any():
            self.columns["head_m"]["unit"] = "m"
            self.notices.append(
                f"{header!r} has no unit and is read as metres. For feet, give --unit head=ft."
            )

    def _settle_flow(self) -> None:
        """Litres and cubic metres differ so much that the power and the head tell them apart."""
        bare = self._cells_without_unit("flow_m3s")
        if bare is None:
            return
        header = self.columns["flow_m3s"]["header"]
        if "head_m" in self.columns:
            water_per_flow = GRAVITY_M_S2 * self._parse("head_m")["value"]
            for unit in ("m3/s", "l/s"):
                flows = self._parse("flow_m3s", unit=unit)["value"][bare]
                efficiency = (self._parse("capacity_kw")["value"] / (water_per_flow * flows)).dropna()
                if efficiency.between(*_LIKELY_EFFICIENCY).sum() > len(efficiency) / 2:
                    self.columns["flow_m3s"]["unit"] = unit
                    self.notices.append(
                        f"{header!r} has no unit and is read as {unit}, which fits the capacities and heads."
                    )
                    return
        if bare.sum() == self._parse("flow_m3s", unit="m3/s")["value"].count():
            del self.columns["flow_m3s"]
            self.notices.append(
                f"{header!r} has no unit and is not read. Give --unit flow=m3/s, l/s or cusec."
            )

    def _read_titles(self) -> None:
        """Ledgers often print their money once, above the table."""
        amount, skipped = self.columns["amount"], self.table.skipped
        own = money_in(amount["header"])
        lines = skipped["text"][skipped["reason"].isin(["title", "note"])].head(_SAMPLE_ROWS).unique()
        stated = {unit: line for line in lines for unit in _money_stated(line)}
        multipliers = {unit.multiplier: line for unit, line in stated.items() if unit.multiplier}
        if multipliers and not (own.multiplier or own.per_kw or "multiplier" in amount):
            if len(multipliers) > 1:
                raise InputError(
                    "its titles or notes give the costs two multipliers; choose with --multiplier"
                )
            ((multiplier, line),) = multipliers.items()
            amount["multiplier"] = float(multiplier)
            self.notices.append(
                f"Costs are multiplied by {multiplier:,}, as {line!r} says. If not, give --multiplier 1."
            )
        signs = {unit.sign: line for unit, line in stated.items() if unit.sign}
        if len(signs) == 1 and not own.sign and "currency" not in self.request.defaults:
            ((sign, line),) = signs.items()
            try:
                self.defaults["currency"] = settle_currency(sign, self._only_country())
            except UnreadableError as error:
                raise InputError(f"{line!r} {error}") from None
            self.notices.append(f"The currency is {self.defaults['currency']}, as {line!r} says.")

    def _only_country(self) -> str | None:
        found = self._parse("country")["value"].dropna().unique() if "country" in self.columns else []
        countries = list(found) or [self.request.defaults.get("country")]
        return str(countries[0]) if len(countries) == 1 and countries[0] else None

    def _read_cost_header(self) -> None:
        header, given = self.columns["amount"]["header"], {*self.request.defaults, *self.columns}
        for name, found in (("scope", scope_in(header)), ("basis", basis_in(header))):
            if found and name not in given:
                self.defaults[name] = found
                self.notices.append(f"The {name} is {found}, as {header!r} says. If not, give --{name}.")
        scope = self.request.defaults.get("scope")
        part = PART_OF_PLANT.search(header_words(header)) or scope_in(header) not in (None, scope)
        if scope == "whole_project" and part:
            self.notices.append(f"{header!r} sounds like a part of a project, but is read as the whole.")
        unit_cost = "unit" in header_words(header).split() and not {"unit", "unit_from"} & {
            *self.columns["amount"]
        }
        if unit_cost and not self._parse("amount")["per_kw"].any():
            raise InputError(
                f"{header!r} does not say what it is the cost of; give --unit 'per kW', 'per MW' or total"
            )
        self._settle_year(header)

    def _settle_year(self, cost_header: str) -> None:
        year_header = self.columns.get("price_year", {}).get("header")
        years = _PRICE_YEAR.findall(plain(cost_header))
        exact = year_header and ("price_year" in self.request.columns or "price" in header_words(year_header))
        # "Cost (2019 US$)" is in the prices of 2019, whenever each plant was built.
        if len(years) == 1 and not exact and "price_year" not in self.request.defaults:
            self.columns.pop("price_year", None)
            self.defaults["price_year"] = int(years[0])
            self.notices.append(f"The price year is {years[0]}, as {cost_header!r} says.")
        elif year_header and not exact and STAND_IN_YEAR.search(header_words(year_header)):
            self.defaults["price_year_basis"] = "assumed"
            if "price_year" in self.request.defaults:
                del self.columns["price_year"]
            else:
                self.notices.append(f"{year_header!r} stands in for the price year, labelled assumed.")
        elif not year_header and "price_year" in self.request.defaults:
            self.defaults["price_year_basis"] = "assumed"


def _money_stated(line: str) -> list[MoneyUnit]:
    cells = [plain(cell) for cell in line.split(" | ")]
    parts = [*cells, *(bracket or end for cell in cells for bracket, end in _STATEMENT.findall(cell))]
    bare = [
        " ".join(_STATEMENT_FILLER.sub(" ", _PRICE_YEAR.sub(" ", part)).replace(":", " ").split())
        for part in parts
    ]
    return [money_in(part) for part in bare if is_unit(part)]
