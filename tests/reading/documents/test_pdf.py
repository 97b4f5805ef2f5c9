import logging
import random
import re
import shlex

import pypdfium2
import pytest
from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph, Table

from hydrocost.errors import InputError
from hydrocost.operations import intake
from hydrocost.reading import limits
from hydrocost.reading.documents.pdf import pages
from hydrocost.reading.tables import ReadOptions, read_table
from hydrocost.workspace import Workspace

HEADER = ["Project", "Head (m)", "Capacity (kW)", "Cost (US$)"]
ROWS = [
    ["Alpha", "50", "100", "300,000"],
    ["Beta", "60", "200", "550,000"],
    ["Gamma", "70", "150", "420,000"],
]
MORE = [["Delta", "80", "120", "350,000"], ["Epsilon", "90", "400", "990,000"]]
PLANTS = [("Alpha", 100, 300_000), ("Beta", 200, 550_000), ("Gamma", 150, 420_000)]
MORE_PLANTS = [("Delta", 120, 350_000), ("Epsilon", 400, 990_000)]
PROSE = "The 12 plants were built between 2010 and 2020. One cost US$ 5 million more than was planned. " * 4
RAINFALL = [["Station", "Elevation (m)", "Rain (mm)"], ["East", "1200", "2100"], ["West", "800", "1500"]]

both_rulings = pytest.mark.parametrize("ruled", [True, False], ids=["ruled", "unruled"])


def grid(ruled):
    return [("GRID", (0, 0), (-1, -1), 0.5, "black")] * ruled


def draw(file, rows, *, turn=0, mode=0, font="Helvetica"):
    """Draws a table column by column, with no lines."""
    canvas = Canvas(str(file), pagesize=(600, 600))
    canvas.translate(300, 300)
    canvas.rotate(turn)
    for column, cells in enumerate(zip(*rows, strict=True)):
        for row, cell in enumerate(cells):
            text = canvas.beginText(-250 + 130 * column, 200 - 18 * row)
            text.setFont(font, 10)
            text.setTextRenderMode(mode)
            text.textOut(cell)
            canvas.drawText(text)
    canvas.rotate(40)
    canvas.drawString(-20, 160, "DRAFT 2021")
    canvas.save()
    return file


@pytest.mark.parametrize("seed", range(24))
def test_a_random_layout_gives_the_known_table(seed, write_pdf):
    rng = random.Random(seed)
    size, rules = rng.choice([7, 9, 10]), rng.choice(["GRID", "LINEBELOW", "LINEBEFORE", None])
    figures, labels = rng.choices(range(3), k=2)
    rows = [
        ["S.N.", "Name of the Project", "Net Head (m)", "Installed Capacity (kW)", "Total Project Cost (NPR)"]
    ]
    for number in range(1, rng.choice([4, 30, 50])):
        name = "Made-up Khola" + rng.choice(["", " Micro Hydro Scheme of the Rural Cooperative"])
        head = rng.choice(["", "48.5", "120", "301.25"])
        rows.append([str(number), name, head, str(rng.randint(5, 900)), f"{rng.randint(10**6, 10**8):,}"])

    def write_cell(text, row, column):
        alignment = labels if row == 0 else 0 if column == 1 else figures
        return Paragraph(text, ParagraphStyle("cell", fontSize=size, leading=1.2 * size, alignment=alignment))

    style = [("VALIGN", (0, 0), (-1, -1), rng.choice(["TOP", "MIDDLE", "BOTTOM"]))]
    style += [(rules, (0, 0), (-1, -1), 0.5, "black")] if rules else []
    cells = [
        [write_cell(text, row, column) for column, text in enumerate(texts)] for row, texts in enumerate(rows)
    ]
    table = Table(cells, [40, 120, 70, 70, 90], style=style, repeatRows=rng.randrange(2))
    items = [*[PROSE] * rng.randrange(6), "Table 1: Plants", table, PROSE]
    found = read_table(write_pdf(*items, size=rng.choice([A4, landscape(A4)]))).cells
    assert [list(found), *found.fillna("").to_numpy().tolist()] == rows


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_a_turned_table_is_read_without_its_watermark(turn, tmp_path, read_plants):
    assert read_plants(draw(tmp_path / "a.pdf", [HEADER, *ROWS], turn=turn)) == PLANTS


@both_rulings
def test_the_table_of_costs_is_found_among_prose_and_other_tables(ruled, write_pdf, add):
    file = write_pdf(
        PROSE, None, "Table 1: Rain", RAINFALL, PROSE, "Table 2: Costs", [HEADER, *ROWS], PROSE, ruled=ruled
    )
    rows = add(file).rows
    assert rows["amount"].tolist() == [300_000, 550_000, 420_000]
    assert rows["source_ref"].iloc[0] == "report.pdf, page 2, table 2 (Table 2), row 3"


