"""Currencies, multipliers and price years, as headers and cells write them in each language."""

from decimal import Decimal

import pytest

from hydrocost.reading import lexicon
from hydrocost.reading.amounts import read_money
from hydrocost.reading.countries import find_country
from hydrocost.reading.currencies import settle_currency
from hydrocost.reading.missing import value_text
from hydrocost.reading.money_headers import read_money_header
from hydrocost.reading.multipliers import Locale
from hydrocost.reading.numerals import Convention
from hydrocost.reading.text import UnreadableError


@pytest.mark.parametrize(
    ("header", "country", "currency", "multiplier", "year"),
    [
        ("Investment MSEK", "SWE", "SEK", 1e6, None),
        ("Capex NOKm", "NOR", "NOK", 1e6, None),
        ("Cost (mill. kr)", "NOR", "NOK", 1e6, None),
        ("Cost (Mkr)", "SWE", "SEK", 1e6, None),
        ("Cost (TEUR)", "AUT", "EUR", 1e3, None),
        ("Cost, kEUR", "AUT", "EUR", 1e3, None),
        ("Cost (Mio. CHF)", "CHE", "CHF", 1e6, None),
        ("Cost $m", "USA", "USD", 1e6, None),
        ("Cost ($MM)", "USA", "USD", 1e6, None),
        ("Cost ($000s)", "USA", "USD", 1e3, None),
        ("Cost ($1,000)", "USA", "USD", 1e3, None),
        ("Cost (USDbn)", "USA", "USD", 1e9, None),
        ("cost_usd_m", "USA", "USD", 1e6, None),
        ("Cost (£m, 2012 prices)", "GBR", "GBP", 1e6, "2012"),
        ("Cost (US$ mil)", "USA", "USD", 1e6, None),
        ("Cost (R$ mil)", "BRA", "BRL", 1e3, None),
        ("Cost (100 million yuan)", "CHN", "CNY", 1e8, None),
        ("Cost (10^4 RMB)", "CHN", "CNY", 1e4, None),
        ("Cost (GEL million)", "GEO", "GEL", 1e6, None),
        ("Cost (ALL)", "ALB", "ALL", None, None),
        ("Cost (2014$)", "USA", "USD", None, "2014"),
        ("Cost ($2018/kW)", "USA", "USD", None, "2018"),
        ("Overnight cost (real 2021 M$)", "USA", "USD", 1e6, "2021"),
        ("capex_musd_2015", "USA", "USD", 1e6, "2015"),
        ("Cost (Rs. crore at 2011-12 price level)", "IND", "INR", 1e7, "2011-12"),
        ("Cost (USD million, excluding O&M)", "USA", "USD", 1e6, None),
        ("Cost (USD)¹", "USA", "USD", None, None),
        ("Inversión (MMUS$)", "CHL", "USD", 1e6, None),
        ("Inversión (MM$)", "USA", "USD", 1e6, None),
        ("Inversión (MUSD)", "PER", "USD", 1e6, None),
        ("Inversión (mil US$)", "PER", "USD", 1e3, None),
        ("Costo (PEN)", "PER", "PEN", None, None),
        ("Costo (miles de S/.)", "PER", "PEN", 1e3, None),
        ("Inversión (miles de millones de pesos de 2018)", "COL", "COP", 1e9, "2018"),
        ("Inversión (mil millones COP)", "COL", "COP", 1e9, None),
        ("Inversión (billones de pesos)", "COL", "COP", 1e12, None),
        ("Investimento (R$ milhões, dez/2019)", "BRA", "BRL", 1e6, "2019"),
        ("Investimento (R$ bi)", "BRA", "BRL", 1e9, None),
        ("Investimento (R$ x 1.000)", "BRA", "BRL", 1e3, None),
        ("Coût (millions d'euros 2016)", "FRA", "EUR", 1e6, "2016"),
        ("Coût (Md€)", "FRA", "EUR", 1e9, None),
        ("Coût en milliers de FCFA", "SEN", "XOF", 1e3, None),
        ("Biaya (Rp juta)", "IDN", "IDR", 1e6, None),
        ("Investasi (Rp M)", "IDN", "IDR", 1e9, None),
        ("Investasi (ribu USD)", "IDN", "USD", 1e3, None),
        ("लागत (रु. करोडमा)", "NPL", "NPR", 1e7, None),
    ],
)
def test_a_header_is_understood_to_its_last_word(header, country, currency, multiplier, year):
    read = read_money_header(header, Locale(country=country))
    assert settle_currency(read.sign, country) == currency
    assert (read.multiplier, read.year, read.unknown) == (multiplier and Decimal(multiplier), year, [])


