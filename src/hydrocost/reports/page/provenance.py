"""What can be trusted, and why: replications, data quality, sources and the data dictionary."""

import re
from itertools import groupby

from hydrocost.replications.pudasaini import SOURCE as THESIS
from hydrocost.reports.page.queries import Row, fetch_head_by_source, fetch_one, rows
from hydrocost.schemas.registry import RELATIONS
from hydrocost.warehouse.connection import Connection

MAX_LISTED, MAX_REASONS, MAX_PAIRS = 500, 10, 50


def _is_thesis_fit(row: Row) -> bool:
    """Whether it is a fitted coefficient, such as "Eq. 4.7 (Pelton): a"."""
    return row["source_id"] == THESIS and re.match(r"Eq\. [\d.]+ \(", row["item"]) is not None


def summarise_replications(connection: Connection) -> list[Row]:
    found = rows(
        connection,
        """SELECT replications.*, title FROM replications JOIN sources USING (source_id)
        ORDER BY source_id, item""",
        longest=1_000,
    )
    # So that Eq. 4.7 comes before Eq. 4.11.
    found.sort(key=lambda row: (row["source_id"], re.sub(r"\d+", lambda n: n[0].zfill(9), row["item"])))
    documents = [list(own) for _, own in groupby(found, lambda row: row["source_id"])]
    return [
        own[0]
        | {status: [row for row in own if row["status"] == status] for status in ("reproduced", "differs")}
        | {"equations": [row for row in own if _is_thesis_fit(row)]}
        for own in documents
    ]


def _count_commonest_reasons(connection: Connection, query: str) -> list[Row]:
    """Count the query's rows by source_id, column_name and reason, less what follows a colon."""
    return rows(
        connection,
        f"""SELECT source_id, column_name, min(reason) AS example, min(reason) <> max(reason) AS varies,
            count(*) AS n, count(*) OVER () AS total
        FROM ({query}) GROUP BY source_id, column_name, split_part(reason, ': ', 1)
        ORDER BY n DESC, source_id, column_name, example LIMIT {MAX_REASONS}""",
    )


def summarise_quality(connection: Connection) -> Row:
    def ledger(relation: str, columns: str) -> Row:
        reasons = _count_commonest_reasons(connection, f"FROM {relation}")
        return fetch_head_by_source(connection, relation, columns, MAX_LISTED) | {"reasons": reasons}

    return {
        "quarantine": ledger("quarantine", "project_name, column_name, value, reason"),
        "flags": ledger("flags", "observation_id, column_name, reason, blocks_training"),
        "corrections": ledger("corrections", "column_name, value_as_printed, value, reason"),
        "years": rows(
            connection,
            """SELECT source_id, count(*) FILTER (price_year_basis = 'stated') AS stated,
                count(*) FILTER (price_year_basis = 'assumed') AS assumed,
                count(*) FILTER (price_year_basis = 'unknown') AS unknown,
                min(price_year) FILTER (price_year_basis = 'assumed') AS earliest,
                max(price_year) FILTER (price_year_basis = 'assumed') AS latest
            FROM costs GROUP BY source_id ORDER BY source_id""",
        ),
        "unconverted": _count_commonest_reasons(
            connection,
            """SELECT source_id, NULL AS column_name, unconverted_reason AS reason
            FROM costs WHERE unconverted_reason IS NOT NULL""",
        ),
        "doubtful": rows(
            connection,
            f"FROM match_review ORDER BY match_score DESC, record_id, other_record_id LIMIT {MAX_PAIRS}",
        ),
        "counts": fetch_one(
            connection,
            """SELECT (SELECT count(*) FROM match_pairs WHERE status = 'doubtful') AS doubtful,
                count(unconverted_reason) AS unconverted,
                count(*) FILTER (price_year_basis = 'assumed') AS assumed
            FROM costs""",
        ),
    }


def list_sources(connection: Connection) -> list[Row]:
    """List the sources. An address becomes a link only if it is on the web: `javascript:` would run."""
    return rows(
        connection,
        r"""SELECT *, regexp_full_match(url, '(?i)https?://[^\s\pC]+') AND length(url) <= 1000 AS is_link
        FROM sources ORDER BY origin, source_id""",
        longest=1_500,
    )


def load_dictionary(connection: Connection) -> list[Row]:
    found = rows(connection, "FROM data_dictionary ORDER BY relation_name, position", longest=1_000)
    return [
        {"name": name, "description": RELATIONS[name].description, "columns": list(columns)}
        for name, columns in groupby(found, lambda row: row["relation_name"])
    ]
