import subprocess
import sys

import pytest

from hydrocost.errors import InputError
from hydrocost.reading import values


def test_values_as_typed_on_the_command_line():
    assert values.read_amount("1,250") == 1250
    assert values.read_amount("2.5 crore") == 25_000_000
    assert values.read_power_kw("5MW") == 5000
    assert values.read_power_kw("50", default_unit="kW") == 50
    assert values.read_length_m("100") == 100
    assert values.read_flow_m3s("140 l/s") == 0.14
    assert [values.read_year(text) for text in ("2075/76", "2075", "2040 BS")] == [2019, 2018, 1983]
    assert values.read_country("NA") == "NAM"
    assert values.read_currency("Rs", "NPL") == "NPR"
    assert values.read_currency("zrz") == "ZRZ"
    assert values.read_turbine("Cross-flow") == "crossflow"
    assert values.read_scope("whole-project") == "whole_project"
    assert values.read_basis("Quote") == "quotation"


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (values.read_amount, "nan", "no value"),
        (values.read_amount, "€500", "sum alone"),
        (values.read_power_kw, "50", "kW or MW"),
        (values.read_currency, "Rs", "ambiguous"),
        (values.read_year, "2019.5", "whole year"),
        (values.read_year, "2040", "write '2040 BS'"),
        (values.read_scope, "everything", "whole_project"),
    ],
)
def test_a_bad_value_is_named_with_its_cause(read, text, cause):
    with pytest.raises(InputError, match=f"'{text}' .*{cause}"):
        read(text)


def test_no_heavy_library_is_loaded():
    script = (
        "import sys; from hydrocost.reading.values import *;"
        "read_amount('1,250'); read_country('Nepal'); read_year('2019');"
        "sys.exit(bool({'pandas', 'pyarrow', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
