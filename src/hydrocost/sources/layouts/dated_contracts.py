"""An ordinary table of contracts that are each known only to lie between two dates."""

from pydantic import BaseModel, ConfigDict

from hydrocost.settings import validated
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.layouts import table

KEYS = (*table.KEYS, "options")


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    # No contract is later than the publication that lists it.
    published: int


def read(source: Source, spec: TableSpec) -> list[Extract]:
    """Read `price_year_min` and `price_year_max`, and assume the year midway; of two, the earlier."""
    published = validated(_Options, spec.options, f"{spec.file}, options").published
    (extract,) = table.read(source, spec)
    rows = extract.rows
    rows["price_year_max"] = rows["price_year_max"].fillna(published).clip(upper=published)
    rows["price_year"] = (rows["price_year_min"] + rows["price_year_max"]) // 2
    rows["price_year_basis"] = "assumed"
    rows["price_year_as_printed"] = (
        extract.printed["price_year_min"] + " to " + extract.printed["price_year_max"].fillna("?")
    )
    return [extract]
