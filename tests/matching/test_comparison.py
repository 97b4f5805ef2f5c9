import pytest

from hydrocost.matching.comparison import compare
from hydrocost.matching.records import Record


def outcome(one, other, country="NPL", sources="ab"):
    """Each side is (name, kW, district, province, developer, head), or the start of that."""
    first, second = (
        Record(f"{source}:{number}", source, name, country, *details)
        for number, (source, (name, *details)) in enumerate(zip(sources, (one, other), strict=True))
    )
    found = compare(first, second)
    assert found == compare(second, first)
    return "link" if found.review_reason is None else "review" if found.plausible else "apart"


@pytest.mark.parametrize(
    ("one", "other", "country"),
    [
        ("Tallo Arka", "Lower Arka Khola", "NPL"),
        ("Mathillo Arka", "Arka (Upper) HEP", "NPL"),
        ("Madhya Arka", "Middle Arkakhola Small", "NPL"),
        ("Chhewa Khola", "Cheva", "NPL"),
        ("छेवा खोला", "Chhewa Khola", "NPL"),
        ("Arka Phase II", "Arka-2", "NPL"),
        ("Ruma Chhu", "Rumachhu Hydropower Project, Bhutan", "BTN"),
        ("Dakmoc IV SHPP", "Đắk Mộc 4", "VNM"),
        ("Sichuan Aiping Wulagou Second Level Hydropower Station", "Wulagou II", "CHN"),
        ("Hidroeléctrica El Peñón S.A.", "Penon 5 MW Run-of-River Project", "CHL"),
    ],
)
def test_ways_to_write_one_name_link(one, other, country):
    assert outcome((one, 5000), (other, 5000), country) == "link"


MARKED = [
    "Upper Arka",
    "Tallo Arka",
    "Madhya Arka",
    "Super Arka",
    "Arka Cascade",
    "Arka A",
    "Arka B",
    "Arka II",
]


@pytest.mark.parametrize("name", MARKED)
def test_marks_keep_plants_apart_though_all_else_agrees(name):
    details = (4550, "Ilam", None, "Vega Power Ltd")
    assert {outcome((name, *details), (other, *details)) for other in MARKED if other != name} == {"apart"}
    assert outcome((name, *details), ("Arka", *details)) == "review"
    assert outcome((name, 9000, "Ilam"), ("Arka", *details)) == "apart"


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        # Blank fields are not agreement.
        (("Arka",), ("Arka",), "review"),
        (("Arka", 5000), ("Arka", 6000), "review"),
        (("Arka", 5000, "Ilam"), ("Arka", 6000), "review"),
        (("Arka", 5000, "Ilam"), ("Arka", 6000, "Illam District"), "link"),
        (("Arka", 5000, "Nepal"), ("Arka", 6000, "Nepal"), "review"),
        (("Arka", 5000, "N/A", None, "Others"), ("Arka", 6000, "N/A", None, "Others"), "review"),
        ((None, 4550, "Ilam"), (None, 4550, "Ilam"), "apart"),
        (("Micro hydro", 4550, "Ilam"), ("Micro hydro", 4550, "Ilam"), "apart"),
        # One name, different plants.
        (("Arka", 4500, "Ilam"), ("Arka", 22000, "Ilam"), "apart"),
        (("Arka", 5000, "Ilam"), ("Arka", 5000, "Doti"), "review"),
        (("Arka", 5000, None, None, None, 40), ("Arka", 5000, None, None, None, 300), "review"),
        (("Arka Nadi", 25000, "Kaski"), ("Arka Khola", 23500, "Kaski"), "review"),
        # Similar names, different plants.
        (("Sarka", 5000, "Kaski"), ("Marka", 5000, "Kaski"), "apart"),
        (("Chaka", 5000, "Kaski"), ("Chaku", 5000, "Kaski"), "apart"),
        (("Dudha Arka", 8800, "Kaski"), ("Arka", 8600, "Kaski"), "review"),
        (("Arka Phedi", 5000, "Kaski"), ("Arka", 5000, "Kaski"), "review"),
        (("Dudha Marka", 4550, "Kaski", None, "Vega"), ("Suna Marka", 4550, "Kaski", None, "Vega"), "review"),
        # A slip needs more than a round capacity.
        (("Ornga", 9000), ("Orgna", 9000), "review"),
        (("Ornga", 9000, "Doti"), ("Orgna", 9000, "Doti"), "link"),
        # A developer's name before the plant's, and a plant named as its company.
        (("Vega Arka SHPP", 4800, None, None, "Vega Group (80% / Nepal)"), ("Arka Khola", 5000), "link"),
        (("Upper Arka A", 4550, None, None, "Mathillo Arka Jalabidhyut Ltd"), ("Upper Arka", 4550), "link"),
        (("Arka A", 4550, None, None, "Arka Hydropower Ltd"), ("Arka", 4550), "review"),
    ],
)
def test_the_other_fields_decide_between_like_names(one, other, expected):
    assert outcome(one, other) == expected


def test_provinces_in_titles_keep_namesakes_apart():
    one, other = (f"Wulagou Hydropower Project in {name} Province" for name in ("Gansu", "Yunnan"))
    assert outcome((one, 8000), (other, 8000), "CHN") == "review"


def test_records_of_different_or_unknown_countries_never_link():
    for countries in (("NPL", "IND"), (None, None)):
        assert not compare(
            *(Record(f"{i}:1", str(i), "Arka", c, 4550) for i, c in enumerate(countries))
        ).plausible


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        (("Tallo Arka", 5000), ("Lower Arka HPP", 5000), "link"),
        (("Arka", 5000, "Ilam"), ("Arka", 5200, "Ilam"), "review"),
        (("Arka", 5000, "Ilam", None, "Vega"), ("Arka", 5000, "Ilam", None, "Orion"), "review"),
        (("Belltown (Otter Creek)", 100, "Coast"), ("Belltown (Heron Creek)", 100, "Coast"), "apart"),
    ],
)
def test_one_table_must_agree_with_itself_in_everything(one, other, expected):
    assert outcome(one, other, sources="aa") == expected


def test_the_evidence_adds_up_to_the_score():
    found = compare(
        Record("a:1", "a", "Arka", "NPL", 5000, "Ilam"), Record("b:1", "b", "Arka", "NPL", 6000, "Ilam")
    )
    assert found.evidence == "same name (+60); capacities differ by 20.0% (+0); same district (+15)"
    assert found.score == 0.75
