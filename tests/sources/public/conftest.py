"""Made-up rows in the publishers' layouts, and a server on loopback to stand for them."""

import csv
import hashlib
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openpyxl
import pytest

from hydrocost.sources import folders
from hydrocost.sources.folders import Source, find_fetchable_sources
from hydrocost.sources.staging import read_source
from hydrocost.workspace import Workspace

# Short name -> the publisher's header, and the value that a row has unless it says otherwise.
LAYOUTS = {
    "cdm": {
        "id": ("Unique project identifier (traceable with Google)", None),
        "name": ("Registration project title", "Otter Creek Hydropower Project"),
        "activity": ("Type of CDM project: PA/PoA", "PA"),
        "type": ("Project type (UNEP DTU)", "Hydro"),
        "subtype": ("Project subtype (UNEP DTU)", "Run of river"),
        "validated": ("Start of validation", "2008-03-01"),
        "status": ("Website project status", "Registered"),
        "hosts": ("List of host countries (ISO 2)", "PE"),
        "mw": ("Installed capacity (MW elec/thermal)", 10),
        "usd": ("Total capital investment (USD)", 15_000_000),
        "om": ("Total O&M costs (USD/year)", None),
    },
    "ppi": {
        "country": ("Country", "Peru"),
        "closed": ("Financial closure year", 2005),
        "name": ("Project name", "Otter Creek HPP"),
        "deal": ("Type of PPI", "Greenfield project"),
        "status": ("Project status", "Operational"),
        "place": ("Location", None),
        "several": ("MultipleSystems", "No"),
        "year": ("InvestmentYear", 2005),
        "millions": ("PhysicalAssets", 15),
        "total": ("TotalInvestment", 999),
        "unit": ("CapacityType", "MW"),
        "mw": ("Capacity", 10),
        "type": ("Technology", "Hydro, Small (<50MW)"),
        "sponsors": ("Sponsors", None),
        "stage": ("DevelopmentStage", "Financial Closure"),
    },
    "alaska": {
        "community": ("Community/Power Line", "Ottertown"),
        "region": ("Region", "Southeast"),
        "name": ("Project", "Otter Creek"),
        "stream": ("Stream", None),
        "line": ("Transmission Cost (current)", 500_000),
        "usd": ("Construction Cost (2014$)", 4_000_000),
        "cost_from": ("Construction Cost Source", "Report Estimate"),
        "total": ("Total Construction Cost", None),
        "kw": ("AAEM Capacity (kW)", 200),
        "kw_from": ("AAEM Capacity Source", "Report Estimate"),
        "kwh": ("AAEM Generation (kWh)", 900_000),
        "kwh_from": ("Generation Source", "Report Estimate"),
        "phase": ("Phase Completed", "Feasibility"),
        "id": ("USACE siteGroup", None),
        "om": ("Operational Costs", None),
        "storage": ("Storage/Run of River", None),
        "year": ("Year", None),
        "link": ("Source", None),
    },
}


@pytest.fixture
def home(tmp_path):
    return Workspace(tmp_path / "home").create()


@pytest.fixture
def made_up(tmp_path):
    """made_up(source id, rows) writes a file. Each row gives only what sets it apart."""

    def write(source_id, rows, renamed=None):
        layout = LAYOUTS[source_id]
        table = [[(renamed or {}).get(name, header) for name, (header, _) in layout.items()]]
        table += [[row.get(name, usual) for name, (_, usual) in layout.items()] for row in rows]
        if source_id != "cdm":
            with (tmp_path / "copy.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(table)
            return tmp_path / "copy.csv"
        book = openpyxl.Workbook()
        for row in [["Project", "Country", "Capacity (MW)", "Cost (USD)"], *[["Decoy", "Peru", 1, 2]] * 30]:
            book.active.append(row)
        sheet = book.create_sheet("CDM activities")
        for row in table:
            sheet.append(row)
        book.save(tmp_path / "copy.xlsx")
        return tmp_path / "copy.xlsx"

    return write


@pytest.fixture
def fetch(cli, home):
    return lambda *arguments: cli("fetch", *arguments, "--workspace", home.root)


@pytest.fixture
def held(home):
    """held(source id) gives the staged tables of the workspace's copy."""
    return lambda source_id: read_source(Source(source_id, home.raw / source_id, "workspace"))


@pytest.fixture
def loaded(made_up, fetch, held):
    def load(source_id, rows, renamed=None):
        ran = fetch(source_id, "--from", made_up(source_id, rows, renamed))
        assert ran.code == 0, ran.err
        return held(source_id)

    return load


@pytest.fixture
def pin(tmp_path, monkeypatch):
    """pin(source id, the bytes of each file) makes a copy of the package's descriptors pin those files."""

    def rewrite(source_id, bodies):
        monkeypatch.setattr(folders, "BUNDLED", shutil.copytree(folders.BUNDLED, tmp_path / "package"))
        packaged = folders.find_packaged(source_id)
        text = packaged.path("source.toml").read_text(encoding="utf-8")
        for remote, body in zip(packaged.descriptor.fetched_files.values(), bodies, strict=True):
            text = text.replace(remote.sha256, hashlib.sha256(body).hexdigest())
        packaged.path("source.toml").write_text(text, encoding="utf-8")

    return rewrite


@pytest.fixture
def snapshot(home):
    return lambda: {file: file.is_file() and file.read_bytes() for file in home.raw.rglob("*")}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.answer(self)

    def reply(self, body=b"", status=200, **headers):
        self.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(home, monkeypatch):
    """Every address setting points here. Set `answer(request)`; `configure` adds settings."""
    monkeypatch.setenv("no_proxy", "*")
    public = list(find_fetchable_sources(home))
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as running:

        def configure(**settings):
            base = f"http://127.0.0.1:{running.server_port}"
            settings = {f"{name}_url": f"{base}/{name}" for name in public} | settings
            lines = [f"{name} = {value!r}" for name, value in ({"retry_wait_s": 0} | settings).items()]
            home.settings_file.write_text("\n".join(["[fetch]", *lines]))

        running.asked, running.configure, running.stopping = [], configure, threading.Event()
        configure()
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.stopping.set()
        running.shutdown()
