import math

import pytest

from hydrocost.errors import InputError
from hydrocost.reading.formulas import read_formula


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("5399 P^0.837 H^-0.530", [(5399, 0.837, -0.53, 0)]),
        ("3.3e6*P^0.9", [(3.3e6, 0.9, 0, 0)]),
        ("e^2 P^−0.19", [(math.exp(2), -0.19, 0, 0)]),
        ("-124.6 P H + 8 Q^0.5 - 7", [(-124.6, 1, 1, 0), (8, 0, 0, 0.5), (-7, 0, 0, 0)]),
    ],
)
def test_reads_the_terms(text, terms):
    assert read_formula(text) == terms


@pytest.mark.parametrize(
    "text", ["", "+", "2 (P + H)", "2 P 3 H", "P^", "2 X", "print(1)", "1e999 P", "e^900", "5 P +"]
)
def test_refuses_all_else(text):
    with pytest.raises(InputError):
        read_formula(text)
