"""Joins the sections, the style and the scripts into one page that asks for nothing else."""

import base64
import hashlib
from collections.abc import Callable
from functools import partial
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from hydrocost.columnar.threads import on_threads
from hydrocost.reports.page import matrix, provenance, wording
from hydrocost.reports.page.breakdown import breakdown
from hydrocost.reports.page.cards import model_cards
from hydrocost.reports.page.cell_details import cell_details
from hydrocost.reports.page.energy import energy
from hydrocost.reports.page.estimator import estimator_data
from hydrocost.reports.page.nomograms import nomograms
from hydrocost.reports.page.overview import overview
from hydrocost.reports.page.queries import Row, one
from hydrocost.schemas.vocabulary import TURBINES
from hydrocost.warehouse.connection import Connection

PACKAGE = "hydrocost.reports.page"
# Each has a template of its name.
SECTIONS = {
    "overview": "Overview",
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


def _static(*names: str) -> str:
    return "\n".join(files(PACKAGE).joinpath("static", name).read_text(encoding="utf-8") for name in names)


def _breakable(identifier: str) -> Markup:
    """Lets a long id wrap between its words."""
    text = escape(identifier)
    for mark in "_:+":
        text = text.replace(mark, mark + Markup("<wbr>"))
    return text


def _environment() -> Environment:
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
    formats = ("number", "exact", "percent", "p_value", "counted", "country")
    environment.filters |= {name: getattr(wording, name) for name in formats} | {"breakable": _breakable}
    return environment


def _side_by_side(connection: Connection, **sections: Callable[[Connection], Row]) -> dict[str, Row]:
    """One section's queries run while another's rows are shaped."""

    def made(name: str) -> Row:
        with connection.cursor() as cursor:
            return sections[name](cursor)

    return dict(zip(sections, on_threads(made, sections), strict=True))


def render_page(connection: Connection) -> str:
    """The same warehouse gives the same text."""
    build = one(connection, "FROM build_info")
    money = f"US$ of {build['base_year']}"
    matrices, sources = matrix.matrices(connection), provenance.sources(connection)
    restricted = [source["source_id"] for source in sources if not source["redistributable"]]
    cells = [cell for own in matrices for cell in own.cells]
    large = _side_by_side(
        connection,
        details=lambda cursor: cell_details(cursor, cells) | {"money": money, "restricted": restricted},
        energy=partial(energy, money=money),
        overview=partial(overview, money=money),
        breakdown=partial(breakdown, money=money),
    )
    script = f'"use strict";\n{_static(*_SCRIPTS)}'
    environment = _environment()
    environment.globals |= {"wording": wording, "money": money, "restricted": restricted}
    return environment.get_template("page.html").render(
        sections=SECTIONS,
        style=Markup(_static("page.css", "figures.css", "print.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        build=build,
        matrices=matrices,
        kinds=matrix.KINDS,
        bands=matrix.BANDS,
        never_scored=matrix.never_scored(connection),
        nomograms=nomograms(connection),
        estimator=estimator_data(connection),
        turbines=TURBINES,
        models=model_cards(connection),
        replications=provenance.replications(connection),
        quality=provenance.quality(connection),
        sources=sources,
        dictionary=provenance.dictionary(connection),
        **large,
    )
