"""Applies the `flags` of a table's descriptor."""

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.schemas.registry import INPUTS
from hydrocost.settings import suggestion
from hydrocost.sources.cells import spell_header
from hydrocost.sources.descriptor import STEERING_COLUMNS, FlagRule, TableSpec
from hydrocost.sources.edits.values import write_values
from hydrocost.sources.extract import Extract, flag


def apply_flag_rules(extract: Extract, spec: TableSpec) -> Extract:
    flags = []
    for rule in spec.flags:
        cells = _find_matching_cells(extract, rule, spec.file).rename(index=extract.summed_into)
        # A row gets a rule's flag once, however many of its cells match.
        cells = cells[cells.index.isin(extract.rows.index) & ~cells.index.duplicated()]
        flags.append(flag(cells.notna(), rule.column, rule.reason or cells, blocks=rule.blocks_training))
    return extract.with_flags(*flags)


def find_header(extract: Extract, header: str) -> str | None:
    return None if extract.cells is None else spell_header(extract.cells.text, header)


def _find_matching_cells(extract: Extract, rule: FlagRule, file: str) -> pd.Series:
    """Search the rule's header or, without one, its column as printed and as read."""
    columns = [] if rule.header else [*INPUTS[extract.relation].names, *STEERING_COLUMNS]
    name = rule.header or str(rule.column)
    text = pd.DataFrame() if extract.cells is None else extract.cells.text
    if name in columns:
        cells = pd.concat(
            write_values(frame.reindex(columns=[name])[name].dropna())
            for frame in (extract.printed, extract.rows)
        )
    elif header := find_header(extract, name):
        cells = text[header].dropna()
    else:
        raise InputError(f"{file} has no column {name!r}; {suggestion(name, [*text.columns, *columns])}")
    matching: pd.Series = cells[cells.isin([cell for cell in cells.unique() if rule.matches.search(cell)])]
    return matching
