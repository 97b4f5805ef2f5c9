"""Finds the columns that say which rows are new hydro plants, and applies --keep."""

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.reading.lexicon import has, is_only
from hydrocost.reading.technologies import classify_label, names_only_a_technology
from hydrocost.reading.text import plain
from hydrocost.sources.adding.request import short_name
from hydrocost.sources.adding.synonyms import drop_remarks, header_words
from hydrocost.sources.adding.table_plan import TablePlan
from hydrocost.sources.selection import SHARE, is_technology_header, read_shares, spell_value

# A column with more labels than this in its first rows is not one of technologies.
_MOST_LABELS = 100
_BESIDE = (
    "header.type",
    "header.technology",
    "header.origin",
    "header.plant",
    "header.code",
    "technology.detail",
)


def plan_row_filters(plan: TablePlan) -> None:
    chosen = plan.request.columns
    if "technology" in chosen:
        plan.selection["technology"] = (
            [plan.find_header(chosen["technology"])] if chosen["technology"] else []
        )
    elif found := [header for header in _list_candidates(plan) if _holds_technologies(plan, header)]:
        plan.selection["technology"] = found
    if chosen.get("share"):
        plan.selection["share"] = plan.find_header(chosen["share"])
    elif "share" not in chosen:
        _find_shares(plan)
    for given, values in plan.request.keep.items():
        header = _find_kept_header(plan, given)
        _require_values(plan.table.cells[header], values)
        plan.selection.setdefault("keep", {}).setdefault(header, []).extend(values)


def _find_kept_header(plan: TablePlan, given: str) -> str:
    """Find a header as it is printed, or else by what it was mapped to: "country" for "País"."""
    mapped = {short_name(name): column["header"] for name, column in plan.columns.items()}
    if plan.selection.get("technology"):
        mapped["technology"] = plan.selection["technology"][0]
    is_printed = plain(given) in map(plain, plan.headers)
    return plan.find_header(given if is_printed else mapped.get(given.lower(), given))


def _require_values(cells: pd.Series, values: list[str]) -> None:
    held = cells.fillna("").unique()
    spelt = set(map(spell_value, held))
    for value in values:
        if spell_value(value) not in spelt:
            known = ", ".join(map(repr, held[:20])) + (" and others" if len(held) > 20 else "")
            raise InputError(f"--keep: no row has {value!r} under {cells.name!r}, which holds {known}")


def _list_candidates(plan: TablePlan) -> list[str]:
    mapped = {column["header"] for name, column in plan.columns.items() if name not in ("plant_type", "note")}
    return [
        header
        for header in plan.headers
        if header not in mapped
        and not has(header_words(header), "header.not_technology")
        and plan.sample[header].nunique() <= _MOST_LABELS
    ]


def _holds_technologies(plan: TablePlan, header: str) -> bool:
    """Under a header such as "Fuel" one known label will do. Elsewhere the cells must leave no doubt."""
    text, counts = header_words(header), plan.table.cells[header].value_counts().head(10 * _MOST_LABELS)
    is_headed = any(is_only(text, key, *_BESIDE) for key in ("header.type", "header.technology"))
    is_named = is_headed and is_technology_header(header)
    kinds = pd.Series([classify_label(str(label), is_named) for label in counts.index], counts.index, "str")
    if is_headed:
        return bool(kinds.isin(["other", "pumped", "refurbished", *["hydro"] * is_named]).any())
    sure = kinds[[names_only_a_technology(str(label)) for label in counts.index]]
    if sure.isin(["pumped", "refurbished"]).any() and not (kinds == "other").any():
        return header != plan.header_of("note")
    others = int((sure == "other").sum())
    is_clear = others > 1 or (
        others and ((sure == "hydro").any() or is_only(text, "header.origin", *_BESIDE))
    )
    return bool(is_clear and counts[sure.index].sum() > counts.sum() / 2)


def _find_shares(plan: TablePlan) -> None:
    for header in plan.unread:
        if is_only(header_words(header), "header.share", "header.owner", "header.plant"):
            shares = read_shares(plan.sample[header], plan.table.options.separator).dropna()
            if len(shares) and shares.between(0, 1).all():
                plan.selection["share"] = header
                plan.notices.append(
                    f"Rows with less than the whole under {header!r} are an owner's share, and do not "
                    "train. If their costs and capacities are the whole plant's, give --column share=."
                )
                break
    for name in ("amount", "capacity_kw") if "share" not in {*plan.selection, *plan.request.columns} else ():
        header = plan.header_of(name) or ""
        if has(drop_remarks(header), "header.share") and not has(header_words(header), "header.interest"):
            plan.selection["flags"] = [{"header": header, "column": "scope", "reason": SHARE}]
