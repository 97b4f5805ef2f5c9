"""Reads a file as the next refresh would, before anything is written."""

import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from hydrocost.errors import InputError
from hydrocost.settings import validated
from hydrocost.sources.adding.planning import Plan, descriptor_text, make_plan
from hydrocost.sources.adding.request import Request
from hydrocost.sources.descriptor import Descriptor
from hydrocost.sources.folders import DESCRIPTOR_FILE, Source
from hydrocost.sources.selection import NOT_HYDRO, NOT_KNOWN
from hydrocost.sources.staging import validate_source
from hydrocost.sources.validation import ValidatedSource, describe_no_plants

_SKIPS = {
    "hidden": ("Hidden rows", "To load them, give --include-hidden"),
    "comment": ("Comment lines", "To load those that are rows of figures, give --include-comments"),
    NOT_HYDRO: ("Rows of other technologies", "If all rows are hydro, give --column technology="),
    NOT_KNOWN: (
        "Rows of an unknown technology",
        'Name each that is hydro with --keep "COLUMN=VALUE"',
    ),
}


@dataclass(frozen=True)
class _UnsavedSource(Source):
    """A source whose one file still lies where the user keeps it."""

    file: Path
    text: str

    @cached_property
    def descriptor(self) -> Descriptor:
        return validated(Descriptor, tomllib.loads(self.text), DESCRIPTOR_FILE)

    def path(self, file_name: str) -> Path:
        return self.file


@dataclass
class DryRun:
    request: Request
    plan: Plan
    text: str
    descriptor: Descriptor
    validated: ValidatedSource

    @property
    def costs(self) -> pd.DataFrame:
        return self.validated.tables.get("observations", pd.DataFrame())

    @property
    def rows(self) -> pd.DataFrame:
        """The costs or, from a table of operation, the plants' years."""
        return self.costs if len(self.costs) else self.validated.tables.get("plant_years", self.costs)

    @property
    def notices(self) -> list[str]:
        """The plan's, then what keeps rows from being converted or modelled."""
        rows, notices = self.rows, list(self.plan.notices)
        notices += self._describe_skips()
        if rows.empty:
            return notices
        for name, value in self.request.defaults.items():
            if not (rows[name] == value).any():
                option = "--" + name.replace("_", "-")
                notices.append(f"{option} {value} is not used, as the file gives its own for every row.")
        has_money = rows.reindex(columns=["amount", "revenue", "om"]).notna().any(axis="columns")
        lacking = {
            "no country: give --country.": rows["country"].isna(),
            "no currency, and cannot be converted: give --currency.": rows["currency"].isna() & has_money,
        }
        if len(self.costs):
            lacking["no price year, and cannot be converted: give --price-year."] = rows["price_year"].isna()
            lacking["no scope, and no model will use them: give --scope."] = rows["scope"] == "unknown"
        else:
            borrowed = "no capacity. They get one only if their plant is matched: see `hydrocost review`."
            lacking[borrowed] = rows["capacity_kw"].isna()
        return notices + [
            f"{lacks.sum():,} of {len(rows):,} rows have {what}"
            for what, lacks in lacking.items()
            if lacks.any()
        ]

    def _describe_skips(self) -> list[str]:
        """Count the rows that were skipped and might be wanted, and say how to load them."""
        skipped = self.validated.ledgers["skipped_rows"]
        counts = skipped["reason"].str.partition(":")[0].value_counts() if len(skipped) else pd.Series()
        return [
            f"{what} skipped: {counts[reason]:,}. {remedy}."
            for reason, (what, remedy) in _SKIPS.items()
            if reason in counts
        ]


def try_reading(request: Request) -> DryRun:
    plan = make_plan(request)
    text = descriptor_text(plan, request)
    source = _UnsavedSource(request.name, request.path.parent, "workspace", request.path, text)
    try:
        validated_source = validate_source(source)
        if any(rows.empty for rows in validated_source.tables.values()):
            raise InputError(describe_no_plants(validated_source.ledgers["skipped_rows"]))
        return DryRun(request, plan, text, source.descriptor, validated_source)
    except InputError as error:
        raise InputError(f"{request.path} is not added: {error}") from None
