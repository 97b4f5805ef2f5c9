"""Keeps the rows that are each one new hydro plant, and says why the others are skipped or flagged."""

import dataclasses
from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hydrocost.reading.columns import Hints, parse_column
from hydrocost.reading.distinct import factorize, to_arrow, to_mask
from hydrocost.reading.lexicon import has
from hydrocost.reading.technologies import (
    OTHER_TECHNOLOGIES,
    classify_heading,
    classify_label,
    classify_name,
    make_loose_pattern,
)
from hydrocost.reading.text import plain, words
from hydrocost.reading.units import header_text
from hydrocost.sources.cells import Cells, require_headers
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract, concat_frames

NOT_HYDRO, NOT_KNOWN, NOT_KEPT = "not hydro", "not known to be hydro", "not kept"
SHARE = "an owner's share of a plant, and not the whole"
NOT_NEW = {"pumped": "pumped storage", "refurbished": "restores or enlarges an existing plant"}
_MOST_HEADINGS = 1000


@dataclasses.dataclass
class _Verdicts:
    """Each Series holds reasons for the few rows that it names. A row's first reason to be skipped stands."""

    skipped: list[pd.Series] = dataclasses.field(default_factory=list)
    flagged: list[pd.Series] = dataclasses.field(default_factory=list)
    refused: list[pd.Series] = dataclasses.field(default_factory=list)

    def note(self, kinds: pd.Series, labels: pd.Series) -> None:
        if kinds.empty:
            return
        self.skipped.append(f"{NOT_HYDRO}: " + labels[kinds == "other"])
        self.flagged.append(kinds[kinds.isin(NOT_NEW)].map(NOT_NEW))


def select_plants(extract: Extract, spec: TableSpec) -> Extract:
    """Apply the table's `keep`, `technology` and `share`, and with `screen` its names and headings."""
    if extract.cells is None:
        return extract
    cells = extract.cells
    if not cells.text.index.equals(extract.rows.index):
        cells = dataclasses.replace(cells, text=cells.text.loc[extract.rows.index])
    require_headers(
        cells.text, [*spec.keep, *(spec.technology or ()), *filter(None, [spec.share])], spec.file
    )
    verdicts = _Verdicts([_find_unwanted(cells.text[header], values) for header, values in spec.keep.items()])
    screens = judges_names(spec) and not extract.is_all_hydro
    implied = [spec.columns["plant_type"].header] if screens and "plant_type" in spec.columns else []
    is_hydro = _judge_columns(verdicts, cells.text, spec.technology or implied, spec)
    if screens:
        _judge_headings(verdicts, cells, is_hydro)
        _judge_names(verdicts, extract.rows, is_hydro)
    if spec.share:
        verdicts.flagged.append(_find_shares(cells.text[spec.share], cells.separator))
    # A publisher's database may have columns about people, so only those that its layout reads are listed.
    return _apply(verdicts, extract, cells.text if spec.layout == "table" else extract.printed)


def judges_names(spec: TableSpec) -> bool:
    """Tell whether a plant's name counts. `technology = []` says that all are new hydro, whatever it is."""
    is_screened = spec.relation == "plant_years" or (spec.screen and spec.relation == "observations")
    return is_screened and spec.technology != []


def spell_value(cell: str) -> str:
    """Spell a cell as `keep` compares it: with no regard to case or accents."""
    return words(cell) if not any(map(str.isdigit, cell)) and words(cell) else plain(cell)


def _test_distinct(cells: pd.Series, test: Callable[[str], object]) -> np.ndarray:
    distinct = factorize(cells)
    return np.array([bool(test(label or "")) for label in distinct.labels], bool).take(distinct.places)


def _find_unwanted(cells: pd.Series, values: list[str]) -> pd.Series:
    wanted = {spell_value(value) for value in values}
    unwanted = ~_test_distinct(cells, lambda cell: spell_value(cell) in wanted)
    return pd.Series(
        f"{NOT_KEPT}: {cells.name} is not {' or '.join(values) or 'empty'}", cells.index[unwanted], "str"
    )


def is_technology_header(header: str) -> bool:
    return has(words(header_text(header)), "header.technology")


def _fill_groups(cells: pd.Series) -> pd.Series:
    """Fill down a column that prints each technology once, beside the first of its plants."""
    printed = cells.dropna()
    is_grouped = 1 < len(printed) < len(cells) * 0.75 and printed.is_unique and pd.notna(cells.iloc[0])
    return cells.ffill() if is_grouped else cells


