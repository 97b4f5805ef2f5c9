"""Made-up documents, and a short way to add one."""

import pytest
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import PageBreak, Paragraph, SimpleDocTemplate, Table

import hydrocost


@pytest.fixture
def add(tmp_path):
    """add(file, **options) gives the result of a dry run."""

    def run(file, **options):
        given = {"name": "made_up", "country": "NPL", "price_year": 2020, "dry_run": True}
        return hydrocost.add(file, workspace=tmp_path / "home", **given | options)

    return run


@pytest.fixture
def read_plants(add):
    """read_plants(file, **options) gives each loaded row's name, kW and cost."""

    def read(file, **options):
        rows = add(file, **options).rows
        return list(rows[["project_name", "capacity_kw", "amount"]].itertuples(index=False, name=None))

    return read


@pytest.fixture
def write_pdf(tmp_path):
    """write_pdf(*items) prints paragraphs, tables given as rows, and a new page for None."""

    def write(*items, ruled=False, name="report.pdf", size=A4, **options):
        def lay_out(item):
            if isinstance(item, list):
                return Table(item, style=[("GRID", (0, 0), (-1, -1), 0.5, "black")] * ruled)
            if isinstance(item, str):
                return Paragraph(item, ParagraphStyle("text", spaceBefore=6, spaceAfter=6))
            return item or PageBreak()

        def number_page(canvas, document):
            canvas.drawCentredString(300, 50, str(document.page + 30))

        template = SimpleDocTemplate(
            str(tmp_path / name), pagesize=size, leftMargin=30, rightMargin=30, **options
        )
        template.build([*map(lay_out, items)], onFirstPage=number_page, onLaterPages=number_page)
        return tmp_path / name

    return write
