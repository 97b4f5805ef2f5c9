import zipfile
from email.message import EmailMessage

import docx
import pytest
from docx.oxml import OxmlElement

from hydrocost.errors import InputError
from hydrocost.reading import limits
from hydrocost.reading.documents.cell_text import join_lines

HEADER = ["Project", "Capacity (kW)", "Cost (US$)"]
ROWS = [["Alpha", "100", "300,000"], ["Beta", "200", "550,000"]]
PLANTS = [("Alpha", 100, 300_000), ("Beta", 200, 550_000)]


def add_table(holder, rows):
    table = holder.add_table(len(rows), len(rows[0]))
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
    return table


def write_table(rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows) + "</table>"


@pytest.fixture
def save(tmp_path):
    def write(content, name=None, encoding="utf-8"):
        file = tmp_path / (name or ("a.html" if isinstance(content, str) else "a.docx"))
        file.write_bytes(content.encode(encoding)) if isinstance(content, str) else content.save(file)
        return file

    return write


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        (["Upper", "Rawa"], "Upper Rawa"),
        (["Buku-", "Kapate"], "Buku-Kapate"),
        (["Capacit", "y (kW)"], "Capacity (kW)"),
        (["Capa-", "city"], "Capacity"),
        (["12.5", "million"], "12.5 million"),
        (["1,002,230.", "90"], "1,002,230.90"),
        (["1,002,23", "0.90"], "1,002,230.90"),
        (["1,002,230.9", "0"], "1,002,230.90"),
        (["1,250,", "000"], "1,250,000"),
        (["2075/", "76"], "2075/76"),
        (["120", "350"], "120 ; 350"),
        (["1,200", "1,350"], "1,200 ; 1,350"),
        (["१२०", "३५०"], "१२० ; ३५०"),
    ],
)
def test_a_cells_lines_make_one_number_only_where_that_is_certain(lines, text):
    assert join_lines(lines) == text


def test_two_numbers_in_a_cell_go_to_quarantine(save, add):
    rows = [HEADER, *ROWS, ["Gamma", "150", "420\n350"]]
    add_table(document := docx.Document(), rows)
    for file in (save(document), save(write_table(rows).replace("\n", "<br>"))):
        result = add(file)
        assert (len(result.rows), result.refused["value"].tolist()) == (2, ["420 ; 350"])


def test_word_is_read_as_shown_with_changes_accepted(save, read_plants):
    document = docx.Document()
    table = add_table(document, [HEADER, ROWS[0], ["Beta", "200", ""], ["Gone", "5", "9,000"]])
    table.cell(1, 1).paragraphs[0].add_run("2").font.superscript = True
    table.cell(1, 2).paragraphs[0].add_run("7").font.hidden = True
    table.cell(2, 1).paragraphs[0].add_run("180").font.strike = True
    paragraph = table.cell(2, 2).paragraphs[0]
    for tag, text in (("w:del", "490,000"), ("w:ins", "550,000")):
        change = OxmlElement(tag)
        change.append(paragraph.add_run(text)._r)
        paragraph._p.append(change)
    table.rows[3]._tr.get_or_add_trPr().append(OxmlElement("w:del"))
    assert read_plants(save(document)) == PLANTS


def test_words_merged_cells_name_columns_and_share_no_cost(save, add):
    document = docx.Document()
    rows = [["Project", "Capacity (kW)", "Cost (US$ '000)", ""], ["", "", "Civil", "Total"]]
    rows += [["Alpha", "100", "90", "300"], ["Beta", "200", "95", "900"], ["Gamma", "150", "80", ""]]
    table = add_table(document, rows)
    for first, last in (((0, 0), (1, 0)), ((0, 1), (1, 1)), ((0, 2), (0, 3)), ((3, 3), (4, 3))):
        table.cell(*first).merge(table.cell(*last))
    result = add(save(document))
    assert result.rows["amount"].tolist() == [300_000]
    assert sorted(set(result.refused["project_name"])) == ["Beta", "Gamma"]


def test_word_tables_are_found_in_frames_in_pieces_and_in_tabs(save, read_plants):
    framed, split, tabbed = docx.Document(), docx.Document(), docx.Document()
    add_table(framed.add_table(1, 2).cell(0, 1), [HEADER, *ROWS])
    add_table(split, [HEADER, ROWS[0]])
    split.add_page_break()
    split.add_paragraph("(continued)")
    add_table(split, [HEADER, ROWS[1]])
    for row in (HEADER, *ROWS):
        tabbed.add_paragraph("\t".join(row))
    for document in (framed, split, tabbed):
        assert read_plants(save(document)) == PLANTS


