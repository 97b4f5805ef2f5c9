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
