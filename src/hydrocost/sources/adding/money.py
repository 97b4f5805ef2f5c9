"""Settles a cost's currency, multiplier and price year.

The order is: the cell and its number format, the header, another column, a title, an option. Only --unit,
--multiplier and --column come before the header. The cell's turn comes when it is parsed.
"""

from collections.abc import Callable
from typing import TypeVar

from hydrocost.reading.countries import currencies_of
from hydrocost.reading.currencies import list_currencies, settle_currency
from hydrocost.reading.lexicon import find_languages, has
from hydrocost.reading.money_headers import MoneyHeader, scan_money_header
from hydrocost.reading.multipliers import Locale
from hydrocost.reading.numerals import LAKH_COUNTRIES
from hydrocost.reading.text import UnreadableError
from hydrocost.reading.years import Calendar, parse_year
from hydrocost.sources.adding.profiling import holds
from hydrocost.sources.adding.questions import QuestionError
from hydrocost.sources.adding.synonyms import (
    YearRank,
    basis_in,
    drop_remarks,
    header_words,
    list_meanings,
    names_a_part,
    scope_in,
    speaks_of_time,
)
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.adding.titles import Statement, find_unread_multiplier, list_statements

# The multipliers that a country's lists use, beside thousands, millions and billions.
_LOCAL_MULTIPLIERS = dict.fromkeys(LAKH_COUNTRIES, ("lakh", "crore")) | dict.fromkeys(
    ("CHN", "JPN", "KOR", "TWN"), ("10000", "100000000")
)
Value = TypeVar("Value")


