import pytest


@pytest.fixture
def breakdown(cli):
    def run(scheme, capacity, head, *more):
        return cli("breakdown", "--scheme", scheme, "--capacity", capacity, "--head", head, *more)

    return run


def test_it_gives_the_cells_of_patros_table_5_that_follow_from_its_table_3(breakdown):
    river, toe = (breakdown(scheme, "3MW", 3, "--json") for scheme in ("run-of-river", "Dam toe"))
    assert river.json["per_kw"]["electromechanical"] == pytest.approx(35_599, abs=0.5)
    assert toe.json["per_kw"]["civil"] == pytest.approx(15_989, abs=0.5)
    assert set(toe.json["components_per_kw"]["civil"]) == {"intake", "penstock", "powerhouse", "tailrace"}
    assert (river.json["currency"], river.err) == ("INR", "")


def test_the_total_adds_13_percent(breakdown):
    result = breakdown("canal", "5MW", 3, "--json").json
    assert result["cost"] == pytest.approx(5000 * 1.13 * (19_131 + 32_348), rel=2e-5)
    assert "diversion weir" in breakdown("canal", "5MW", 3).out


def test_its_money_is_that_of_convert(breakdown, cli):
    rupees = breakdown("canal", "5MW", 3, "--json").json
    expected = cli(
        "convert", round(rupees["cost"]), "INR", rupees["year"], "--to", "NPR", "--to-year", 2019, "--json"
    )
    result = breakdown("canal", "5MW", 3, "--currency", "NPR", "--year", 2019, "--json").json
    assert result["cost"] == pytest.approx(expected.json["amount"])


@pytest.mark.parametrize(
    ("capacity", "head", "warning"),
    [("3MW", 21, "low heads"), ("3MW", 2, "low heads"), ("30MW", 10, "small hydro")],
)
def test_it_warns_outside_its_range(breakdown, capacity, head, warning):
    ran = breakdown("canal", capacity, head)
    assert ran.code == 0
    assert warning in ran.err


@pytest.mark.parametrize(
    ("scheme", "head", "message"), [("cannal", 5, "did you mean 'canal'"), ("canal", 0, "above 0")]
)
def test_bad_input(breakdown, scheme, head, message):
    ran = breakdown(scheme, "3MW", head)
    assert ran.code == 2
    assert message in ran.err
