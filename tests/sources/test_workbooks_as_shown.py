"""Number formats, raised marks, hidden rows and merged cells in workbooks. All rows are made up."""

import openpyxl
import pytest
import xlwt
from odf import number, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import hydrocost
from hydrocost.reading.sheets.number_formats import read_format
from hydrocost.sources.staging import read_source

HEADER = ["Central", "Potencia (MW)", "Inversión (miles)"]
# The name, the capacity with any raised mark, and the cost as stored. Costs are shown in thousands.
ROWS = [
    ("Uno", ("5", ""), 21e6),
    ("Viejo", ("5", ""), 9e6),
    ("Dos", ("12", "3"), 48e6),
    ("Tres", ("2", ""), 30e6),
]
LAST, FORMAT = ("Cuatro", 4), '"R$" #,##0,'
HIDDEN_ROW, MERGED_ROWS = 2, (4, 5)


def save_xlsx(path, header=HEADER):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(header)
    for name, (size, mark), cost in ROWS:
        raised = CellRichText(size, TextBlock(InlineFont(vertAlign="superscript"), mark))
        sheet.append([name, raised if mark else int(size), cost])
        sheet.cell(sheet.max_row, 3).number_format = FORMAT
    sheet.append(LAST)
    sheet.row_dimensions[HIDDEN_ROW + 1].hidden = True
    sheet.merge_cells("C5:C6")
    book.save(path)


def save_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Lista")
    for place, row in ((0, HEADER), (MERGED_ROWS[1], LAST)):
        for column, value in enumerate(row):
            sheet.write(place, column, value)
    for row, (name, (size, mark), cost) in enumerate(ROWS, 1):
        sheet.write(row, 0, name)
        if mark:
            sheet.write_rich_text(row, 1, [size, (mark, xlwt.easyfont("escapement superscript"))])
        else:
            sheet.write(row, 1, int(size))
        sheet.write_merge(row, row + (row in MERGED_ROWS), 2, 2, cost, xlwt.easyxf(num_format_str=FORMAT))
    sheet.row(HIDDEN_ROW).hidden = True
    book.save(path)


def save_ods(path):
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="Lista")
    reais = number.CurrencyStyle(name="reais")
    reais.addElement(number.CurrencySymbol(text="R$"))
    reais.addElement(number.Number(displayfactor=1000))
    raised = style.Style(name="raised", family="text")
    raised.addElement(style.TextProperties(textposition="super 58%"))
    for element in (reais, raised, style.Style(name="cost", family="table-cell", datastylename="reais")):
        book.automaticstyles.addElement(element)
    sheet.addElement(table.TableColumn(numbercolumnsrepeated=2))
    sheet.addElement(table.TableColumn(defaultcellstylename="cost"))
    for place, values in enumerate([HEADER, *ROWS, LAST]):
        row = table.TableRow(visibility="filter" if place == HIDDEN_ROW else "visible")
        for value in values:
            if isinstance(value, int | float):
                spanned = 2 if place == MERGED_ROWS[0] else 1
                cell = table.TableCell(valuetype="float", value=value, numberrowsspanned=spanned)
            else:
                words, mark = value if isinstance(value, tuple) else (value, "")
                cell, line = table.TableCell(valuetype="string"), text.P(text=words)
                line.addElement(text.Span(stylename="raised", text=mark))
                cell.addElement(line)
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def rows_of(rows):
    return [tuple(row) for row in rows[["project_name", "capacity_kw", "amount", "currency"]].to_numpy()]


@pytest.mark.parametrize("save", [save_xlsx, save_xls, save_ods])
def test_a_workbook_is_read_as_it_is_shown(tmp_path, save):
    save(path := tmp_path / "lista")
    added = hydrocost.add(path, dry_run=True)
    assert rows_of(added.rows) == [("Uno", 5000, 21e6, "BRL"), ("Dos", 12_000, 48e6, "BRL")]
    assert added.skipped["reason"].tolist() == ["hidden"]
    assert any("skipped: 1." in warning and "--include-hidden" in warning for warning in added.warnings)
    assert added.refused["project_name"].tolist() == ["Tres", "Cuatro"]
    assert added.refused["reason"].str.contains("merged over rows 5 to 6").all()


def test_hidden_rows_can_be_loaded_and_a_scale_that_nothing_names_is_not_applied(tmp_path):
    save_xlsx(path := tmp_path / "lista.xlsx", [*HEADER[:2], "Inversión"])
    added = hydrocost.add(path, include_hidden=True, dry_run=True)
    assert added.rows["amount"].tolist() == [21e6, 9e6, 48e6]


def test_a_merged_cost_that_looks_like_a_year_is_not_copied(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "MW", "Cost (NPR million)"], ["A", 5, 2050], ["B", 6], ["C", 4, 800]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(path := tmp_path / "list.xlsx")
    added = hydrocost.add(path, dry_run=True)
    assert (added.rows["project_name"].tolist(), added.rows_refused) == (["C"], 2)


def test_a_source_that_was_mended_by_hand_for_what_is_stored_reads_the_same(tmp_path, write_source):
    descriptor = """
    title = "Lista"
    [[tables]]
    file = "lista.xlsx"
    defaults = { basis = "estimate" }
    corrections = [
        { row = 4, column = "Potencia (MW)", printed = "123", value = "12", reason = "A footnote." },
        { row = 3, column = "Central", printed = "Viejo", value = "Uno", reason = "A hidden row." },
    ]
    [tables.columns]
    project_name = "Central"
    capacity_kw = "Potencia (MW)"
    amount = { header = "Inversión (miles)1", multiplier = 1.0 }
    """
    source = write_source(tmp_path / "lista", descriptor, {})
    marked = CellRichText(HEADER[2], TextBlock(InlineFont(vertAlign="superscript"), "1"))
    save_xlsx(source.path("lista.xlsx"), [*HEADER[:2], marked])
    rows = read_source(source)["observations"]
    assert rows_of(rows) == [("Uno", 5000, 21e6, "BRL"), ("Dos", 12_000, 48e6, "BRL")]


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', ("$", "", 0)),
        ("#,##0.00\\ [$€-407]", ("", "EUR", 0)),
        ("[$$-1009]#,##0", ("CAD", "", 0)),
        ("[$kr-414] #,##0", ("NOK", "", 0)),
        ("[$USD] #,##0", ("USD", "", 0)),
        ('\\$0.0,,"M"', ("$", "M", 6)),
        ("#,##0,.0", ("", "", 3)),
        ("0\\.00,", ("", "", 5)),
        ("[>=10000000]##\\,##\\,##\\,##0;##,##0", ("", "", 0)),
        ('General" MW"', ("", "MW", 0)),
        ("[Red]0.00E+00", ("", "", 0)),
        ("dd/mm/yyyy", ("", "", 0)),
    ],
)
def test_number_formats(code, shown):
    assert read_format(code)[0][:3] == shown
