"""Gives a record to each plant that a source knows only by its years of operation, so that it is matched."""

import pandas as pd

from hydrocost.membership import isin
from hydrocost.schemas.gate import conform
from hydrocost.schemas.registry import INPUTS
from hydrocost.sources.extract import concat_frames


def add_plant_records(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Add those plants to `plants`, each with the details that its latest years give."""
    if "plant_years" not in tables:
        return tables
    years, plants = tables["plant_years"], INPUTS["plants"]
    for relation in tables.keys() & {"observations", "plants"}:
        years = years[~isin(years["record_id"], tables[relation]["record_id"])]
    details = years.sort_values("year")[years.columns.intersection(plants.names)].drop(columns="note")
    records = details.groupby("record_id", as_index=False).last()
    listed = concat_frames([tables.get("plants", pd.DataFrame()), conform(records, plants)])
    return tables | {"plants": conform(listed.reset_index(drop=True), plants)}