class MoneyPlan:
    def __init__(self, plan: TablePlan) -> None:
        self.plan, self.given = plan, plan.request.defaults
        self.amount = plan.columns["amount"]
        self.header: str = self.amount["header"]
        self.country = plan.find_only_country()
        currency = str(self.given["currency"]) if "currency" in self.given else None
        locale = Locale(find_languages(self.header), self.country, currency)
        self.own = scan_money_header(self.header, locale)
        self.statements = list_statements(plan.table, locale)
        self.titles = [statement for statement in self.statements if self._applies(statement)]

    def _applies(self, statement: Statement) -> bool:
        """A footnote may be one row's, and "Rs. in lakh" is not said of a column in US$."""
        if statement.is_footnote and not any(mark in self.header for mark in "*†‡¹²³⁴⁵"):
            self.plan.notices.append(
                f"{statement.line!r} reads like a footnote, and is not applied to the costs."
            )
            return False
        signs = [
            other.money.sign for other in self.statements if other.line == statement.line and other.money.sign
        ]
        return not (self.own.sign and signs) or any(_may_agree(self.own.sign, sign) for sign in signs)

    def _gather(self, part: Callable[[MoneyHeader], Value | None]) -> dict[Value, str]:
        return {value: title.line for title in self.titles if (value := part(title.money))}

    def settle(self) -> None:
        self._settle_currency()
        self._warn_of_other_currencies()
        self._settle_multiplier()
        self._settle_scope_and_basis()
        self._settle_unit()
        self._settle_year()

    def _settle_currency_column(self, is_titled: bool) -> None:
        plan, column = self.plan, self.plan.header_of("currency")
        if not column or "currency" in plan.request.columns:
            return
        # "Local currency" may be only the country's, unless the cost's header says that it is in that.
        is_local, is_in_local = (has(header_words(text), "header.local") for text in (column, self.header))
        is_aside = is_local and not is_in_local
        codes = set(plan.parse("currency")["value"].dropna())
        is_gainsaid = self.own.sign and not codes <= set(list_currencies(self.own.sign))
        if is_gainsaid or (is_aside and (self.own.sign == "$" or (is_titled and not self.own.sign))):
            del plan.columns["currency"]
            plan.notices.append(f"{column!r} is not read, as the costs' currency is named elsewhere.")
        elif is_aside and not self.own.sign:
            plan.notices.append(f"Costs are taken to be in {column!r}. If not, give --column currency=.")

    def _settle_currency(self) -> None:
        plan, signs = self.plan, self._gather(lambda money: money.sign)
        self._settle_currency_column(bool(signs))
        # A title may say which dollars or pesos the header means.
        if not signs or (self.own.sign and len(list_currencies(self.own.sign)) == 1):
            return
        sign = min(signs, key=lambda sign: len(list_currencies(sign)))
        if not all(_may_agree(sign, other) for other in signs):
            plan.notices.append(
                f"{' and '.join(map(repr, dict.fromkeys(signs.values())))}: no one currency is named."
            )
            return
        if self.own.sign and len(list_currencies(sign)) > 1:
            return
        option = self.given.get("currency")
        try:
            plan.defaults["currency"] = settle_currency(sign, self.country, str(option) if option else None)
        except UnreadableError as error:
            if not option:
                raise ask_currency(f"{signs[sign]!r} {error}", self.country) from None
        else:
            plan.notices.append(f"The currency is {plan.defaults['currency']}, as {signs[sign]!r} says.")

    def _warn_of_other_currencies(self) -> None:
        """A dollar sign in a number format may be no more than a habit."""
        if not self.own.sign:
            return
        named = set(self.plan.parse("amount")["currency"].dropna()) - set(list_currencies(self.own.sign))
        if named:
            self.plan.notices.append(
                f"Some cells under {self.header!r} show {' or '.join(sorted(named))}, and are read so."
            )

    @property
    def _has_multiplier(self) -> bool:
        unit_from = self.amount.get("unit_from")
        units = self.plan.sample[unit_from].dropna().unique() if unit_from else []
        return bool(
            self.own.multiplier
            or "multiplier" in self.amount
            or any(scan_money_header(f"({unit})").multiplier for unit in units)
        )

    def _settle_multiplier(self) -> None:
        multipliers = {
            title.money.multiplier: title.line
            for title in self.titles
            if title.money.multiplier and bool(title.money.per_kw) >= bool(self.own.per_kw)
        }
        if not multipliers or self._has_multiplier:
            return
        if len(multipliers) > 1:
            problem = "its titles or notes give the costs two multipliers; choose with --multiplier"
            raise QuestionError(problem, "--multiplier", [str(size) for size in multipliers])
        ((multiplier, line),) = multipliers.items()
        self.amount["multiplier"] = float(multiplier)
        self.plan.notices.append(
            f"Costs are multiplied by {multiplier:,}, as {line!r} says. If not, give --multiplier 1."
        )

    def _settle_scope_and_basis(self) -> None:
        plan, header = self.plan, self.header
        for name, found in (("scope", scope_in(header)), ("basis", basis_in(header))):
            if found and name not in {*self.given, *plan.columns}:
                plan.defaults[name] = found
                plan.notices.append(f"The {name} is {found}, as {header!r} says. If not, give --{name}.")
        if self.given.get("scope") == "whole_project" and names_a_part(header):
            plan.notices.append(f"{header!r} sounds like a part of a project, but is read as the whole.")

    def _settle_unit(self) -> None:
        if self.own.per_kw or {"unit", "unit_from"} & {*self.amount}:
            return
        per_kw = self._gather(lambda money: money.per_kw)
        # Beside a title with a sum's unit, it may be another column's.
        if len(per_kw) == 1 and all(title.money.per_kw or not title.money.sign for title in self.titles):
            ((size, line),) = per_kw.items()
            if size in (1, 1000) and not any(scan_money_header(other).per_kw for other in self.plan.unread):
                self.amount["unit"] = "per kW" if size == 1 else "per MW"
                self.plan.notices.append(
                    f"Costs are {self.amount['unit']}, as {line!r} says. If not, give --unit cost=total."
                )
                return
        if (
            has(drop_remarks(self.header), "header.unit_cost")
            and not self.plan.parse("amount")["per_kw"].any()
        ):
            raise QuestionError(
                f"{self.header!r} does not say what it is the cost of; "
                "give --unit 'per kW', 'per MW' or total",
                "--unit",
                ["cost=per kW", "cost=per MW", "cost=total"],
            )

    def _read_year(self, text: str) -> int | str | None:
        try:
            year = parse_year(text, Calendar(fiscal=True, country=self.country))
        except UnreadableError:
            return None
        # Which year holds most of a fiscal year depends on each row's country.
        return year if text.isdecimal() else f"FY {text}"

    def _settle_year(self) -> None:
        plan, column = self.plan, self.plan.header_of("price_year")
        is_chosen = bool(plan.request.columns.get("price_year"))
        rank = list_meanings(column).get("price_year") if column else None
        stated = {self.own.year: self.header} if self.own.year else {}
        if not stated and rank != YearRank.PRICED:
            stated = self._gather(lambda money: money.year)
        years = {year: line for text, line in stated.items() if (year := self._read_year(text))}
        is_constant = self.own.constant or any(title.money.constant for title in self.titles)
        if is_chosen:
            for year, line in years.items():
                plan.notices.append(
                    f"{line!r} gives prices of {year}, but by --column the year is read from {column!r}."
                )
        elif len(years) == 1:
            # "Cost (2019 US$)" is in the prices of 2019, whenever each plant was built.
            ((plan.defaults["price_year"], line),) = years.items()
            plan.columns.pop("price_year", None)
            passed_over = f", and {column!r} is not read" if column else ""
            plan.notices.append(
                f"The price year is {plan.defaults['price_year']}, as {line!r} says{passed_over}."
            )
        elif is_constant and rank != YearRank.PRICED:
            if "price_year" not in self.given:
                problem = (
                    "the costs are in the prices of one year, and it is not clear which; give --price-year"
                )
                raise QuestionError(problem, "--price-year", ["2020"], "YEAR")
            plan.columns.pop("price_year", None)
            plan.defaults["price_year_basis"] = "assumed"
        elif column and rank is not None and rank >= YearRank.COMPLETED:
            plan.defaults["price_year_basis"] = "assumed"
            if "price_year" in self.given:
                del plan.columns["price_year"]
            else:
                plan.notices.append(f"{column!r} stands in for the price year, labelled assumed.")
        elif not column:
            if "price_year" in self.given:
                plan.defaults["price_year_basis"] = "assumed"
            self._explain_unread_years()

    def _explain_unread_years(self) -> None:
        plan = self.plan
        for header in plan.unread if "price_year" not in plan.request.columns else ():
            if not (speaks_of_time(header) or "price_year" in list_meanings(header)):
                continue
            if has(header_words(header), "header.not_year") or not holds(plan, header, "price_year"):
                advice = "its header or its cells say that it holds something else"
            else:
                advice = f'they may be of something else. If not, give --column "year={header}"'
            plan.notices.append(f"{header!r} is not read as price years: {advice}.")

    def ask_about_unread_words(
        self, has_currency: Callable[[], bool], is_plausible: Callable[[], bool | None]
    ) -> None:
        """Ask about a word that may be a currency, or a multiplier unless the costs per kW are plausible."""
        title = None if self._has_multiplier else find_unread_multiplier(self.plan.table, self.statements)
        unknown = self.own.unknown if self.own.rest else []
        if not unknown and not title:
            return
        place = f"{' '.join(unknown)!r} in {self.header!r}" if unknown else repr(title)
        if unknown and not has_currency():
            raise ask_currency(
                f"{place} is not understood, and may be the currency; give --currency", self.country
            )
        if not self._has_multiplier and not is_plausible():
            problem = (
                f"{place} is not understood, and may be a multiplier; give --multiplier, with 1 for none"
            )
            raise QuestionError(problem, "--multiplier", list_multipliers(self.country))
        if self.plan.request.multiplier:
            return
        self.plan.notices.append(
            f"{place} is not understood. If it is a multiplier, a currency or a price year, give "
            "--multiplier, --currency or --price-year."
        )


def _may_agree(first: str, second: str) -> bool:
    return bool(set(list_currencies(first)) & set(list_currencies(second)))


def list_multipliers(country: str | None) -> list[str]:
    return ["1", "million", "thousand", "billion", *_LOCAL_MULTIPLIERS.get(country or "", ())]


def ask_currency(problem: str, country: str | None) -> QuestionError:
    answers = list(dict.fromkeys([*currencies_of(country), "USD"]))
    return QuestionError(problem, "--currency", answers, None if country else "CODE")
