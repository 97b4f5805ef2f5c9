"""Headless Chromium, and a workspace of made-up rows with awkward text."""

import csv
import io
import math
import os
import shutil
from contextlib import closing, contextmanager

import openpyxl
import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NAMES = [
    "<script>alert(1)</script>",
    '</script><img src=x onerror="alert(2)">',
    "=1+1",
    "$x$ {{ 7*7 }} <!--",
    "तल्लो मोदी खोला",
]
DESCRIPTOR = """
title = "<script>alert(3)</script>"
citation = "</p><b id='planted'>A citation</b>"
licence = "Ours alone"
url = "javascript:alert(4)"
redistributable = false

[defaults]
country = "NPL"
currency = "USD"
price_year = 2020
price_year_basis = "stated"
scope = "civil"
basis = "actual"

[[tables]]
file = "costs.csv"
relation = "observations"
"""


def _unavailable(reason):
    if os.environ.get("HYDROCOST_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and HYDROCOST_REQUIRE_BROWSER=1")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def new_page():
    named = os.environ.get("HYDROCOST_CHROMIUM")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        _unavailable("no Chromium is on PATH or named by HYDROCOST_CHROMIUM")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _unavailable("playwright is not installed")

    # Playwright's event loop clashes with Dagster's, so it must end before the next refresh.
    @contextmanager
    def page(**options):
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
            with closing(browser):
                yield browser.new_page(**options)

    return page


@pytest.fixture
def opened(new_page, tmp_path):
    """`with opened(workspace) as page` shows its report, and fails on any error, alert or request."""

    @contextmanager
    def report(workspace, width=1280, **options):
        # Alone in a folder, as when it has been mailed.
        address = shutil.copyfile(workspace.reports / "index.html", tmp_path / "mailed.html").as_uri()
        faults = []
        with new_page(viewport={"width": width, "height": 900}, **options) as page:
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda request: request.url == address or faults.append(request.url))
            page.goto(address)
            yield page
        assert faults == []

    return report


def _fill_survey(path):
    """Each site costs 900,000 P^0.6 H^-0.3 rupees without its penstock, give or take 2%."""
    book = openpyxl.load_workbook(path)
    for sheet in book:
        rows = {row[0].value or row[1].value.split(" (")[0]: row for row in sheet.iter_rows(min_row=5)}
        for column in range(2, 6):
            turbine, head, flow = (
                rows[key][column].value for key in ("Drawn from the usual sites for", "Head", "Flow")
            )
            power = round(0.6 * 9.81 * head * flow / 1000, 1)
            total = 900_000 * power**0.6 * head**-0.3 * (1 + 0.02 * math.sin(flow))
            answers = {"Date or year of the quotation": 2019, "1.1": power, "2.1": turbine}
            answers |= {"2.3": round(0.6 * total), "6.2": round(0.4 * total)}
            answers |= dict.fromkeys(["3.2", "5.2", "7.1", "8.1"], 0)
            answers |= {"4.1": 100 + flow, "4.2": 4, "4.3": 20 * head * (100 + flow)}
            for key, answer in answers.items():
                rows[key][column].value = answer
    book.save(path)


@pytest.fixture(scope="session")
def awkward_names():
    return NAMES


@pytest.fixture(scope="session")
def awkward(cli, refreshed_once, write_source, tmp_path_factory):
    """Each of NAMES is a refused row, and one of the five worst-predicted plants. A survey is loaded."""

    def prepare(workspace):
        table = io.StringIO()
        writer = csv.writer(table)
        writer.writerow(["project_name", "capacity_kw", "amount"])
        for place in range(20):
            capacity, name = 1000 + 150 * place, NAMES[place // 4] if place % 4 == 1 else None
            per_kw = (400 if name else 1000) + place
            writer.writerow([name or f"Plant {place}", capacity, capacity * per_kw])
        writer.writerows([name, name, 1] for name in NAMES)
        write_source(workspace.raw / "awkward", DESCRIPTOR, {"costs.csv": table.getvalue()})

        form = tmp_path_factory.mktemp("form") / "survey.xlsx"
        assert cli("template", "manufacturer", "--output", form, "--seed", "1").code == 0
        _fill_survey(form)
        added = cli("add", form, "--name", "quoted", "--workspace", workspace.root)
        assert added.code == 0, added.err

    return refreshed_once("awkward", prepare)
