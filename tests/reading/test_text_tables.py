import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.errors import InputError
from hydrocost.reading import delimited, limits
from hydrocost.reading.tables import ReadOptions, read_table

HEADER = ["Name", "Capacity (kW)", "Year", "Cost (€)"]
ROWS = [
    ["Río A", "35", "2019", "182,500"],
    ["B; upper", "11.5", "2020", "74,750"],
    ["NA", "60", "2018", "330,000"],
]
PLAIN = "Name,Capacity (kW),Year,Cost\nA,35,2019,1000\nB,15,2020,3000\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ReadOptions(**options))

    return read


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def reasons(frame):
    return dict(zip(frame["row"], frame["reason"], strict=True))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n")])
@pytest.mark.parametrize("copies", [1, 100])
def test_any_way_of_saving_gives_the_same_cells(read, encoding, separator, end, copies):
    table = read(written([HEADER, *ROWS * copies], delimiter=separator, lineterminator=end).encode(encoding))
    assert list(table.cells) == HEADER
    assert table.cells.to_numpy().tolist() == ROWS * copies
    assert table.cells.index.tolist() == list(range(2, 2 + 3 * copies))


@pytest.mark.parametrize(
    "text",
    [
        "Table 2\n\n| **Name** | Cost |\n|:--|--:|\n| A b | 1,000 |\n| C | 2,000 |\n",
        "Name | Cost\n--- | ---\nA b | 1,000\nC | 2,000\n",
        "Table 2, costs\nName\tCost\n------\t-----\nA b\t1,000\nC\t2,000\n",
        "Name     Cost\nA b      1,000\nC        2,000\n",
        'sep=;\nName;Cost\nA b;1,000\nC;"2,000"\n',
        'Name, Cost\nA b , "1,000"\nC, "2,000"\n',
    ],
)
def test_pasted_tables(read, text):
    assert read(text).cells.to_dict("list") == {"Name": ["A b", "C"], "Cost": ["1,000", "2,000"]}


def test_cells_are_trimmed_far_down_a_long_file(read):
    cells = read(PLAIN + "E,1,2019,7\n" * 300 + 'F\u00a0,2 , ,""\n').cells
    assert cells.iloc[-1].fillna("none").tolist() == ["F", "2", "none", "none"]


def test_a_row_that_numbers_the_columns_is_no_plant(read):
    assert read("Name,kW,Head,Cost\n1,2,3,4\nA,5,6,7\n").cells["Name"].tolist() == ["A"]


def test_a_plant_is_no_total_and_a_total_needs_no_label(read):
    rows = "Mean Creek,50,2020,4000\nAll districts,100,,8000\nMedian,35,,3000\n"
    assert read(PLAIN + rows).cells["Name"].tolist() == ["A", "B", "Mean Creek"]


def test_rows_around_and_within_the_table_are_counted(read):
    table = read(
        "Completed schemes,,,,\nProvince:,Karnali,,,\n,,,,\nS.N.,Name,Capacity (kW),Year,Cost\n"
        "Jumla District,,,,\n1,A,35,2019,100\n2,B,15,2019,300\n,Jumla total,50,,400\n"
        "Completed schemes,,,,\nS.N.,Name,Capacity (kW),Year,Cost\n3,Total Energy Khola,20,2020,250\n"
        ",Sub-total,20,,250\n,,70,,650\n\nSource: district office, 2020\n"
    )
    assert table.cells["Name"].to_dict() == {6: "A", 7: "B", 11: "Total Energy Khola"}
    assert reasons(table.skipped) == {
        **{1: "title", 2: "title", 3: "blank", 5: "note", 8: "total", 9: "title"},
        **{10: "repeated header", 12: "total", 13: "total", 14: "blank", 15: "note"},
    }


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Name,Capacity,Cost,\n,(kW),Civil,Total", ["Name", "Capacity (kW)", "Cost Civil", "Cost Total"]),
        ("Name,Capacity,Head,Cost\n,kW,m,NRs. '000", ["Name", "Capacity kW", "Head m", "Cost NRs. '000"]),
        (",Design,,Cost\nName,Capacity,Head,USD", ["Name", "Design Capacity", "Design Head", "Cost USD"]),
        (",,,Cost\nName,Capacity,Head,Total", ["Name", "Capacity", "Head", "Cost Total"]),
        ('Name,"Capacity\n(kW)",Cost,Cost', ["Name", "Capacity (kW)", "Cost", "Cost (2)"]),
    ],
)
def test_headers_of_two_rows(read, header, names):
    table = read(f"Schemes\n{header}\nA,35,60,1000\nB,15,40,3000\n")
    assert list(table.cells) == names
    assert table.cells["Name"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    "rows",
    [
        [["name", "note"], ["cost", "capacity"], ["m", ""]],
        [["item", "2018", "2019"], ["Total cost of works", "5", "6"]],
        [["name"], ["A"], ["B"]],
    ],
)
def test_a_declared_header_reads_every_row_below_it(read, rows):
    table = read(written(rows), header_row=1, header_rows=1)
    assert [list(table.cells), *table.cells.fillna("").to_numpy().tolist()] == rows


