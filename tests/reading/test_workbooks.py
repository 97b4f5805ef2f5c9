import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.tables import ReadOptions, read_table

HEADER = ["Name", "Capacity (MW)", "Cost"]
SHEETS = {
    "Read me": [["Costs of schemes"], ["By the district"]],
    "Data": [["List"], [], HEADER, ["A", 1.125, 5]],
}


def xlsx(path, sheets, merge=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(path)
    return path


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(number, column, value)
    book.save(path)
    return path


def ods_cell(value):
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=value)
    if value.startswith("="):
        return TableCell(formula=f"of:{value}")
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def ods(path, sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for values in rows:
            row = TableRow()
            for cell in map(ods_cell, values) if values else [TableCell()]:
                row.addElement(cell)
            table.addElement(row)
        book.spreadsheet.addElement(table)
    book.save(str(path))
    return path


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_the_table_is_found_on_any_sheet_whatever_the_file_s_name(tmp_path, save):
    table = read_table(save(tmp_path / "book.dat", SHEETS))
    assert (table.options.sheet, table.options.header_row, list(table.cells)) == ("Data", 3, HEADER)
    # A stored number is not open to the decimal comma.
    hints = Hints(header=HEADER[1], table_decimal=",")
    assert parse_column("power", table.cells[HEADER[1]], hints)["value"].to_dict() == {4: 1125}


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_formula_with_no_cached_value_is_reported(tmp_path, save):
    table = read_table(save(tmp_path / "book", {"Data": [HEADER, ["A", 2, 5], ["B", 3, "=B3*2"]]}))
    assert "no cached value" in parse_column("money", table.cells["Cost"])["error"][3]


def test_error_cells_and_dates(tmp_path):
    rows = [["Name", "Date", "Cost"], ["A", datetime.date(2012, 3, 15), "#DIV/0!"]]
    assert read_table(xlsx(tmp_path / "b.xlsx", {"Data": rows})).cells.loc[2].tolist() == [
        "A",
        "2012-03-15",
        "#DIV/0!",
    ]


def test_merged_labels_are_shared_and_merged_sums_are_not(tmp_path):
    rows = [
        ["District", "Name", "Cost (USD)", None],
        [None, None, "Civil", "Total"],
        ["Jumla", "A", 1, 900],
        [None, "B", 2, None],
    ]
    table = read_table(
        xlsx(tmp_path / "b.xlsx", {"Data": rows}, ["A1:A2", "B1:B2", "C1:D1", "A3:A4", "D3:D4"])
    )
    assert list(table.cells) == ["District", "Name", "Cost (USD) Civil", "Cost (USD) Total"]
    assert table.cells.fillna("").loc[4].tolist() == ["Jumla", "B", "2", ""]


def test_other_tables_are_named_and_can_be_chosen(tmp_path):
    path = xlsx(tmp_path / "b.xlsx", SHEETS | {"More": [HEADER, ["Z", 2, 3]]})
    assert read_table(path).other_sheets == ("More",)
    assert read_table(path, ReadOptions(sheet="More")).cells["Name"].tolist() == ["Z"]
    with pytest.raises(InputError, match="did you mean 'More'"):
        read_table(path, ReadOptions(sheet="more"))


def test_a_workbook_that_unpacks_huge_is_refused_before_it_is_loaded(tmp_path, monkeypatch):
    path = xlsx(tmp_path / "b.xlsx", {"Data": [HEADER, *[["A", 1, 2]] * 2000]})
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 3 * path.stat().st_size)
    with pytest.raises(InputError, match="when unpacked"):
        read_table(path)


def test_a_small_file_that_unpacks_out_of_all_proportion_is_refused(tmp_path):
    path = xlsx(tmp_path / "b.xlsx", SHEETS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        package.writestr("xl/padding.xml", b" " * (limits.HARMLESS_BYTES + 1))
    with pytest.raises(InputError, match="when unpacked"):
        read_table(path)


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "x"
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read_table(tmp_path / "b.xlsx")