def test_a_word_footnote_may_give_the_multiplier(save, read_plants):
    document = docx.Document()
    table = add_table(document, [HEADER, ["Alpha", "100", "300"], ["Beta", "200", "550"]])
    mark = OxmlElement("w:footnoteReference", {docx.oxml.ns.qn("w:id"): "2"})
    table.cell(0, 2).paragraphs[0].add_run()._r.append(mark)
    with zipfile.ZipFile(file := save(document), "a") as package:
        note = '<w:footnote w:id="2"><w:p><w:r><w:t>Costs in US$ thousand</w:t></w:r></w:p></w:footnote>'
        package.writestr(
            "word/footnotes.xml", f"<w:footnotes {docx.oxml.ns.nsdecls('w')}>{note}</w:footnotes>"
        )
    assert read_plants(file) == PLANTS


def test_word_tables_are_chosen_by_number(save, add, read_plants):
    document = docx.Document()
    for number, row in enumerate(ROWS, 1):
        document.add_paragraph(f"Table {number}: Plants")
        add_table(document, [HEADER, row])
    file = save(document)
    with pytest.raises(InputError, match=r"(?s)2 tables of costs.*--table 2 +Table 2: Plants"):
        add(file)
    assert read_plants(file, table=[1, 2]) == PLANTS
    result = add(file, table=2, pages="12-14")
    assert result.rows["source_ref"].tolist() == ["a.docx, table 2 (Table 2), row 3"]
    assert any("--pages is not used" in warning for warning in result.warnings)


def test_digits_in_a_legacy_font_are_refused(save, add):
    document = docx.Document()
    add_table(document, [HEADER, *ROWS]).cell(1, 2).paragraphs[0].runs[0].font.name = "Preeti"
    page = "<style>.np {font-family: Preeti}</style>" + write_table([HEADER, *ROWS]).replace(
        "<td>3", "<td class=np>3"
    )
    for file in (save(document), save(page)):
        with pytest.raises(InputError, match="legacy font"):
            add(file)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.docx", b"PK\x03\x04" + bytes(50), "damaged Word file"),
        ("a.docx", b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted"),
        ("a.doc", b"\xd0\xcf\x11\xe0" + bytes(600), "save it as .docx"),
        ("a.rtf", b"{\\rtf1 text}", "save it as .docx"),
        ("a.html", b"<html><script>draw()</script></html>", "no table"),
    ],
)
def test_what_cannot_be_read_is_named(name, data, message, tmp_path, add):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        add(tmp_path / name)


def test_markup_over_the_limit_is_refused(save, add, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MARKUP_BYTES", 50)
    for file in (save(docx.Document()), save(write_table([HEADER, *ROWS]))):
        with pytest.raises(InputError, match="bytes of markup, over the limit"):
            add(file)


def test_a_web_page_is_read_as_shown(save, read_plants):
    page = """<!DOCTYPE html><title>Plants</title><style>.key {display: none}</style>
    <table><tr><td><a href="home.html">Home</a><td>
      <p>In 2020 the 2 plants cost US$ 0.85 million.
      <table><caption>Costs in US$ thousand</caption>
        <tfoot><tr><td>Total<td>300<td>850</tfoot>
        <thead><tr><th>Project<th>Capacity<br>(kW)<th>Cost</thead>
        <tr><td><a href="a.html">Al<b>pha</b></a>
          <td><span class=key>7002</span>100<sup>[3]</sup><td>300<!-- 1 -->
        <tr hidden><td>Hidden<td>5<td>9
        <tr><td>Beta<td>200<script>9</script><td><del>490</del>&nbsp;550<sup>1</sup>
      </table>
    </table>"""
    assert read_plants(save(page)) == PLANTS


@pytest.mark.parametrize(("encoding", "name"), [("utf-8-sig", "Río"), ("utf-16", "Río"), ("cp1251", "Река")])
def test_a_web_page_is_read_in_its_encoding_under_any_name(encoding, name, save, read_plants):
    page = "<html><meta charset=windows-1251>" + write_table([HEADER, [name, "100", "300,000"]])
    assert read_plants(save(page, "export.xls", encoding)) == [(name, 100, 300_000)]


def test_a_page_saved_as_a_single_file_is_read(save, read_plants):
    message = EmailMessage()
    message["From"] = "saved@example.org"
    message.add_related(write_table([HEADER, *ROWS]), subtype="html", cte="quoted-printable")
    assert read_plants(save(message.as_string(), "a.mhtml")) == PLANTS
