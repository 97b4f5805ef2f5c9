import pytest

from hydrocost.reports.summary import summarise
from hydrocost.warehouse.connection import open_warehouse


def test_the_refresh_says_how_to_get_each_absent_public_source(built):
    said = (built.root.parent / "bundled.out").read_text()
    for source_id in ("cdm", "ppi", "alaska", "wdi"):
        assert f"hydrocost fetch {source_id}" in said


def test_sources_that_are_loaded_are_not_called_absent(built_public):
    with open_warehouse(built_public) as connection:
        summary = summarise(connection)
    assert summary.absent_public_sources == []
    assert summary.rate_disagreements > 0


def test_the_refresh_prints_the_median_error_and_calls_the_mean_a_mean(built, query):
    lines = [line.split() for line in (built.root.parent / "bundled.out").read_text().splitlines()]
    headers = next(line for line in lines if "median_error_pct" in line)
    row = dict(zip(headers, lines[lines.index(headers) + 2], strict=True))
    ((median, mean),) = query(
        """SELECT mdape_pct, mape_pct FROM model_errors WHERE (dataset_id, scope, model_id, protocol)
        = ('{dataset_id}', '{scope}', '{model_id}', '{protocol}')""".format(**row)
    )
    printed = float(row["median_error_pct"]), float(row["mean_error_pct"])
    assert printed == pytest.approx((median, mean), abs=0.051)


def test_the_refresh_says_how_many_costs_repeat_another(built, query):
    ((count,),) = query(
        "SELECT count(*) FROM flags WHERE reason SIMILAR TO '(the plant trains once|a later edition),.*'"
    )
    assert (
        f"\n{count:,} repeat another cost of their plant" in (built.root.parent / "bundled.out").read_text()
    )