@pytest.mark.parametrize(
    ("header", "unknown"),
    [
        ("Cost (Mdr. NOK)", ["mdr"]),
        ("Cost in grands", ["grands"]),
        ("Cost (万元)", ["万元"]),
        ("Cost (₭)", ["₭"]),
        ("Cost (USD hundreds)", ["hundreds"]),
        ("Cost (Rp T)", ["t"]),
        ("Khimti cost of headworks (USD)", []),
        ("Cost (USD, with the old weir)", []),
    ],
)
def test_a_word_that_may_be_a_multiplier_or_a_currency_is_reported(header, unknown):
    assert read_money_header(header).unknown == unknown


@pytest.mark.parametrize(
    ("header", "country"), [("Cost (US$ mil)", "PER"), ("Inversión (M$)", "CHL"), ("Cost (IDR M)", "IDN")]
)
def test_a_multiplier_with_two_meanings_is_asked_about(header, country):
    with pytest.raises(UnreadableError, match="--multiplier"):
        read_money_header(header, Locale(country=country))


@pytest.mark.parametrize(
    ("cell", "value", "sign", "year"),
    [
        ("US$7.5 MM", 7.5e6, "us$", None),
        ("12mm USD", 12e6, "usd", None),
        ("MNOK 78", 78e6, "nok", None),
        ("€1.2bn", 1.2e9, "€", None),
        ("R$ 850 mil", 850e3, "r$", None),
        ("R$ 12,5 mi", 12.5e6, "r$", None),
        ("1,5 mil millones de pesos", 1.5e9, "pesos", None),
        ("dos millones quinientos mil soles", 2.5e6, "soles", None),
        ("treinta y cinco millones", 35e6, None, None),
        ("3,2 millions d'euros", 3.2e6, "euros", None),
        ("Rp dua ratus lima puluh juta", 250e6, "rp", None),
        ("$14M (2015)", 14e6, "$", "2015"),
        ("14 million (2015 USD)", 14e6, "usd", "2015"),
        ("€9m at 2011 prices", 9e6, "€", "2011"),
        ("US$ 2015", 2015, "us$", None),
        ("12.5 [3]", 12.5, None, None),
        ("12.5ᵃ", 12.5, None, None),
    ],
)
def test_sums_in_cells(cell, value, sign, year):
    amount, unit = read_money(value_text(cell), Convention())
    assert (amount, unit.sign, unit.year) == (value, sign, year)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Burma/Myanmar", "MMR"),
        ("Eswatini (formerly Swaziland)", "SWZ"),
        ("Türkiye (Turkey)", "TUR"),
        ("Congo (Democratic Republic)", "COD"),
        ("Congo (Brazzaville)", "COG"),
        ("Korea (Rep.)", "KOR"),
        ("Viet Nam", "VNM"),
        ("Kingdom of Nepal", "NPL"),
        ("Pérou", "PER"),
        ("Estados Unidos", "USA"),
        ("Moçambique", "MOZ"),
        ("Selandia Baru", "NZL"),
        ("भारत", "IND"),
        ("Zambia/Zimbabwe", None),
        ("Guinea (Bissau)", "GNB"),
        ("Congo (east)", None),
    ],
)
def test_a_country_s_other_names(name, code):
    assert find_country(name) == code


def test_no_language_has_an_entry_that_nothing_reads():
    languages = lexicon._read_languages()
    free = ("magnitudes", "counts", "currencies", "countries")
    known = {(section, key) for section, entries in languages["en"].items() for key in entries}
    others = {
        (section, key) for language in languages.values() for section in language for key in language[section]
    }
    assert {entry for entry in others - known if entry[0] not in free} == {("technology", "other_acronym")}
