"""The developers' questionnaire: a sheet for each project, with a label and an answer in each row.

Only the answers about the project are read, so nothing about the informant reaches the warehouse.
"""

import pandas as pd

from hydrocost.sources.descriptor import Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines
from hydrocost.sources.folders import Source
from hydrocost.sources.parsing import defaults_of
from hydrocost.sources.surveys.answers import Answers, by_sheet
from hydrocost.sources.surveys.forms import declared_decimal, read_forms
from hydrocost.sources.surveys.questions import DEVELOPER
from hydrocost.sources.surveys.rates import TOLERANCE, bare_rate, stated_rates

KEYS = ("defaults", "options")
_PLANT = (
    "project_name",
    "district",
    "province",
    "developer",
    "capacity_kw",
    "head_m",
    "flow_m3s",
    "turbine",
    "price_year",
)
_UNITS = {"capacity_kw": "MW", "head_m": "m", "flow_m3s": "m3/s"}
_OWN_DEFAULTS: dict[str, Scalar] = {"basis": "contract"}
_IN_NOTE = {"supplier": "supplier", "origin": "made in", "units": "units", "speed": "speed", "axis": "axis"}


def read(source: Source, spec: TableSpec) -> list[Extract]:
    forms = read_forms(source.path(spec.file), spec.layout, ("capacity_kw", "amount"))
    answers = by_sheet(forms, DEVELOPER, spec, declared_decimal(spec))
    defaults = _OWN_DEFAULTS | defaults_of(source, spec) | {"scope": "electromechanical"}
    extract = answers.parsed(_PLANT, _UNITS, defaults, spec)
    _total_flow(answers, extract)
    _cost(answers, extract)
    described = [(f"{label}: " + answers.text[key] + "; ").fillna("") for key, label in _IN_NOTE.items()]
    note = pd.concat(described, axis="columns").sum(axis="columns").astype("str").str.removesuffix("; ")
    extract.rows["note"] = note.mask(note == "")
    return [extract]


def _total_flow(answers: Answers, extract: Extract) -> None:
    answers.text["units"] = answers.text["units"].str.replace(
        r"(?i)\s*(units?|nos?\.?|sets?)$", "", regex=True
    )
    units = answers.parse("units", "integer", extract)["value"].astype("float64")
    uncounted = extract.rows["flow_m3s"].notna() & units.isna()
    reason = "the flow is per unit and the number of units is not given, so the flow is left out"
    extract.flags = concat_frames(
        [extract.flags, lines(uncounted, column_name="flow_m3s", reason=reason, blocks_training=False)]
    )
    extract.rows["flow_m3s"] = (extract.rows["flow_m3s"] * units).round(12)


def _cost(answers: Answers, extract: Extract) -> None:
    rows, text = extract.rows, answers.text
    # The printed form lists the currencies to choose from, which says nothing of the one chosen.
    answers.labels["amount"] = answers.labels["amount"].str.replace(
        r"(?i)\bin \S+(?:(?:,| or) \S+)+", "", regex=True
    )
    default = rows["currency"].iloc[0] if "currency" in rows else None
    stated = answers.parse("currency", "currency", extract, currency=default)["value"]
    cost = answers.parse("amount", "money", extract, currencies=stated, currency=default, currency_wins=True)
    usd = answers.parse("usd", "money", extract)["value"]
    usd_per_kw = answers.parse("usd_per_kw", "money", extract)["value"]
    only_usd = text["amount"].isna() & usd.notna()
    rows["amount"] = (
        cost["value"].mask(cost["per_kw"], cost["value"] * rows["capacity_kw"]).mask(only_usd, usd)
    )
    currency = cost["currency"].fillna(stated)
    rows["currency"] = (currency.fillna(default) if default else currency).mask(only_usd, "USD")
    rows["amount_as_printed"] = text["amount"].mask(only_usd, text["usd"])

    printed_rate = text["rate"]
    text["rate"] = (
        printed_rate.map(bare_rate, na_action="ignore").astype("str").mask(rows["currency"] == "USD")
    )
    answers.labels["rate"] = ""
    rate = answers.parse("rate", "number", extract)["value"]
    extract.printed["rate"] = printed_rate
    rates = stated_rates(rows, rate, usd)
    rows["stated_units_per_usd"] = rates["units_per_usd"]
    in_usd = (rows["amount"] / rates["units_per_usd"]).mask(rows["currency"] == "USD", rows["amount"])
    unnamed = rows["currency"].isna() & rows["amount"].notna()
    extract.faults = concat_frames(
        [
            extract.faults,
            lines(
                unnamed,
                column_name="amount",
                reason="names no currency; write it beside the cost, or give --currency",
            ),
            lines(rates["fault"].notna(), column_name="rate", reason=rates["fault"]),
        ]
    )
    checks = {"cost in US$": in_usd / usd, "unit cost": in_usd / rows["capacity_kw"] / usd_per_kw}
    flags = [
        lines(
            (ratio - 1).abs() > TOLERANCE,
            column_name="amount",
            reason=f"the form's own {name} does not follow from its other answers",
            blocks_training=True,
        )
        for name, ratio in checks.items()
    ]
    doubts = lines(
        rates["doubt"].notna(),
        column_name="stated_units_per_usd",
        reason=rates["doubt"],
        blocks_training=False,
    )
    extract.flags = concat_frames([extract.flags, *flags, doubts])