@pytest.mark.parametrize("copies", [0, 300])
@pytest.mark.parametrize(
    ("line", "cause"),
    [("C,20,2020,1,250", "5 cells"), ("C,2020,1250", "3 cells"), ('"C,20,2020,5', "never closed")],
)
def test_a_row_that_does_not_fit_costs_only_itself(read, copies, line, cause):
    table = read(PLAIN + "E,1,2019,7\n" * copies + line + "\nD,5,2020,9\n")
    assert list(reasons(table.malformed)) == [4 + copies]
    assert cause in table.malformed["reason"][0]
    assert table.cells["Name"].tolist() == ["A", "B", *"E" * copies, "D"]


def test_a_quote_left_open_does_not_swallow_rows_up_to_the_next_quote(read):
    table = read(PLAIN + '"C,20,2020,5\nD,5,2020,9\nPipe 6",5,2020,9\n')
    assert "D" in table.cells["Name"].tolist()


def test_rows_under_another_header_are_not_read_under_the_first(read):
    table = read(PLAIN + "\nName,Capacity (MW),Year,Cost\nC,2,2020,9\n")
    assert table.cells["Name"].tolist() == ["A", "B"]
    assert "another header" in reasons(table.malformed)[6]


@given(
    st.lists(
        st.lists(st.sampled_from(["", "5", "Total", "a b", '"', "Cost", "kW", "1,5"]), max_size=6), max_size=8
    )
)
def test_every_row_ends_in_exactly_one_place(read, rows):
    table = read(PLAIN + written(rows, lineterminator="\n"), separator=",")
    header = range(table.options.header_row, table.options.header_row + table.options.header_rows)
    placed = [*header, *table.cells.index, *table.skipped["row"], *table.malformed["row"]]
    assert sorted(placed) == list(range(1, 4 + len(rows)))


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"%PDF-1.7", {}, "PDF"),
        (bytes(range(256)), {}, "neither text"),
        ("Name,Cost\nМалая,5\n".encode("cp1251"), {}, "--encoding"),
        ("Name,Cost\nRío,5\n".encode() + b"\xff,6\n", {}, "line 3"),
        ("Name,Cost\n小水电,5\n".encode("gbk"), {}, "--encoding"),
        ("Name,Cost\nハイドロ,5\n".encode("cp932"), {}, "--encoding"),
        (PLAIN, {"encoding": "klingon"}, "not a known encoding"),
        (PLAIN, {"header_row": 9}, "row 9"),
        (b"PK\x03\x04 cut short", {}, "not a readable workbook"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(read, content, options, cause):
    with pytest.raises(InputError, match=f"table.csv cannot be read: .*{cause}"):
        read(content, **options)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ROWS", "MAX_COLUMNS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="over the limit of 2"):
        read(PLAIN)


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "odd",
    [
        "X,1,2019,5,6",
        "Y,2019",
        '"Z, upper",1,2019,5,',
        "Source: made up",
        'Q,"1,2019,5',
        '"R\nS",1,2019',
        "   ",
    ],
)
def test_lines_of_another_width_read_as_they_do_one_by_one(read, monkeypatch, odd, ending):
    lines = ["Name,Capacity (kW),Year,Cost", *(f"Plant {n},{n + 1},2019,{n}000" for n in range(400))]
    for place in (401, 300, 300, 200):
        lines.insert(place, odd)
    lines.insert(250, "")
    quick = read(ending.join(lines))
    monkeypatch.setattr(delimited, "_read_lines", lambda *_: None)
    slow = read(ending.join(lines))
    assert len(quick.cells) + len(quick.skipped) + len(quick.malformed) >= 405
    for part in ("cells", "skipped", "malformed"):
        assert getattr(quick, part).equals(getattr(slow, part))
