"""The edits that a fetch makes to a workspace's source.toml. All else in it stays, comments included."""

from typing import Any, Self

import tomlkit
from tomlkit.items import AoT, InlineTable, Table

from hydrocost.sources.descriptor import TableSpec
from hydrocost.sources.folders import Source
from hydrocost.sources.inheritance import RULES_OF_ONE_EDITION

_FIRST_LINES = """# All that is not stated here comes from hydrocost's own descriptor of this source.
# Rules that you add under [[tables]], such as flags, apply beside its rules and stay at the next fetch.
inherit = true

[checksums]

"""
# The keys of a table that say which table it is, and which files it reads.
_PLACING_KEYS = ("file", "layout", "relation", "id", "lookups")


class DescriptorText:
    def __init__(self, text: str) -> None:
        # tomlkit moves a section that stands apart from its table, and can edit it only once it is in place.
        in_order = tomlkit.dumps(tomlkit.parse(text))
        # tomlkit's types cannot say what a key holds. The descriptor has been validated, so that is known.
        self.document: Any = tomlkit.parse(in_order)
        # Whether something that a person wrote was taken out.
        self.has_dropped_rules = False

    @classmethod
    def begin(cls, packaged: Source) -> Self:
        """Begin the descriptor of a packaged source's first copy, which only names the files."""
        files, tables = list(packaged.descriptor.fetched_files), []
        for table in packaged.stated["tables"]:
            placing = {key: table[key] for key in _PLACING_KEYS if key in table}
            options = {key: value for key, value in table.get("options", {}).items() if value in files}
            tables.append(placing | ({"options": _inline(options)} if options else {}))
        return cls(_FIRST_LINES + tomlkit.dumps({"tables": tables}))

    def __str__(self) -> str:
        return tomlkit.dumps(self.document)

    @property
    def tables(self) -> Any:
        return self.document["tables"]

    def add_table(self, file: str, layout: str, **options: str) -> None:
        self.tables.append({"file": file, "layout": layout, "options": _inline(options)})

    def drop_table(self, file: str) -> None:
        index, table = next(
            (index, table) for index, table in enumerate(self.tables) if table["file"] == file
        )
        self.has_dropped_rules |= bool(table.keys() - {*_PLACING_KEYS, "read", "options"})
        del self.tables[index]
        self.document.get("checksums", {}).pop(file, None)

    def set_reading(self, table: Any, **keys: Any) -> None:
        """Set keys of a table's `read`. None takes a key out."""
        for key, value in keys.items():
            if value is None:
                table.get("read", {}).pop(key, None)
            elif "read" in table:
                table["read"][key] = value
            else:
                table["read"] = _inline({key: value})

    def set_checksum(self, file: str, checksum: str) -> None:
        self.document.setdefault("checksums", _inline({}))[file] = checksum

    def state_options(self, specs: list[TableSpec], file: str) -> None:
        """Write out the inherited options that name a file, so that it can be renamed."""
        for spec, table in zip(specs, self.tables, strict=False):
            for key in (key for key, value in spec.options.items() if value == file):
                table.setdefault("options", _inline({})).setdefault(key, file)

    def rename_file(self, old: str, new: str) -> None:
        if old == new:
            return
        self.document.get("checksums", {}).pop(old, None)
        for table in self.tables:
            for section in (table, *table.get("lookups", [])):
                if section["file"] == old:
                    section["file"] = new
            for key in [key for key, value in table.get("options", {}).items() if value == old]:
                table["options"][key] = new

    def drop_rules_of_edition(self, file: str) -> None:
        """Take out the corrections and totals of a file, which would be wrong for its next edition."""
        for table in self.tables:
            for key in RULES_OF_ONE_EDITION:
                if table["file"] == file and table.get(key):
                    _drop_section(table, key)
                    self.has_dropped_rules = True


def _inline(keys: dict[str, Any]) -> InlineTable:
    """Make a section on one line, so that a key which a keeper adds below it belongs to the table."""
    section = tomlkit.inline_table()
    section.update(keys)
    return section


def _drop_section(table: Any, key: str) -> None:
    """Drop a section but not the comments above the next heading, which tomlkit counts as part of it."""
    section = table.pop(key)
    last = section[-1] if isinstance(section, AoT) else section
    if isinstance(last, Table):
        body = last.value.body
        end = max(index for index, (name, _) in enumerate(body) if name)
        for _, line in body[end + 1 :]:
            table.add(line)
