"""GloHydroRes: a row for each hydropower plant, many with a head and none with a cost."""

import pandas as pd
from pydantic import BaseModel, ConfigDict

from hydrocost.errors import InputError
from hydrocost.settings import validated
from hydrocost.sources.descriptor import FileName, TableSpec
from hydrocost.sources.extract import Extract, doubt
from hydrocost.sources.folders import Source
from hydrocost.sources.publisher_table import PublisherTable, read_lookup

KEYS = ("options",)
RELATIONS = ("plants",)
HEADERS = {
    "key": "ID",
    "name": "name",
    "country": "country",
    "capacity_kw": "capacity_mw",
    "plant_type": "plant_type",
    "head_m": "head_m",
    "dam_height": "dam_height_m",
    "plant_id": "plant_source_id",
}
WRI_HEADERS = {"plant_id": "Power Plant ID", "other": "Other"}
_PLANT_TYPES = {"ROR": "run-of-river", "STO": "storage", "PS": "pumped storage", "Canal": "canal"}


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid")

    wri_china: FileName


def read(source: Source, spec: TableSpec) -> list[Extract]:
    options = validated(_Options, spec.options, f"{spec.file}, options")
    table = PublisherTable(source, spec)
    table.take(HEADERS)
    china = read_lookup(source, options.wri_china, WRI_HEADERS)
    if not china["other"].str.contains("cdm_uid").any():
        raise InputError(f"{options.wri_china} has no cdm_uid in its column Other")
    keys = _find_record_ids(table.text["plant_id"], china)
    table.skip(table.text["head_m"].isna(), "no head is given")
    text = table.text
    rows = pd.DataFrame(
        {
            "key": text["key"],
            "source_ref": table.refs[text.index],
            "project_name": text["name"],
            "country": table.parsed("country", "country"),
            "capacity_kw": (table.parsed("capacity_kw") * 1000).round(6),
            "head_m": table.parsed("head_m"),
            "plant_type": text["plant_type"].replace(_PLANT_TYPES),
            "same_as_record_id": keys[text.index],
        }
    )
    dam_height = rows["head_m"] == pd.to_numeric(text["dam_height"], errors="coerce")
    taken_from_dam = doubt(
        dam_height, "head_m", "equals the dam's height, and may have been taken from it", blocks=False
    )
    return [table.extract("plants", rows, [taken_from_dam])]


def _find_record_ids(plant_ids: pd.Series, china: pd.DataFrame) -> pd.Series:
    """Each plant's record in the CDM or in ANEEL's auctions, where its id leads to one that is its alone."""
    activities = china.assign(uid=china["other"].str.extract(r"cdm_uid'\s*:\s*u?'(\w+)'")[0])
    activities = activities[["plant_id", "uid"]].dropna().drop_duplicates()
    uids = activities.drop_duplicates("plant_id", keep=False).set_index("plant_id")["uid"]
    in_cdm = "cdm:" + plant_ids.str.extract(r"^WRI(\d+)$")[0].map(uids).astype("str")
    # WRI's id of a Brazilian plant is ANEEL's code.
    in_aneel = "aneel:" + plant_ids.str.extract(r"^BRA0*(\d+)$")[0]
    record_ids = in_cdm.fillna(in_aneel)
    return record_ids.mask(record_ids.duplicated(keep=False))
