"""Joins the sections, the style and the scripts into one page that asks for nothing else."""

import base64
import hashlib
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from hydrocost.display import describe_caveat
from hydrocost.reports.page import matrix, provenance, wording
from hydrocost.reports.page.breakdown import summarise_breakdowns
from hydrocost.reports.page.cards import build_model_cards
from hydrocost.reports.page.cell_details import build_cell_details
from hydrocost.reports.page.energy import summarise_energy_costs
from hydrocost.reports.page.estimator import build_estimator_data
from hydrocost.reports.page.evidence import count_evidence
from hydrocost.reports.page.nomograms import build_nomograms
from hydrocost.reports.page.overruns import summarise_overruns
from hydrocost.reports.page.overview import build_overview
from hydrocost.reports.page.queries import fetch_one
from hydrocost.schemas.vocabulary import TURBINES
from hydrocost.warehouse.caveats import load_caveats
from hydrocost.warehouse.connection import Connection

PACKAGE = "hydrocost.reports.page"
# Each has a template of its name.
SECTIONS = {
    "overview": "Overview",
    "evidence": "Evidence",
    "overruns": "Overruns",
    "errors": "Errors",
    "nomogram": "Nomogram",
    "estimate": "Estimate",
    "models": "Models",
    "breakdown": "Breakdown",
    "energy": "Cost of energy",
    "replication": "Replication",
    "quality": "Data quality",
    "sources": "Sources",
}
_SCRIPTS = ("dom.js", "scales.js", "chart.js", "details.js", "estimate.js", "form.js", "page.js")


def _read_static(*names: str) -> str:
    return "\n".join(files(PACKAGE).joinpath("static", name).read_text(encoding="utf-8") for name in names)


def _add_word_breaks(identifier: str) -> Markup:
    """Let a long id wrap between its words."""
    text = escape(identifier)
    for mark in "_:+":
        text = text.replace(mark, mark + Markup("<wbr>"))
    return text


def _make_environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(PACKAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    environment.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "ensure_ascii": False,
        "allow_nan": False,
    }
    formats = ("number", "exact", "percent", "p_value", "pluralise", "country")
    environment.filters |= {name: getattr(wording, name) for name in formats} | {
        "breakable": _add_word_breaks
    }
    return environment


def render_page(connection: Connection) -> str:
    """Render the report as one HTML page. The same warehouse gives the same text."""
    build = fetch_one(connection, "FROM build_info")
    money = f"US$ of {build['base_year']}"
    matrices, sources = matrix.build_matrices(connection), provenance.list_sources(connection)
    restricted = [source["source_id"] for source in sources if not source["redistributable"]]
    caveats = {name: describe_caveat(name, caveat) for name, caveat in load_caveats(connection).items()}
    source_notes = {"restricted": restricted, "caveats": caveats}
    cells = [cell for own in matrices for cell in own.cells]
    script = f'"use strict";\n{_read_static(*_SCRIPTS)}'
    environment = _make_environment()
    environment.globals |= {"wording": wording, "money": money, **source_notes}
    return environment.get_template("page.html").render(
        sections=SECTIONS,
        style=Markup(_read_static("page.css", "figures.css", "print.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        build=build,
        matrices=matrices,
        kinds=matrix.KINDS,
        bands=matrix.BANDS,
        never_scored=matrix.list_unscored_datasets(connection),
        nomograms=build_nomograms(connection),
        estimator=build_estimator_data(connection),
        evidence=count_evidence(connection),
        overruns=summarise_overruns(connection),
        turbines=TURBINES,
        models=build_model_cards(connection, money),
        replications=provenance.summarise_replications(connection),
        quality=provenance.summarise_quality(connection),
        sources=sources,
        dictionary=provenance.load_dictionary(connection),
        details=build_cell_details(connection, cells) | {"money": money, **source_notes},
        energy=summarise_energy_costs(connection, money),
        overview=build_overview(connection, money),
        breakdown=summarise_breakdowns(connection, money),
    )
