import pytest

from hydrocost.money.country_rates import named_rates
from hydrocost.money.currency_history import SUCCESSORS, chain

CASES = {
    "the euro changes the unit": (
        "ITA",
        {1998: 1700, 1999: 0.9, 2005: 0.8},
        {("ITL", 1998): 1700, ("EUR", 1999): 0.9, ("ITL", 1999): 0.9 * 1936.27, ("EUR", 2005): 0.8},
    ),
    "even where the two are close": (
        "IRL",
        {1998: 0.7, 2003: 0.9},
        {("IEP", 1998): 0.7, ("EUR", 2003): 0.9},
    ),
    "an edition that restates the years before the euro": (
        "EST",
        {2010: 0.75, 2011: 0.72},
        {("EEK", 2010): 0.75 * 15.6466, ("EUR", 2011): 0.72},
    ),
    "a redenomination is undone": (
        "TUR",
        {2000: 0.6, 2010: 1.5},
        {("TRL", 2000): 600_000, ("TRY", 2010): 1.5},
    ),
    "twice over": ("COD", {1981: 1e-11, 2010: 900}, {("ZRZ", 1981): 3, ("CDF", 2010): 900}),
    "a series that ended before the change is in the old unit": ("TKM", {2001: 5000}, {("TMM", 2001): 5000}),
    "an unknown factor gives no rate": ("BRA", {1990: 2e-5, 2000: 1.8}, {("BRL", 2000): 1.8}),
    "dollarisation": ("ECU", {1995: 2500, 2005: 1}, {("ECS", 1995): 2500, ("USD", 2005): 1}),
    "a country's own currency before a foreign one": ("BTN", {2000: 45}, {("BTN", 2000): 45}),
}


@pytest.mark.parametrize(("country", "series", "expected"), CASES.values(), ids=CASES)
def test_rates_are_named_by_the_currency_of_their_year(country, series, expected):
    rates = list(named_rates(country, series))
    assert {(r.currency, r.year): r.units_per_usd for r in rates if r.currency} == pytest.approx(expected)
    assert {rate.year for rate in rates} == set(series)
    assert all(rate.remark for rate in rates if not rate.currency)


def test_every_legal_conversion_is_some_countrys():
    import pycountry

    reached = {
        tender.currency
        for country in pycountry.countries
        for year in (2015, 2100)
        for tender, _ in chain(country.alpha_3, year)[1:]
    }
    assert reached == set(SUCCESSORS)
