"""The sets of costs that models are fitted to and scored on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame

# More rows would sharpen no error figure, and predictions holds one for every model.
MAX_COSTS_OF_A_SOURCE = 5_000
MIN_SLICE_ROWS = 3
# A source that spans countries is also scored on this one's costs alone.
SLICED_COUNTRY = "NPL"
_NUMBERS = ("capacity_kw", "head_m", "flow_m3s", "usd_nominal", "usd_real_per_kw")


@dataclass(frozen=True)
class Dataset:
    """The costs of one source and scope, or a slice of them by turbine or country."""

    source_id: str
    scope: str
    # The trainable costs; a fixed sample where there are more than MAX_COSTS_OF_A_SOURCE.
    rows: pd.DataFrame
    # All of the dataset's costs, trainable or not.
    size: int
    turbine: str | None = None
    # Why there are no rows, when there are none.
    unusable_because: str | None = None
    country: str | None = None

    @property
    def id(self) -> str:
        return ":".join(filter(None, [self.source_id, self.turbine, self.country]))

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """The rows as arrays, which are far quicker to cut for each of many models."""
        return {
            str(name): column.to_numpy(float if name in _NUMBERS else object)
            for name, column in self.rows.items()
        }


def trainable_costs(connection: Connection) -> pd.DataFrame:
    return fetch_frame(
        connection,
        f"""WITH chosen AS (
            SELECT unnest(arg_min(observation_id, md5(project_id) || observation_id, {MAX_COSTS_OF_A_SOURCE}))
                AS observation_id
            FROM costs WHERE trainable GROUP BY source_id, scope
        )
        SELECT observation_id, source_id, project_id, scope, basis, country, turbine, capacity_kw, head_m,
            flow_m3s, currency, price_year, price_year_min, price_year_max, usd_nominal, usd_real_per_kw
        FROM costs SEMI JOIN chosen USING (observation_id) ORDER BY observation_id""",
    )


def load_datasets(connection: Connection, trainable: pd.DataFrame | None = None) -> list[Dataset]:
    """Each source's costs of each known scope, and its slices by turbine and for Nepal."""
    usable = trainable_costs(connection) if trainable is None else trainable
    groups = connection.sql(
        f"""SELECT source_id, scope, turbine, count(*), count(*) FILTER (country = '{SLICED_COUNTRY}'),
            string_agg(DISTINCT fault, ' or ' ORDER BY fault)
        FROM (
            SELECT source_id, scope, turbine, country, CASE
                WHEN basis = 'modelled' THEN 'modelled'
                WHEN usd_real IS NULL THEN 'not convertible to base-year US$'
                WHEN NOT trainable THEN 'flagged'
            END AS fault
            FROM costs WHERE scope <> 'unknown'
        )
        GROUP BY GROUPING SETS ((source_id, scope), (source_id, scope, turbine))
        HAVING grouping(turbine) = 1 OR turbine IS NOT NULL
        ORDER BY source_id, scope, turbine NULLS FIRST"""
    ).fetchall()
    datasets = []
    for source_id, scope, turbine, size, size_in_country, faults in groups:
        rows = usable[(usable["source_id"] == source_id) & (usable["scope"] == scope)]
        if turbine is None:
            because = (
                f"Every cost in the dataset is {faults or 'dated after latest_year'}." if rows.empty else None
            )
            datasets.append(Dataset(source_id, scope, rows, size, unusable_because=because))
            if len(local := rows[rows["country"] == SLICED_COUNTRY]) and rows["country"].nunique() > 1:
                datasets.append(Dataset(source_id, scope, local, size_in_country, country=SLICED_COUNTRY))
        elif len(rows := rows[rows["turbine"] == turbine]) >= MIN_SLICE_ROWS:
            datasets.append(Dataset(source_id, scope, rows, size, turbine))
    return datasets