@both_rulings
def test_several_tables_are_listed_with_options_that_read_each(ruled, write_pdf, cli, tmp_path, read_plants):
    file = write_pdf(
        PROSE, None, "Table 1: Built", [HEADER, *ROWS], "Table 2: Planned", [HEADER, *MORE], ruled=ruled
    )
    refused = cli("add", file, "--dry-run")
    assert (refused.code, refused.err.count(" | ".join(HEADER))) == (2, 2)
    assert "Table 2: Planned, 2 rows" in refused.err
    options = re.findall(r"--pages \d --table \d", refused.err)
    loaded = [
        cli("add", file, *shlex.split(given), "--country", "NPL", "--json", "--dry-run").json["rows"]
        for given in options
    ]
    assert [[row["project_name"] for row in rows] for rows in loaded] == [
        ["Alpha", "Beta", "Gamma"],
        ["Delta", "Epsilon"],
    ]
    assert read_plants(file, pages=2) == PLANTS + MORE_PLANTS


def test_one_document_may_be_added_twice_only_for_another_table(write_pdf, add):
    file = write_pdf("Table 1: Built", [HEADER, *ROWS], "Table 2: Planned", [HEADER, *MORE])
    for number in (1, 2):
        assert add(file, name=f"table_{number}", table=number, dry_run=False).outcome == "added"
    with pytest.raises(InputError, match="already the source table_2"):
        add(file, name="again", pages="1", table=2)


@both_rulings
def test_a_table_with_another_multiplier_is_no_continuation(ruled, write_pdf, read_plants):
    header = [*HEADER[:3], "Cost"]
    first, second = (
        [header, *([*row[:3], row[3][:3]] for row in ROWS)],
        [header, ["Delta", "80", "120", "0.35"], ["Epsilon", "90", "400", "0.99"]],
    )
    file = write_pdf("US$ in thousands", first, None, "US$ in millions", second, ruled=ruled)
    assert read_plants(file, pages="1-2") == PLANTS + MORE_PLANTS


@both_rulings
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["Table 4: Costs (US$ thousand)", None], []),
        ([PROSE + "All costs in the table are in thousands of US dollars."], []),
        (["Table 4: Plants"], ["Note: costs are in US$ thousand", PROSE]),
        ([PROSE], ["Table 4: Costs (US$ thousand)", PROSE]),
    ],
    ids=["caption on the page before", "sentence", "note", "caption below"],
)
def test_a_multiplier_near_the_table_counts(ruled, before, after, write_pdf, read_plants):
    table = [[*HEADER[:3], "Cost"], *([*row[:3], row[3][:3]] for row in ROWS)]
    assert read_plants(write_pdf(*before, table, *after, ruled=ruled)) == PLANTS


@both_rulings
def test_column_numbers_and_a_stranded_header_are_no_plants(ruled, write_pdf, read_plants):
    numbers = ["1", "2", "3", "4"]
    assert (
        read_plants(write_pdf([HEADER, numbers, *ROWS], None, [numbers, *MORE], ruled=ruled))
        == PLANTS + MORE_PLANTS
    )
    assert read_plants(write_pdf(PROSE, [HEADER], None, ROWS, ruled=ruled)) == PLANTS


def test_a_column_that_is_empty_on_one_page_shifts_no_other(write_pdf, read_plants):
    headless = [[row[0], "", *row[2:]] for row in MORE]
    file = write_pdf(Table([HEADER, *ROWS], 90), None, Table(headless, 90))
    assert read_plants(file) == PLANTS + MORE_PLANTS


@both_rulings
def test_a_row_that_a_page_cuts_is_one_row(ruled, write_pdf, read_plants):
    first = Table([HEADER, *ROWS[:2], ["Gamma", "70", "150", "0.42"]], 90, style=grid(ruled))
    second = Table([["Khola", "", "", "million"], *MORE], 90, style=grid(ruled), rowHeights=16)
    assert read_plants(write_pdf(first, None, second))[2:] == [("Gamma Khola", 150, 420_000), *MORE_PLANTS]


