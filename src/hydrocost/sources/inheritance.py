"""Completes a workspace's descriptor from the packaged descriptor of the same id.

The workspace's copy of a source need state only its files and its keeper's additions. The rest is read from
the package each time, so a later release's rules reach the copies that were fetched before it.
Descriptors are handled here as parsed TOML, before they are validated.
"""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

Toml = dict[str, Any]

_PLAIN_LAYOUT = "table"
# These are true of one file only, and so never pass to another edition.
RULES_OF_ONE_EDITION = ("corrections", "totals")
# A folder that was copied by hand says in full how its files are read. What it lacks was taken out.
_HOW_TO_READ = ("columns", "defaults", "lookups", "read")
_SCREENING = ("screen", "outliers", "overrides", "flags", "flag_later_costs")


def strip_edition(file_name: str) -> str:
    """Give the part of a file's name that all its editions share: `costs` for costs_1a2b3c4d.csv."""
    return re.sub(r"_[0-9a-f]{8}$", "", PurePosixPath(file_name).stem)


def is_copy(own: Toml, packaged: Toml) -> bool:
    """Whether `own` describes the packaged source, and not another that merely has its id.

    A fetch says so with `inherit`. Earlier releases did not, and their copies are known by their tables.
    """
    if "inherit" in own:
        return own["inherit"] is True
    return any(_find_counterpart(table, packaged) for table in _list_tables(own))


def inherit(own: Toml, packaged: Toml) -> Toml:
    """Give `own` all that it does not state. Its rules, such as flags, are added to the packaged ones."""
    tables = _list_tables(own)
    is_copied_by_hand = "inherit" not in own and all(_get_layout(table) == _PLAIN_LAYOUT for table in tables)
    withheld = ("checksums", *RULES_OF_ONE_EDITION, *(_HOW_TO_READ if is_copied_by_hand else ()))
    whole = _merge(_omit(packaged, (*withheld, "tables")), own, add_rules=False)
    if tables:
        whole["tables"] = [
            _merge(_omit(_find_counterpart(table, packaged), withheld), table, add_rules=True)
            for table in tables
        ]
    return whole


def inherit_screening(own: Toml, all_packaged: Iterable[Toml]) -> Toml:
    """Give a publisher's table under another id, such as a kept edition, the packaged table's screening.

    What is known about a publisher's rows is then stated once, for all the editions of its table.
    """
    if own.get("inherit") is False or not (tables := _list_tables(own)):
        return own
    rules = {
        _get_kind(table): {key: table[key] for key in _SCREENING if key in table}
        for packaged in all_packaged
        for table in _list_screened_tables(packaged)
    }
    return own | {
        "tables": [_merge(rules.get(_get_kind(table), {}), table, add_rules=True) for table in tables]
    }


def lends_screening(packaged: Toml, own: Toml) -> bool:
    """Whether `packaged` screens a publisher's table of which `own` has an edition."""
    return bool({*map(_get_kind, _list_screened_tables(packaged))} & {*map(_get_kind, _list_tables(own))})


def _list_screened_tables(packaged: Toml) -> list[Toml]:
    return [
        table for table in packaged["tables"] if table.get("screen") and _get_layout(table) != _PLAIN_LAYOUT
    ]


def _list_tables(descriptor: Toml) -> list[Toml]:
    """Give no tables if they are malformed, which is for validation to report."""
    tables = descriptor.get("tables")
    return tables if isinstance(tables, list) and _is_list_of_sections(tables) else []


def _find_counterpart(table: Toml, packaged: Toml) -> Toml:
    """Find the packaged table that `table` is an edition of. It is empty if there is none."""
    alike = [other for other in packaged["tables"] if _get_kind(other) == _get_kind(table)]
    # Any file can have the plain layout, so that alone shows nothing.
    if len(alike) > 1 or _get_layout(table) == _PLAIN_LAYOUT:
        name = strip_edition(str(table.get("file")))
        alike = [other for other in alike if strip_edition(other["file"]) == name]
    return alike[0] if len(alike) == 1 else {}


def _get_layout(table: Toml) -> object:
    return table.get("layout", _PLAIN_LAYOUT)


def _get_kind(table: Toml) -> str:
    return repr((_get_layout(table), table.get("relation", "observations"), table.get("id")))


def _omit(section: Toml, keys: tuple[str, ...]) -> Toml:
    return {key: value for key, value in section.items() if key not in keys}


def _merge(packaged: Toml, own: Toml, *, add_rules: bool) -> Toml:
    whole = packaged | own
    for key in packaged.keys() & own.keys():
        theirs, ours = packaged[key], own[key]
        if isinstance(theirs, dict) and isinstance(ours, dict):
            whole[key] = _merge(theirs, ours, add_rules=add_rules)
        elif add_rules and key != "lookups" and _is_list_of_sections(theirs) and _is_list_of_sections(ours):
            whole[key] = [*theirs, *(rule for rule in ours if rule not in theirs)]
    return whole


def _is_list_of_sections(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)
