import pytest

from hydrocost.errors import InputError
from hydrocost.matching.decisions import read_decisions, select_applicable

HEADER = "decision,record_id,other_record_id\n"


@pytest.fixture
def read(tmp_path):
    def decisions(text, encoding="utf-8"):
        (tmp_path / "links.csv").write_text(text, encoding=encoding)
        return read_decisions(tmp_path / "links.csv")

    return decisions


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_the_file_is_read_as_spreadsheets_save_it(read, separator, encoding):
    text = "note,Decision,record_id,other_record_id\nx, Same ,a:1,b:1\n,,a:2,b:2\n\n,different,a:3,b:3\n"
    found = read(text.replace(",", separator), encoding)
    assert [(one.row, one.same, *one.record_ids) for one in found] == [
        (2, True, "a:1", "b:1"),
        (5, False, "a:3", "b:3"),
    ]


@pytest.mark.parametrize("text", ["", "\n", HEADER, HEADER + "# none yet\n"])
def test_an_empty_file_decides_nothing(read, text):
    assert read(text) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("same,a:1,b:1\n", "row 1: the header has no column decision"),
        (HEADER + "maybe,a:1,b:1\n", "row 2, column decision: 'maybe' is neither"),
        (HEADER + "same,a:1\n", "row 2, column other_record_id: it is empty"),
        (HEADER + "same,a:1,a:1\n", "row 2: both columns name 'a:1'"),
        (HEADER + "same,a:1,b:9\n", "row 2, column other_record_id: there is no record 'b:9'"),
        (HEADER + "same,Arka Khola,b:1\n", "row 2, column record_id: there is no record 'Arka Khola'"),
    ],
)
def test_a_bad_row_is_named(read, text, message):
    with pytest.raises(InputError, match=f"links.csv, {message}"):
        select_applicable(read(text), {"a:1", "b:1"}, {"a", "b"})


def test_a_row_about_an_absent_source_draws_a_warning(read, monkeypatch):
    warnings = []
    monkeypatch.setattr("logging.Logger.warning", lambda _, message: warnings.append(message))
    kept = select_applicable(read(HEADER + "same,a:1,cdm:1\nsame,a:1,a:2\n"), {"a:1", "a:2"}, {"a"})
    assert [one.row for one in kept] == [3]
    assert len(warnings) == 1
    assert "row 2, column other_record_id" in warnings[0]
    assert "no source 'cdm'" in warnings[0]
