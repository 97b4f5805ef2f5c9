"""The trail of one cost, from the printed cell to US$ of the base year."""

from dataclasses import dataclass, field
from typing import Any

from hydrocost.errors import InputError
from hydrocost.warehouse.connection import Connection, read_published_edits, records

_OBSERVATIONS = "(FROM costs UNION ALL BY NAME FROM incomplete_costs)"
_MOST_CANDIDATES = 8

Record = dict[str, Any]


@dataclass(frozen=True)
class Trail:
    cost: Record
    source: Record
    # The file that the row was read from, with its checksum.
    file: Record | None
    corrections: list[Record]
    # The row of exchange_rates that was used, unless the rate is stated or the currency is US$.
    rate: Record | None
    # The rows of dollar_price_levels for the price year and the base year.
    price_levels: list[Record]
    flags: list[Record]
    components: list[Record]
    other_records: list[Record]
    # The other source's record that gives the head, where the cost's own source has none.
    head_record: Record | None = None
    # The keeper's corrections and exclusion, applied or stale.
    edits: list[Record] = field(default_factory=list)


def _find_cost(connection: Connection, wanted: str) -> Record:
    found = records(connection, f"FROM {_OBSERVATIONS} WHERE observation_id = ?", wanted)
    if found:
        return found[0]
    # A whole name wins over the longer names that hold it.
    named = records(
        connection,
        f"""FROM {_OBSERVATIONS} WHERE contains(lower(project_name), lower($1))
        QUALIFY rank() OVER (ORDER BY lower(project_name) <> lower($1)) = 1
        ORDER BY observation_id LIMIT {_MOST_CANDIDATES + 1}""",
        wanted,
    )
    if len(named) == 1:
        return named[0]
    if not named:
        _reject_if_quarantined(connection, wanted)
        raise InputError(f"No cost has the id or name {wanted!r}. The ids are in costs.observation_id.")
    listed = ", ".join(f"{row['observation_id']} ({row['project_name']})" for row in named[:_MOST_CANDIDATES])
    more = ", and more" if len(named) > _MOST_CANDIDATES else ""
    raise InputError(f"Several costs have the name {wanted!r}. Give one of their ids: {listed}{more}")


def _reject_if_quarantined(connection: Connection, wanted: str) -> None:
    """Say why a cost is missing if the gate refused it, and give the id by which it can be corrected."""
    # Releases of earlier versions have no ids there.
    if "observation_id" not in connection.sql("FROM quarantine").columns:
        return
    refused = records(
        connection,
        f"""SELECT observation_id || coalesce(' (' || project_name || ')', '') || ': '
            || concat_ws(' ', column_name, reason) AS line
        FROM quarantine
        WHERE observation_id = $1 OR (observation_id IS NOT NULL AND contains(lower(project_name), lower($1)))
        ORDER BY line LIMIT {_MOST_CANDIDATES}""",
        wanted,
    )
    if refused:
        lines = "".join(f"\n  {row['line']}" for row in refused)
        raise InputError(f"{wanted!r} is in quarantine, where `hydrocost correct` can mend it:{lines}")


def trace_cost(connection: Connection, observation_id: str) -> Trail:
    cost = _find_cost(connection, observation_id)

    def about(query: str, *columns: str) -> list[Record]:
        return records(connection, query, *(cost[name] for name in columns))

    files = about(
        """SELECT file_name, sha256 FROM source_files
        WHERE source_id = ? AND starts_with(?, file_name) ORDER BY length(file_name) DESC""",
        "source_id",
        "source_ref",
    )
    # A correction's reference lacks the bracket that names the row's own place in the publication.
    place = r"regexp_replace({}, '(, row \d+) \(.*\)$', '\1')"
    rates = about(
        "FROM exchange_rates WHERE currency = ? AND year = ? AND source_id = ?",
        "currency",
        "price_year",
        "rate_source",
    )
    # A warehouse from before heads were borrowed has no such column.
    heads = records(
        connection,
        "SELECT record_id, source_id, source_ref FROM project_records WHERE record_id = ?",
        cost.get("head_record_id"),
    )
    return Trail(
        head_record=next(iter(heads), None),
        cost=cost,
        edits=[
            edit
            for edit in read_published_edits(connection)
            if edit["observation_id"] == cost["observation_id"]
        ],
        source=about(
            "SELECT source_id, title, citation, licence, url, note FROM sources WHERE source_id = ?",
            "source_id",
        )[0],
        file=next(iter(files), None),
        corrections=about(
            f"""SELECT column_name, value_as_printed, value, reason FROM corrections
            WHERE source_id = ? AND {place.format("source_ref")} = {place.format("?")} ORDER BY ALL""",
            "source_id",
            "source_ref",
        ),
        rate=next(iter(rates), None),
        price_levels=about(
            "FROM dollar_price_levels WHERE country = ? AND year IN (?, ?) ORDER BY year",
            "index_country",
            "price_year",
            "base_year",
        ),
        flags=about(
            "SELECT column_name, reason, blocks_training FROM flags WHERE observation_id = ? ORDER BY ALL",
            "observation_id",
        ),
        components=about(
            """SELECT component, amount, currency, usd_real, share_pct FROM cost_components
            WHERE observation_id = ? ORDER BY share_pct DESC, component""",
            "observation_id",
        ),
        other_records=about(
            """SELECT record_id, project_name, capacity_kw, match_score FROM project_records
            WHERE project_id = ? AND record_id <> ? ORDER BY record_id""",
            "project_id",
            "record_id",
        ),
    )
