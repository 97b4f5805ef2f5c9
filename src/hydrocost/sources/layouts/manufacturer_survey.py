"""The manufacturers' survey: a sheet for each manufacturer, a row for each question, a column for each site.

A site gives two costs, without and with its penstock. The second is broken down into the sub-systems.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydrocost.sources.descriptor import KEY, OBSERVATION_KEY, PLANT_KEY, Scalar, TableSpec
from hydrocost.sources.extract import Extract, concat_frames, lines
from hydrocost.sources.folders import Source
from hydrocost.sources.identity import assign_ids
from hydrocost.sources.parsing import defaults_of
from hydrocost.sources.row_path import filter_rows
from hydrocost.sources.surveys.answers import Answers, by_column
from hydrocost.sources.surveys.forms import declared_decimal, read_forms
from hydrocost.sources.surveys.questions import MANUFACTURER, SUBSYSTEMS
from hydrocost.sources.surveys.sites import PENSTOCK_ANGLE_DEGREES
from hydrocost.sources.validation import validate_extracts

KEYS = ("defaults", "options")
RELATIONS = ("observations", "cost_components", "survey_answers")
_SITE = ("capacity_kw", "head_m", "flow_m3s", "turbine", "price_year")
_MILLIMETRES = ("runner_pcd_mm", "penstock_id_mm", "penstock_wall_mm", "valve_id_mm")
_ASKED = [question.key for question in MANUFACTURER if question.number]
_OWN_DEFAULTS: dict[str, Scalar] = {"currency": "NPR", "basis": "quotation"}


def read(source: Source, spec: TableSpec) -> list[Extract]:
    forms = read_forms(source.path(spec.file), spec.layout, ("capacity_kw", "head_m", *SUBSYSTEMS))
    answers = by_column(forms, MANUFACTURER, spec, _ASKED, declared_decimal(spec))
    # One date on a sheet is that of all its sites.
    dates = answers.text.groupby(answers.sheets)["price_year"]
    answers.text["price_year"] = answers.text["price_year"].fillna(dates.transform("first"))
    defaults = _OWN_DEFAULTS | defaults_of(source, spec) | {"scope": "electromechanical"}
    extract = answers.parsed(_SITE, {"capacity_kw": "kW", "head_m": "m"}, defaults, spec)
    rows = extract.rows
    prices = _prices(answers, extract)
    details = _details(answers, extract)
    rows[PLANT_KEY] = answers.keys
    rows[KEY] = answers.keys + ":electromechanical"
    rows["amount"] = prices.drop(columns="penstock_price").sum(axis="columns")

    # A refused site is quarantined once, and not again for each of its parts.
    trial = assign_ids([filter_rows(extract, spec)], source.id)
    accepted = validate_extracts(source.id, trial).tables["observations"]["source_ref"]
    sites = extract.rows[extract.rows["source_ref"].isin(accepted)]
    if sites.empty:
        return [extract]
    keys = sites[PLANT_KEY] + ":with_penstock"
    whole = sites.assign(**{KEY: keys}, scope="equipment_with_penstock", amount=prices.sum(axis="columns"))
    place = pd.DataFrame({OBSERVATION_KEY: keys, "source_ref": sites["source_ref"]})
    parts = prices.rename(columns=SUBSYSTEMS).melt(
        var_name="component", value_name="amount", ignore_index=False
    )
    parts = place.join(parts[parts["amount"] > 0], how="inner").reset_index(drop=True)
    return [
        extract,
        replace(extract.select(sites.index), rows=whole, ledgers={}),
        Extract("cost_components", parts),
        Extract("survey_answers", place.join(details)),
    ]


def _prices(answers: Answers, extract: Extract) -> pd.DataFrame:
    """The price of each sub-system. A total is only as good as its parts, so each must be given."""
    rows, prices = extract.rows, {}
    parsed = {key: answers.parse(key, "money", extract, countries=rows.get("country")) for key in SUBSYSTEMS}
    named = pd.DataFrame({key: column["currency"] for key, column in parsed.items()})
    rows["currency"] = named.bfill(axis="columns").iloc[:, 0].fillna(rows["currency"])
    for key, column in parsed.items():
        prices[key] = column["value"]
        faults = {
            "is missing; write 0 for a part that is not needed": column["value"].isna(),
            "must not be negative": column["value"] < 0,
            "must be a total, not a price per kW": column["per_kw"],
            "is in another currency than the site's other prices": named[key].notna()
            & (named[key] != rows["currency"]),
        }
        found = [lines(broken, column_name=key, reason=reason) for reason, broken in faults.items()]
        extract.faults = concat_frames([extract.faults, *found])
    return pd.DataFrame(prices)


def _details(answers: Answers, extract: Extract) -> pd.DataFrame:
    text = answers.text
    text["generator_kva"] = text["generator_kva"].str.replace(r"(?i)\s*kva$", "", regex=True)
    text["penstock_angle"] = text["penstock_angle"].str.replace(r"(?i)\s*(°|deg\w*)$", "", regex=True)
    details = pd.DataFrame(
        {key: 1000 * answers.parse(key, "length", extract, usual_unit="mm")["value"] for key in _MILLIMETRES}
    ).round(6)
    details["generator_kva"] = answers.parse("generator_kva", "number", extract)["value"]
    angle = answers.parse("penstock_angle", "number", extract)["value"].fillna(PENSTOCK_ANGLE_DEGREES)
    length = answers.parse("penstock_length_m", "length", extract, usual_unit="m")["value"]
    details["penstock_length_m"] = length.fillna(extract.rows["head_m"] / np.sin(np.radians(angle)))
    unreal = [
        lines((details[key] <= 0) | np.isinf(details[key]), column_name=key, reason="must be above 0")
        for key in details
    ]
    extract.faults = concat_frames([extract.faults, *unreal])
    return details.assign(manufacturer_number=answers.sheets, belt_type=text["belt_type"])
