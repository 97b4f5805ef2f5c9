import duckdb
import pytest

from hydrocost.models.equations import load_equations


@pytest.fixture(scope="module")
def equations(built):
    with duckdb.connect(built.warehouse, read_only=True) as connection:
        return load_equations(connection)


@pytest.mark.parametrize(
    ("equation_id", "site", "total"),
    [
        ("ornl_new_site", (10_006, 100), 43.93e6),
        ("ornl_non_powered_dam", (10_006, 100), 27.08e6),
        ("alvarado_ancieta", (1000,), 1.1948e6),
        ("butchers_pelton", (50, 100), 7765 * 50**0.552 * 100**-0.237),
        ("aggidis", (500, 80), 12000 * (500 / 80**0.2) ** 0.56),
        ("chenal", (500, 80), 1000 * (34.12 + 16.99 * 500**0.91 * 80**-0.14)),
        ("mishra", (2000, 100), 1e5 * 6.882 * 100**-0.0782 * 2000**0.6369),
        ("cavazzini_pelton", (3000, 153.81, 2.32), 3000 * 185.16 / 1.0429),
    ],
)
def test_units_and_multipliers(equations, equation_id, site, total):
    assert equations[equation_id].cost_per_kw(*site) * site[0] == pytest.approx(total, rel=2e-4)


def test_an_equation_needs_only_what_it_uses(equations):
    assert equations["alvarado_ancieta"].needs == ("capacity_kw",)
    assert equations["cavazzini_francis"].needs == ("capacity_kw", "head_m", "flow_m3s")
