import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrocost.matching.names import parse_name
from hydrocost.matching.spelling import to_latin
from hydrocost.matching.tokens import tokenize


@pytest.mark.parametrize(
    ("title", "country", "name", "marks"),
    [
        ("Tallo Arka Khola Small Hydropower Project (4.5 MW)", "NPL", "arka", "lower"),
        ("Mathillo Arka-2", "NPL", "arka", "upper 2"),
        ("Madhya Arka Gad 'B' HPP", "NPL", "arka", "middle b"),
        ("Mid Arka Khola Samll", "NPL", "arka", "middle"),
        ("Super Arka Cscd.", "NPL", "arka", "super cascade"),
        ("Arka (Upper)", "NPL", "arka", "upper"),
        ("U. Arka H.E.P.", "NPL", "arka", "upper"),
        ("12. Arka Hydropwer Co. (P.) Ltd.", "NPL", "arka", ""),
        ("Arka Khola B1, Stage III", "NPL", "arka", "b 1 3"),
        ("Arka Koshi", "NPL", "arka koshi", ""),
        ("Upper Karnali", "NPL", "karnali", "upper"),
        ("माथिल्लो दरम खोला 'ए' साना जलविद्युत आयोजना", "NPL", "daram", "upper a"),
        ("तल्लो जोगमाई-२", "NPL", "jogmai", "lower 2"),
        ("2 x 2.5 MW Orla Mini Hydel Scheme in Madhya Pradesh by M/s Vega Ltd", "IND", "orla", ""),
        ("Orla SHP in Upper Vega District", "IND", "orla", ""),
        ("Central Hidroeléctrica Alto Peñón II S.A.", "PER", "penon", "upper 2"),
        ("PCH São Tiago do Vale, Minas Gerais, Brazil (ABC1234)", "BRA", "sao tiago vale", ""),
        ("Thủy điện Đắk Mộc 2A", "VNM", "dak moc", "2 a"),
        ("A Loma Hydropower Project", "VNM", "a loma", ""),
        ("China Yunnan Province Aiping County Wulagou 2nd Cascade 12.6MW Station", "CHN", "wulagou", "2"),
        ("Wulagou Erji Hydro Project in Gansu Province, P.R. China", "CHN", "wulagou", "2"),
        ("Unnamed micro hydro", "NPL", "", ""),
    ],
)
def test_a_title_comes_apart_into_name_and_marks(title, country, name, marks):
    parsed = parse_name(title, country)
    assert (parsed.words, parsed.marks) == (tuple(name.split()), set(marks.split()))


@pytest.mark.parametrize(
    ("written", "romanised"),
    [
        ("बागलुङ", "baglung"),
        ("लमजुङ", "lamjung"),
        ("मध्य", "madhya"),
        ("दरमखोला", "daramkhola"),
        ("इलाम", "ilam"),
    ],
)
def test_devanagari_is_romanised_as_it_is_spoken(written, romanised):
    assert to_latin(written) == romanised


def test_a_column_gives_the_spellings_of_a_name_the_same_codes():
    names = ["Tallo Daram-II", None, "lower  DARAMKHOLA\n2 HPP", "---", "तल्लो दरम २", "Upper Daram 2"]
    words = tokenize(pd.Series(names, dtype="str"))
    codes = [tuple(sorted(words["token"][words.index == row])) for row in range(len(names))]
    assert codes[0] == codes[2] == codes[4] != codes[5]
    assert codes[1] == codes[3] == ()
    assert words.loc[0, "consonants"].dropna().tolist() == ["drm"]


@given(
    st.lists(
        st.text("ab2 ()'-,.\n\x00\x85é²İदर्ा२水", max_size=12) | st.text(max_size=8), min_size=1, max_size=5
    )
)
def test_odd_text_never_shifts_words_between_rows(names):
    together = tokenize(pd.Series(names, dtype="str"))["token"]
    for row, name in enumerate(names):
        assert [*together[together.index == row]] == [*tokenize(pd.Series([name], dtype="str"))["token"]]
        parsed = parse_name(name, "NPL")
        assert len(parsed.words) == len(parsed.sounds)
