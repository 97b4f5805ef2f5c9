"""Warns of the keys of a descriptor's table that can have no effect.

They are not refused, since earlier releases accepted them and a stored descriptor must keep loading.
"""

import logging
from typing import Any

from hydrocost.sources.declared_flags import find_header
from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.extract import Extract
from hydrocost.sources.layouts import LAYOUT_KEYS, keys_of, relations_of


def drop_unused_keys(source_id: str, spec: TableSpec, extracts: list[Extract]) -> TableSpec:
    """Give the table without the rules that cannot be applied to these rows, and warn of each."""
    unread = [key for key in LAYOUT_KEYS if getattr(spec, key) and key not in keys_of(spec)]
    if "relation" in spec.model_fields_set and spec.relation not in relations_of(spec):
        unread.append("relation")
    for key in unread:
        _warn(source_id, spec, key, f"the layout {spec.layout} does not read it")
    # Where the descriptor itself maps the headers, one that is missing has always been an error.
    return spec if "columns" in keys_of(spec) else _drop_rules_on_missing_headers(source_id, spec, extracts)


def _drop_rules_on_missing_headers(source_id: str, spec: TableSpec, extracts: list[Extract]) -> TableSpec:
    def is_usable(key: str, header: str) -> bool:
        if any(find_header(extract, header) for extract in extracts):
            return True
        has_headers = any(extract.cells is not None for extract in extracts)
        why = "the file has no such header" if has_headers else f"the layout {spec.layout} has no headers"
        _warn(source_id, spec, f"{key} on {header!r}", why)
        return False

    usable: dict[str, Any] = {
        "flags": [rule for rule in spec.flags if rule.header is None or is_usable("a flag", rule.header)],
        "keep": {header: values for header, values in spec.keep.items() if is_usable("keep", header)},
    }
    if spec.technology:
        usable["technology"] = [
            header for header in spec.technology if is_usable("technology", header)
        ] or None
    if spec.share and not is_usable("share", spec.share):
        usable["share"] = None
    return spec.model_copy(update=usable)


def _warn(source_id: str, spec: TableSpec, key: str, why: str) -> None:
    logging.getLogger("hydrocost.progress").warning(
        f"Source {source_id}, {spec.file}: {key} has no effect, as {why}. Mend its source.toml."
    )
