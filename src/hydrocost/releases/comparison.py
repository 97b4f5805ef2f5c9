"""What differs between two releases."""

from dataclasses import dataclass
from typing import Any

from hydrocost.releases.inputs import changed_inputs
from hydrocost.releases.store import Manifest
from hydrocost.warehouse.connection import (
    Connection,
    literal,
    open_for_writing,
    read_published_edits,
    records,
)
from hydrocost.workspace import WAREHOUSE, Workspace

Record = dict[str, Any]

# A row that only moved within its file has not changed.
_IGNORED = ("source_ref",)
# Relative. Below it, a difference is the noise of floating-point sums.
_NOISE = 1e-9

_FITS = """
    SELECT model_id, coefficient, value FROM (
        UNPIVOT (SELECT model_id, ln_a, capacity_exponent, head_exponent FROM {0}.models)
        ON ln_a, capacity_exponent, head_exponent INTO NAME coefficient VALUE value
    )
    UNION ALL
    SELECT part_id, concat_ws(' ', regressor, country, turbine, 'P^' || nullif(capacity_power, 0),
            'H^' || nullif(head_power, 0), 'Q^' || nullif(flow_power, 0), 'above ' || above_kw || ' kW',
            'to ' || up_to_kw || ' kW', 'above ' || above_head_m || ' m', 'to ' || up_to_head_m || ' m',
            'after ' || after_year, 'to ' || up_to_year) AS term,
        sum(coefficient)
    FROM {0}.model_terms GROUP BY part_id, term"""


@dataclass(frozen=True)
class Differences:
    old: int
    new: int
    changed_inputs: list[str]
    # table, before, after: the tables whose row count moved.
    tables: list[Record]
    # source_id, added, removed, changed: the rows of costs.
    costs: list[Record]
    # The first few of each kind.
    added: list[Record]
    removed: list[Record]
    changed: list[Record]
    # The largest movements first.
    coefficients: list[Record]
    errors: list[Record]
    # The rows of `edits` that are new or changed, and those taken back, whose state is `undone`.
    edits: list[Record]


def _compared_columns(connection: Connection) -> list[str]:
    """Those that both releases have, as they may come from different versions."""
    old, new = (connection.sql(f"FROM {side}.costs").columns for side in ("earlier", "later"))
    return [name for name in new if name in old and name not in _IGNORED]


def _costs(connection: Connection, limit: int) -> dict[str, list[Record]]:
    columns = _compared_columns(connection)
    differs = " OR ".join(f"a.{name} IS DISTINCT FROM b.{name}" for name in columns)
    connection.execute(
        f"""CREATE TEMP TABLE moved AS
        SELECT observation_id, coalesce(b.source_id, a.source_id) AS source_id,
            CASE WHEN a.source_id IS NULL THEN 'added' WHEN b.source_id IS NULL THEN 'removed'
                ELSE 'changed' END AS how
        FROM earlier.costs AS a FULL JOIN later.costs AS b USING (observation_id) WHERE {differs}"""
    )

    def first(how: str, side: str, shown: str) -> list[Record]:
        return records(
            connection,
            f"""SELECT {shown} FROM {side}.costs
            WHERE observation_id IN (SELECT observation_id FROM moved WHERE how = ? ORDER BY 1 LIMIT ?)
            ORDER BY observation_id""",
            how,
            limit,
        )

    brief = "observation_id, project_name, capacity_kw, amount, currency, price_year"
    pairs = zip(first("changed", "earlier", "*"), first("changed", "later", "*"), strict=True)
    return {
        "costs": records(
            connection,
            """SELECT source_id, count(*) FILTER (how = 'added') AS added,
                count(*) FILTER (how = 'removed') AS removed, count(*) FILTER (how = 'changed') AS changed
            FROM moved GROUP BY 1 ORDER BY 1""",
        ),
        "added": first("added", "later", brief),
        "removed": first("removed", "earlier", brief),
        "changed": [
            {
                "observation_id": after["observation_id"],
                "project_name": after["project_name"],
                "columns": {
                    name: [before[name], after[name]] for name in columns if before[name] != after[name]
                },
            }
            for before, after in pairs
        ],
    }


def _edits(connection: Connection, limit: int) -> list[Record]:
    sides = []
    for side in ("earlier", "later"):
        connection.execute(f"USE {side}")
        sides.append(
            {(row["observation_id"], row["column_name"]): row for row in read_published_edits(connection)}
        )
    before, after = sides
    made = [row for key, row in after.items() if row != before.get(key)]
    undone = [
        row | {"state": "undone", "stale_reason": None} for key, row in before.items() if key not in after
    ]
    return [*made, *undone][:limit]


def _movements(connection: Connection, values: str, keys: str, limit: int) -> list[Record]:
    """`values` gives the keys and a `value` from the database {0}."""
    return records(
        connection,
        f"""SELECT {keys}, a.value AS before, b.value AS after, b.value - a.value AS change
        FROM ({values.format("earlier")}) AS a FULL JOIN ({values.format("later")}) AS b USING ({keys})
        WHERE coalesce(abs(b.value - a.value) > {_NOISE} * abs(a.value), true)
        ORDER BY abs(change) DESC NULLS LAST, {keys} LIMIT ?""",
        limit,
    )


def compare(workspace: Workspace, old: Manifest, new: Manifest, limit: int) -> Differences:
    """Counts are whole; each list of rows holds at most `limit`."""
    errors = """SELECT model_id, dataset_id, scope, protocol, mape_pct AS value FROM {0}.model_errors
        WHERE protocol <> 'in_sample'"""
    counts = {
        name: (old.rows_by_table.get(name), new.rows_by_table.get(name))
        for name in sorted(old.rows_by_table | new.rows_by_table)
    }
    with open_for_writing() as connection:
        for side, manifest in (("earlier", old), ("later", new)):
            connection.execute(
                f"ATTACH {literal(workspace.release(manifest.release) / WAREHOUSE)} AS {side} (READ_ONLY)"
            )
        return Differences(
            old.release,
            new.release,
            changed_inputs(old.inputs, new.inputs),
            tables=[{"table": name, "before": a, "after": b} for name, (a, b) in counts.items() if a != b],
            **_costs(connection, limit),
            coefficients=_movements(connection, _FITS, "model_id, coefficient", limit),
            errors=_movements(connection, errors, "model_id, dataset_id, scope, protocol", limit),
            edits=_edits(connection, limit),
        )
