"""The one path that every row takes from its layout to the gate, whatever its source.

Rows are filtered, given their ids, corrected, flagged and gated, in that order. Ids come before the keeper's
edits, so that a corrected name or capacity moves none. Flags come after them, to judge the corrected row.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrocost.errors import InputError
from hydrocost.sources.declared_flags import apply_flag_rules
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.doubtful_cells import flag_doubtful_cells
from hydrocost.sources.edits.applying import apply_edits
from hydrocost.sources.edits.edits_file import Edit
from hydrocost.sources.extract import Extract
from hydrocost.sources.folders import Source
from hydrocost.sources.identity import assign_ids
from hydrocost.sources.layouts import find_layout
from hydrocost.sources.screening import flag_later_costs, screen_costs
from hydrocost.sources.selection import select_plants
from hydrocost.sources.unused_keys import drop_unused_keys
from hydrocost.sources.validation import ValidatedSource, validate_extracts

# Rows, with the part of the descriptor that declares them.
Declared = list[tuple[TableSpec, Extract]]


def read_rows(source: Source) -> Declared:
    """Read a source as far as the keeper's edits: its wanted rows as printed, each with its id."""
    declared = []
    for stated in source.descriptor.tables:
        extracts = find_layout(stated).read(source, stated)
        spec = drop_unused_keys(source.id, stated, extracts)
        _check_totals(extracts, spec)
        declared += [(spec, filter_rows(extract, spec)) for extract in extracts]
    identified = assign_ids([extract for _, extract in declared], source.id)
    return [(spec, extract) for (spec, _), extract in zip(declared, identified, strict=True)]


def filter_rows(extract: Extract, spec: TableSpec) -> Extract:
    """Skip the rows that are not wanted and, with `screen`, set aside the cells that hold no real value."""
    extract = select_plants(extract, spec)
    if spec.incomplete:
        extract = replace(extract, incomplete=True)
    return flag_doubtful_cells(extract) if spec.screen else extract


def check_rows(source_id: str, declared: Declared, edits: Sequence[Edit] = ()) -> ValidatedSource:
    """Apply the keeper's edits to rows that have been read, then flag them and pass them through the gate."""
    edited, outcomes = apply_edits([extract for _, extract in declared], edits)
    flagged = [_flag_rows(extract, spec) for (spec, _), extract in zip(declared, edited, strict=True)]
    validated = validate_extracts(source_id, flagged)
    validated.ledgers["edits"] = outcomes
    return validated


def _flag_rows(extract: Extract, spec: TableSpec) -> Extract:
    # The years that a layout of costs adds are no rows of its table, so the table's rules are not theirs.
    if extract.relation == "plant_years" and spec.relation != "plant_years":
        return extract
    extract = apply_flag_rules(extract, spec)
    if spec.screen:
        extract = screen_costs(extract, spec)
    return flag_later_costs(extract, spec.flag_later_costs) if spec.flag_later_costs else extract


def _check_totals(extracts: list[Extract], spec: TableSpec) -> None:
    for name, printed in spec.totals.items():
        columns = [extract.rows[name] for extract in extracts if name in extract.rows]
        total = sum(column.sum() for column in columns if pd.api.types.is_numeric_dtype(column))
        if not np.isclose(total, printed, rtol=1e-9):
            raise InputError(
                f"{spec.file}: {name} adds up to {total:,.10g}, but its printed total is {printed:,.10g}"
            )
