import inspect
import json
import pickle
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

import hydrocost
from hydrocost.cli.main import build_app
from hydrocost.cli.output import as_json

pytestmark = pytest.mark.usefixtures("in_built")

PLANT = {"capital": 1e6, "discount_rate": 0.1, "years": 20}
CALLS = {
    "estimate --capacity 5MW --head '300 ft' --country Nepal --currency NPR --year 2020": lambda: (
        hydrocost.estimate(np.int64(5000), head="300 ft", country="Nepal", currency="NPR", year=2020.0)
    ),
    "check-quote 900000000 NPR 2020 --capacity 5000kW --country NPL": lambda: hydrocost.check_quote(
        "90 crore", "NPR", "2020", "5MW", country="NPL"
    ),
    "convert '10 lakh' NPR 2019 --to INR": lambda: hydrocost.convert(Decimal(10**6), "NPR", 2019, "INR"),
    "appraise --capital 1e6 --discount-rate 0 --years 20 --capacity 1MW --load-factor 50% --tariff 0.1 "
    "--replacement 5:200 --vary tariff=0.05,0.07": lambda: hydrocost.appraise(
        **PLANT | {"discount_rate": 0, "years": np.int64(20)},
        capacity=1000,
        load_factor=0.5,
        tariff=0.1,
        replacement=[(5, 200)],
        vary={"tariff": np.array([0.05, 0.07])},
    ),
    "add mine.csv --map capacity=Size --unit MW --price-year 2020 --multiplier 1000 --dry-run": lambda: (
        hydrocost.add(
            "mine.csv",
            column={"capacity": "Size"},
            unit={"capacity": "MW"},
            price_year=2020,
            multiplier=1000,
            dry_run=True,
        )
    ),
}


@pytest.fixture(autouse=True)
def _made_up_table(in_built):
    Path("mine.csv").write_text("Name,Size,Cost (USD),<script>alert(1)</script>\nOtter,2,4000,x\n")


def test_the_import_loads_nothing_else_and_offers_its_names():
    script = """
import sys, hydrocost
print([name for name in sys.modules if name.startswith(("hydrocost.", "duckdb", "numpy"))])
print(set(hydrocost.__all__) - set(dir(hydrocost)), hasattr(hydrocost, "estimat"))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\nset() False\n"
    assert [getattr(hydrocost, name).__name__ for name in hydrocost.__all__] == hydrocost.__all__


@pytest.mark.parametrize("name", ["add", "appraise", "check_quote", "convert", "estimate", "refresh"])
def test_a_function_has_a_typed_keyword_for_each_option_of_its_command(name):
    command = typer.main.get_command(build_app()).commands[name.replace("_", "-")]
    options = {{"component": "components"}.get(option.name, option.name) for option in command.params}
    parameters = inspect.signature(getattr(hydrocost, name)).parameters
    assert set(parameters) == options - {"as_json", *(("sites", "output") if name == "estimate" else ())}
    assert all(parameter.annotation is not parameter.empty for parameter in parameters.values())


@pytest.mark.parametrize("command", CALLS, ids=lambda command: command.split()[0])
def test_a_function_gives_what_its_command_prints(cli, command):
    result = CALLS[command]()
    assert json.loads(as_json(result.to_dict())) == cli(*shlex.split(command), "--json").json
    assert repr(result).startswith(result.overview().title)
    assert result._repr_html_().count("<tr>") == len(result.overview().lines) > 0
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)  # noqa: S301


def test_users_text_stays_text_in_a_notebook():
    html = hydrocost.add("mine.csv", column=["capacity=Size"], unit=["MW"], dry_run=True)._repr_html_()
    assert "<script>" not in html
    assert "&lt;script&gt;alert(1)" in html


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hydrocost.estimate("5", country="NPL"), "has no unit"),
        (lambda: hydrocost.estimate([5000], country="NPL"), "number or text, not a list"),
        (lambda: hydrocost.estimate(True, country="NPL"), "number or text, not True"),
        (lambda: hydrocost.estimate(10**400, country="NPL"), "too large"),
        (lambda: hydrocost.estimate(float("nan"), country="NPL"), "above 0"),
        (lambda: hydrocost.estimate(5000, country=524), "country must be text"),
        (lambda: hydrocost.estimate(5000, country="NPL", year=2020.5), "The year '2020.5'"),
        (lambda: hydrocost.estimate(5000, country="NPL", workspace=7), "workspace must be a path"),
        (lambda: hydrocost.check_quote("dear", "NPR", 2020, 5000, country="NPL"), "The amount 'dear'"),
        (lambda: hydrocost.check_quote(9e8, "NPR", None, 5000, country="NPL"), "price year"),
        (lambda: hydrocost.check_quote(9e8, "NPR", 2020, 5000, components=["turbine"]), "dictionary"),
        (lambda: hydrocost.convert(pd.Series([1.0]), "NPR", 2019), "not a Series"),
        (lambda: hydrocost.convert(float("nan"), "NPR", 2019), "finite"),
        (lambda: hydrocost.convert(1, "NPR", 2019, method="local"), "usd_cpi or local_index"),
        (lambda: hydrocost.appraise(**PLANT, annual_energy=[1, 2]), "is not a number"),
        (lambda: hydrocost.appraise("absent.toml"), "cannot be read"),
        (lambda: hydrocost.add(pd.DataFrame()), "must be a path"),
        (lambda: hydrocost.add("absent.csv", dry_run=True), "absent.csv"),
        (lambda: hydrocost.add("mine.csv", header_row=0, dry_run=True), "header_row"),
        (lambda: hydrocost.query("FROM nothing"), "nothing"),
        (lambda: hydrocost.query(" "), "empty"),
        (lambda: hydrocost.query("SELECT ?", []), "parameter"),
        (lambda: hydrocost.query("CREATE TABLE mine (n INT)"), "read-only"),
        (lambda: hydrocost.connect(workspace="elsewhere"), "hydrocost refresh"),
    ],
)
def test_bad_input_raises_an_input_error(call, message):
    with pytest.raises(hydrocost.InputError, match=message):
        call()


def test_parameters_stay_values_and_an_open_connection_disturbs_nothing(cli):
    with hydrocost.connect() as connection:
        assert hydrocost.query("SELECT $text AS text", {"text": "'; --"})["text"].tolist() == ["'; --"]
        assert cli("sql", "SELECT 1").code == 0
        assert connection.sql("SELECT count(*) FROM 'mine.csv'").fetchall() == [(1,)]
