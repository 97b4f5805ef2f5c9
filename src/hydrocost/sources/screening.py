"""Flags the costs that are not those of one new plant, or whose figures do not agree with each other."""

import pandas as pd

from hydrocost.reading.technologies import (
    NOT_NEW_OR_WHOLE,
    classify_name,
    classify_remark,
    make_loose_pattern,
    names_a_share,
)
from hydrocost.schemas.catalogue.operation import HOURS_A_YEAR
from hydrocost.sources.descriptor import PLANT_KEY, TableSpec
from hydrocost.sources.extract import Extract, flag
from hydrocost.sources.outliers import flag_unit_costs
from hydrocost.sources.selection import NOT_NEW, SHARE, judges_names, search_texts

SEVERAL_PLANTS = "a bundle or programme: the capacity and cost are those of several plants"

_NAMES_SEVERAL_PLANTS = "(?i)" + "|".join(
    (
        r"\b(?:bundl|group of\b|portfolio|complex\b)",
        r"\b(?:plants|stations|projects|schemes|s?hpps|shps|heps)\b",
        # "Otter I & II", "Otter and Mink Hydroelectric Project", "Otter 5 MW, Mink 4 MW"
        r"\b(?:\d|[IVX]+) ?(?:&|and) ?(?:\d|[IVX]+)\b",
        r" (?:&|and) (?:[^ ,]+ ){1,3}(?:hydro|small|renewable|s?hpp)",
        r"\d ?MW, [^,]*\d ?MW",
    )
)
# Beyond rounding and an optimistic study: a capacity or an energy is in the wrong unit.
_SLIPPED_CAPACITY_FACTOR = 5
_HIGHEST_CREDIBLE_OM_SHARE = 0.1


def screen_costs(extract: Extract, spec: TableSpec) -> Extract:
    """Add the flags of a table that has `screen`."""
    rows = extract.rows
    if rows.empty or not {"amount", "capacity_kw"} <= {*rows}:
        return extract
    return extract.with_flags(
        *(_flag_by_words(rows) if judges_names(spec) else ()),
        *_flag_yearly_figures(rows),
        *flag_unit_costs(rows, spec.outliers),
    )


def _flag_by_words(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Flag pumped storage, refurbishments, owners' shares and bundles by their names and remarks."""
    flags = []
    for column, classify in (("project_name", classify_name), ("note", classify_remark)):
        if column not in rows:
            continue
        texts = search_texts(rows[column], make_loose_pattern(NOT_NEW_OR_WHOLE))
        distinct = texts.unique()
        reasons = texts.map({text: NOT_NEW.get(classify(text)) for text in distinct})
        shares = texts.isin([text for text in distinct if names_a_share(text, column == "project_name")])
        flags += [
            flag(reasons.notna(), "scope", reasons, blocks=True),
            flag(shares, "scope", SHARE, blocks=True),
        ]
    if "project_name" in rows:
        flags.append(
            flag(names_several_plants(rows["project_name"]), "capacity_kw", SEVERAL_PLANTS, blocks=True)
        )
    return flags


def names_several_plants(names: pd.Series) -> "pd.Series[bool]":
    # "Units 1 & 2" are one plant.
    without_units = search_texts(names, _NAMES_SEVERAL_PLANTS).str.replace(r"(?i)\bunits \S+", "", regex=True)
    return pd.Series(names.index.isin(search_texts(without_units, _NAMES_SEVERAL_PLANTS).index), names.index)


def _flag_yearly_figures(rows: pd.DataFrame) -> list[pd.DataFrame]:
    flags = []
    if "annual_energy_kwh" in rows:
        capacity_factor = rows["annual_energy_kwh"] / (rows["capacity_kw"] * HOURS_A_YEAR)
        has_slipped = capacity_factor > _SLIPPED_CAPACITY_FACTOR
        slipped = "the yearly energy is many times what the capacity can give: a unit has slipped"
        too_much = "the yearly energy is more than the capacity can give"
        flags += [
            flag(has_slipped, "capacity_kw", slipped, blocks=True),
            flag((capacity_factor > 1.01) & ~has_slipped, "annual_energy_kwh", too_much, blocks=False),
        ]
    if "annual_om" in rows:
        is_high = rows["annual_om"] > _HIGHEST_CREDIBLE_OM_SHARE * rows["amount"]
        reason = f"yearly O&M is over {_HIGHEST_CREDIBLE_OM_SHARE:.0%} of the investment"
        flags.append(flag(is_high, "annual_om", reason, blocks=False))
    return flags


def flag_later_costs(extract: Extract, reason: str) -> Extract:
    """Flag each plant's costs after the first that no flag blocks, by price year and then by row."""
    blocks = extract.flags.reindex(columns=["blocks_training"])["blocks_training"]
    blocked = blocks.index[blocks.astype(bool)]
    usable = extract.rows.drop(blocked).reindex(columns=[PLANT_KEY, "price_year"]).dropna(subset=PLANT_KEY)
    is_later = usable.sort_values("price_year", kind="stable")[PLANT_KEY].duplicated()
    return extract.with_flags(flag(is_later, "amount", reason, blocks=True))
