"""A wide table of printed results, turned into one row of printed_figures for each cell."""

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from hydrocost.reading.columns import Hints, parse_column
from hydrocost.settings import validated
from hydrocost.sources.cells import read_cells, require_headers
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, lines, source_refs
from hydrocost.sources.folders import Source

KEYS = ("options",)
RELATIONS = ("printed_figures",)


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    # The headers whose cells, joined, name a row.
    label: list[str] = Field(min_length=1)
    ignore: list[str] = []
    reference: str | None = None


def read(source: Source, spec: TableSpec) -> list[Extract]:
    options = validated(_Options, spec.options, f"{spec.file}, options")
    cells = read_cells(source, spec)
    text = cells.text
    not_figures = [*options.label, *options.ignore, *filter(None, [options.reference])]
    require_headers(text, not_figures, spec.file)
    labels = text[options.label].apply(lambda row: ", ".join(row.dropna()), axis="columns")
    refs = source_refs(spec, text.index, text[options.reference] if options.reference else None)

    def melted(table: pd.DataFrame) -> pd.DataFrame:
        return table.drop(columns=not_figures).melt(var_name="column_label", ignore_index=False)

    long = melted(text).assign(printed=melted(cells.printed)["value"].to_numpy())
    long = long.join(labels.rename("row_label")).join(refs.rename("source_ref"))
    long = long.dropna(subset="value").sort_index(kind="stable").reset_index(drop=True)
    # A figure is kept in the unit of its column, so no header is passed that could rescale it.
    parsed = parse_column("number", long["value"].astype("str").str.removesuffix("%"), Hints(decimal="."))
    rows = long[["source_ref", "row_label", "column_label"]].assign(
        table_id=spec.table_id, figure=parsed["value"], value_as_printed=long["printed"]
    )
    faults = lines(parsed["error"].notna(), column_name="figure", reason=parsed["error"])
    dashes = parsed["value"].isna() & parsed["error"].isna()
    printed = long[["printed"]].rename(columns={"printed": "figure"})
    return [Extract("printed_figures", rows[~dashes], printed[~dashes], faults, ledgers=cells.ledgers)]
