import pycountry


def test_every_iso_country_and_kosovo_is_listed(query):
    listed = {code for (code,) in query("SELECT country FROM countries")}
    assert listed == {country.alpha_3 for country in pycountry.countries} | {"XKX"}


def test_names_and_regions(query):
    rows = {
        code: tuple(rest)
        for code, *rest in query("SELECT country, name, region, irena_region FROM countries")
    }
    assert rows["NPL"] == ("Nepal", "Asia", "Other Asia")
    assert rows["NAM"] == ("Namibia", "Africa", "Africa")
    assert rows["BRA"] == ("Brazil", "Americas", "Brazil")
    assert rows["MEX"] == ("Mexico", "Americas", "North America")
    assert rows["GEO"] == ("Georgia", "Asia", "Eurasia")
    assert rows["XKX"] == ("Kosovo", "Europe", "Europe")
    assert [code for code, (*_, irena_region) in rows.items() if irena_region is None] == ["ATA"]