@both_rulings
def test_a_label_over_the_last_columns_heads_each(ruled, write_pdf, read_plants):
    header = [["Project", "Capacity (kW)", "Cost (US$ '000)", "", ""], ["", "", "Civil", "E&M", "Total"]]
    rows = [[name, str(kw), "100", str(cost // 1000 - 100), str(cost // 1000)] for name, kw, cost in PLANTS]
    spans = [("SPAN", (0, 0), (0, 1)), ("SPAN", (1, 0), (1, 1)), ("SPAN", (2, 0), (4, 0))]
    style = [*spans, ("ALIGN", (1, 0), (-1, -1), "CENTER"), *grid(ruled)]
    assert read_plants(write_pdf(Table([*header, *rows], 90, style=style))) == PLANTS


def test_rows_that_lack_figures_stay_rows(write_pdf, add):
    rows = [["Zeta", "", "90", "n/a"], *ROWS[:2], ["Eta", "", "", "1,000"], ROWS[2], ["Theta", "", "75", ""]]
    result = add(write_pdf([HEADER, *rows]))
    assert result.rows["amount"].tolist() == [300_000, 550_000, 420_000]
    assert sorted(result.refused["project_name"]) == ["Eta", "Theta", "Zeta"]


def test_figures_in_several_pieces_are_read(write_pdf, read_plants):
    rows = [
        ["Project", "Capacity", "Cost"],
        ["Alpha", "2 x 50 kW", "Rs 4 crore 20 lakh"],
        ["Beta", "2 x 100 kW", "Rs 9 crore 5 lakh"],
    ]
    assert read_plants(write_pdf(rows)) == [("Alpha", 100, 42_000_000), ("Beta", 200, 90_500_000)]


@both_rulings
def test_a_cost_beside_two_plants_is_neither_ones(ruled, write_pdf, add):
    style = [("SPAN", (3, 2), (3, 3)), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    style += grid(ruled)
    result = add(write_pdf(Table([HEADER, *ROWS, *MORE], style=style)))
    assert result.rows["project_name"].tolist() == ["Alpha", "Delta", "Epsilon"]
    assert sorted(set(result.refused["project_name"])) == ["Beta", "Gamma"]


@both_rulings
def test_a_raised_mark_is_no_digit(ruled, write_pdf, read_plants):
    marked = [[*row[:2], *(Paragraph(f"{cell}<sup>12</sup>") for cell in row[2:])] for row in ROWS]
    assert read_plants(write_pdf([HEADER, *marked], ruled=ruled)) == PLANTS


def test_pages_that_cut_a_table_are_warned_of(write_pdf, add):
    file = write_pdf([HEADER, *ROWS], None, MORE)
    assert any("also lies on page 2" in warning for warning in add(file, pages=1).warnings)
    assert not any("page" in warning for warning in add(file, pages="1-2").warnings)
    with pytest.raises(InputError, match="begins on an earlier page"):
        add(file, pages=2)


def test_rows_that_do_not_fit_the_table_are_warned_of(write_pdf, add):
    file = write_pdf([HEADER, *ROWS], None, [[*row, "5"] for row in MORE])
    assert any("on page 2 follow the table" in warning for warning in add(file).warnings)


def test_another_table_right_below_gives_no_plants(write_pdf, add):
    other = [
        ["Gauge", "Depth", "Width", "Rainfall"],
        ["East", "12", "30", "2,100"],
        ["West", "8", "25", "1,500"],
    ]
    result = add(write_pdf(Table([HEADER, *ROWS], 90, spaceAfter=20), Table(other, 90)))
    assert result.rows["project_name"].tolist() == ["Alpha", "Beta", "Gamma"]


def test_currency_signs_at_a_cells_left_go_with_its_figure(write_pdf, add):
    rows = [["Project", "Capacity (kW)", "", "Cost"], *([row[0], row[2], "Rs.", row[3]] for row in ROWS)]
    loaded = add(write_pdf(rows)).rows
    assert (loaded["amount"].tolist(), set(loaded["currency"])) == ([300_000, 550_000, 420_000], {"NPR"})


def test_a_long_document_shows_progress_and_is_searched_once(write_pdf, add, monkeypatch, caplog):
    file = write_pdf(*["Text", None] * 27, [HEADER, *ROWS], None, "The end")
    with caplog.at_level(logging.INFO, "hydrocost.progress"):
        (table,) = add(file).tables
    assert "report.pdf: page 26 of 29" in caplog.messages
    read, read_page = [], pages.read_page
    monkeypatch.setattr(pages, "read_page", lambda page: read.append(page) or read_page(page))
    assert len(read_table(file, ReadOptions(**table.read.model_dump())).cells) == 3
    assert len(read) == 2  # its own, and the one before for a caption


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pages": "3-1"}, "not understood"),
        ({"pages": "0"}, "not understood"),
        ({"pages": "x"}, "not understood"),
        ({"pages": "1-999999999"}, "ends at page 2"),
        ({"pages": 1}, "no table on page 1"),
        ({"table": 2}, "no table 2"),
        ({"table": 0}, "number from 1"),
        ({"sheet": "A"}, "no sheets"),
    ],
)
def test_a_wrong_choice_is_refused(options, message, write_pdf, add):
    with pytest.raises(InputError, match=message):
        add(write_pdf(PROSE, None, [HEADER, *ROWS]), **options)


def test_pages_are_refused_for_a_table_that_has_none(tmp_path, add):
    (file := tmp_path / "a.csv").write_text("Name,Capacity (kW),Cost (US$)\nA,5,20000\n")
    with pytest.raises(InputError, match="do not apply"):
        add(file, pages=1)


def test_a_scan_is_refused_with_and_without_recognised_text(tmp_path, write_pdf, add):
    with pypdfium2.PdfDocument(write_pdf([HEADER, *ROWS])) as document:
        document[0].render(0.5).to_pil().save(tmp_path / "scan.pdf")
    with pytest.raises(InputError, match="page 1 is a scan or a picture"):
        add(tmp_path / "scan.pdf")
    with pytest.raises(InputError, match="recognised by OCR"):
        add(draw(tmp_path / "ocr.pdf", [HEADER, *ROWS], mode=3))


def test_only_a_password_to_open_keeps_a_file_from_being_read(write_pdf, add, read_plants):
    with pytest.raises(InputError, match="encrypted; open it with its password"):
        add(write_pdf([HEADER, *ROWS], encrypt="made-up"))
    assert read_plants(write_pdf([HEADER, *ROWS], encrypt=StandardEncryption("", "made-up"))) == PLANTS


@pytest.mark.parametrize("damage", ["cut", "overwritten", "empty"])
def test_a_damaged_file_is_refused(damage, write_pdf, add, monkeypatch):
    monkeypatch.setattr("reportlab.rl_config.useA85", 0)
    file = write_pdf([HEADER, *ROWS, *MORE])
    data = file.read_bytes()
    at = data.index(b"endstream") - 40
    file.write_bytes(
        {"cut": data[:at], "overwritten": data[:at] + bytes(8) + data[at + 8 :], "empty": b""}[damage]
    )
    with pytest.raises(InputError, match="damaged"):
        add(file)


def test_a_legacy_font_is_told_by_its_name_or_its_spelling(tmp_path, add):
    preeti = [
        ["cfof]hgfsf] gfd", "Ifdtf", "nfut"],
        ["gd'gf vf]nf", "&%", "#@,%))"],
        ["e]/L vf]nf", "$@", "!*,(^)"],
    ]
    named = draw(tmp_path / "named.pdf", [HEADER, *ROWS], font="Courier")
    named.write_bytes(named.read_bytes().replace(b"/Courier", b"/Preeti "))
    for file in (named, draw(tmp_path / "spelt.pdf", preeti)):
        with pytest.raises(InputError, match=r"legacy font.*convert the text to Unicode"):
            add(file)


def test_a_font_with_no_characters_is_refused(tmp_path, add, request):
    printed = request.config.rootpath / "tests/fixtures/documents/thesis_chromium_ruled.pdf"
    (file := tmp_path / "a.pdf").write_bytes(printed.read_bytes().replace(b"/ToUnicode", b"/NoUnicode"))
    with pytest.raises(InputError, match="would be garbled"):
        add(file)


def test_limits_are_checked_before_a_page_is_read(write_pdf, add, read_plants, monkeypatch):
    file = write_pdf(PROSE, None, PROSE, None, [HEADER, *ROWS])
    monkeypatch.setattr(limits, "MAX_PAGES", 2)
    assert read_plants(file, pages=3) == PLANTS
    monkeypatch.setattr(pages, "read_page", None)
    with pytest.raises(InputError, match=r"3 pages to read, over the limit of 2.*--pages"):
        add(file)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 100)
    with pytest.raises(InputError, match="bytes, over the limit"):
        add(file, pages=3)


def test_a_dropped_document_is_taken_in_or_refused_once(write_pdf, tmp_path, monkeypatch):
    home = Workspace(tmp_path / "home").create()
    write_pdf([HEADER, ["Alpha", "50", "100", "300000"]], name="home/raw/plants.pdf")
    notes = write_pdf(PROSE, name="home/raw/notes.pdf")
    intake.take_in(home)
    assert (home.raw / "plants" / "plants.pdf").exists()
    monkeypatch.setattr(pages, "read_page", None)
    intake.take_in(home)
    assert list(intake.unread_entries(home)) == [notes]
    assert "has no table" in intake.unread_entries(home)[notes]
