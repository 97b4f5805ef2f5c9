import pytest


def test_it_shows_each_factor_and_needs_no_warehouse(cli, tmp_path):
    ran = cli("convert", "1000000", "NPR", "2019")
    assert ran.out.startswith("1,000,000 NPR of 2019 = 11,168 USD of 2025\n")
    assert all(factor in ran.out for factor in ("112.755", "321.943", "255.657"))
    assert not list(tmp_path.iterdir())


def test_json_gives_the_result_in_the_money_asked_for(cli, built):
    found = cli(
        "convert", "10 lakh", "npr", "2019", "--to-year", "2019", "--json", "--workspace", built.root
    ).json
    assert (found["amount"], found["currency"], found["year"]) == (pytest.approx(1e6 / 112.755), "USD", 2019)


def test_a_provisional_result_is_labelled(cli):
    ran = cli("convert", "1", "NPR", "2026", "--json")
    assert ran.json["provisional"]
    assert "provisional" in ran.err


@pytest.mark.parametrize(
    "arguments",
    [("inf", "NPR", "2019"), ("much", "NPR", "2019"), ("1", "NPR", "2014.7"), ("1", "NPR", "1980")],
)
def test_bad_input_exits_2(cli, arguments):
    ran = cli("convert", *arguments)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("Error: ")