def _judge_columns(verdicts: _Verdicts, text: pd.DataFrame, headers: list[str], spec: TableSpec) -> pd.Series:
    """Note what the columns of technologies say. Gives the rows that one of them calls hydro."""
    is_hydro = pd.Series(False, text.index)
    doubts = []
    for header in headers:
        cells = _fill_groups(text[header]) if header in text.columns[:2] else text[header]
        distinct, is_named = factorize(cells), is_technology_header(header)
        labels = np.array(
            [classify_label(label, is_named) if label else "empty" for label in distinct.labels]
        )
        is_hydro |= np.isin(labels, ["hydro", *NOT_NEW])[distinct.places]
        if header in spec.keep:
            # To keep a label that is not known is to say that it is hydro.
            is_hydro |= (labels != "other")[distinct.places]
        noted = np.isin(labels, ["other", *NOT_NEW])[distinct.places]
        verdicts.note(pd.Series(labels[distinct.places[noted]], text.index[noted], "str"), cells[noted])
        is_mixed = "other" in labels
        doubtful = ["unknown", "maybe_hydro", "empty"] if is_mixed else ["unknown"] if is_named else []
        doubts.append((cells[np.isin(labels, doubtful)[distinct.places]], is_mixed))
    for cells, is_mixed in doubts:
        cells = cells[~is_hydro[cells.index]]
        (verdicts.skipped if is_mixed else verdicts.flagged).append(f"{NOT_KNOWN}: " + cells.dropna())
        reason = f"has no {cells.name}, in a list with other technologies; fill it in"
        verdicts.refused.append(pd.Series(reason, cells.index[cells.isna()], "str"))
    return is_hydro


def _judge_headings(verdicts: _Verdicts, cells: Cells, is_hydro: pd.Series) -> None:
    """A line such as "Solar" or "B. Wind farms" speaks for the rows below it, as far as the next."""
    skipped = cells.ledgers["skipped_rows"]
    notes = skipped["value"][skipped["reason"].isin(["title", "note"])].head(_MOST_HEADINGS)
    headings = {row: line for row, line in notes.items() if classify_heading(line) != "unknown"}
    if any(classify_heading(line) != "hydro" for line in headings.values()):
        labels = pd.Series(headings).reindex(cells.text.index, method="ffill").dropna()
        kinds = labels.map(classify_heading)
        verdicts.note(kinds.mask((kinds == "other") & is_hydro[kinds.index]), labels)


def _judge_names(verdicts: _Verdicts, rows: pd.DataFrame, is_hydro: pd.Series) -> None:
    """Skip a plant whose name gives another technology, unless a column calls it hydro."""
    if "project_name" in rows:
        names = search_texts(rows["project_name"], make_loose_pattern(OTHER_TECHNOLOGIES))
        is_other = names.map({name: classify_name(name) for name in names.unique()}) == "other"
        others = names.index[is_other & ~is_hydro[names.index]]
        verdicts.skipped.append(pd.Series(f"{NOT_HYDRO}: by its name", others, "str"))


def search_texts(texts: pd.Series, pattern: str) -> pd.Series:
    """Give the texts that hold the pattern. It is quick, so that slow tests need see only these few."""
    return texts[to_mask(pc.match_substring_regex(to_arrow(texts.astype("str")), pattern))]


def read_shares(cells: pd.Series, separator: str | None) -> pd.Series:
    """Read a column of percentages, or of fractions, as fractions."""
    numbers = parse_column("number", cells.str.replace("%", ""), Hints(separator=separator))["value"]
    return numbers / (1 if numbers.max() <= 1 and not cells.str.contains("%").any() else 100)


def _find_shares(cells: pd.Series, separator: str | None) -> pd.Series:
    return pd.Series(SHARE, cells.index[read_shares(cells, separator) < 0.995], "str")


def _join(parts: list[pd.Series]) -> pd.Series:
    return pd.concat(
        [
            pd.Series([], pd.Index([], dtype="int64"), "str"),
            *(part.astype("str") for part in parts if len(part)),
        ]
    )


def _apply(verdicts: _Verdicts, extract: Extract, text: pd.DataFrame) -> Extract:
    if not any(map(len, [*verdicts.flagged, *verdicts.refused, *verdicts.skipped])):
        return extract
    flagged, refused, skipped = map(_join, (verdicts.flagged, verdicts.refused, verdicts.skipped))
    flags = flagged.to_frame("reason").assign(column_name="scope", blocks_training=True)
    faults = concat_frames([extract.faults, refused.to_frame("reason").assign(column_name="plant_type")])
    extract = dataclasses.replace(extract.with_flags(flags), faults=faults)
    if skipped.empty:
        return extract
    skipped = skipped[~skipped.index.duplicated()]
    printed = pc.binary_join_element_wise(
        *(to_arrow(column) for _, column in text.loc[skipped.index].items()),
        pa.scalar(" | ", pa.large_string()),
        null_handling="skip",
    )
    ledger = extract.rows.loc[skipped.index, ["source_ref"]].assign(value=printed.to_pylist(), reason=skipped)
    ledger = concat_frames([extract.ledgers.get("skipped_rows", pd.DataFrame()), ledger]).sort_index()
    kept = extract.select(extract.rows.index.difference(skipped.index))
    return dataclasses.replace(kept, ledgers=extract.ledgers | {"skipped_rows": ledger})
