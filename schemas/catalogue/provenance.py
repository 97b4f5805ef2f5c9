"""Where each row came from, and what was done to it on the way in."""

from dataclasses import replace

from hydrocost.schemas.declare import Field, Table

SOURCE_ID_PATTERN = "[a-z][a-z0-9_]*"
FROM_SOURCE = {"source_id": "sources.source_id"}

FIELDS = (
    Field("source_id", "text", "The source: the name of its folder under raw/.", pattern=SOURCE_ID_PATTERN),
    Field("source_ref", "text", "The file and row read, then the place in the publication where known."),
    Field("title", "text", "What the source is."),
    Field("citation", "text", "How to cite the source."),
    Field("licence", "text", "The terms on which the source's data may be used."),
    Field("url", "text", "Where it can be read."),
    Field("redistributable", "boolean", "Whether the source's rows may be passed on to others."),
    Field("origin", "text", "Where the source's folder is.", allowed=("bundled", "workspace")),
    Field("rows_loaded", "integer", "Rows accepted, over all of the source's tables.", at_least=0),
    Field("rows_refused", "integer", "Rows in quarantine.", at_least=0),
    Field(
        "rows_skipped",
        "integer",
        "Titles, totals and other rows that are listed in skipped_rows.",
        at_least=0,
    ),
    Field("rows_flagged", "integer", "Accepted rows that were flagged as the source was read.", at_least=0),
    Field("match_rank", "integer", "A plant takes its id from its record of the lowest rank.", at_least=0),
    Field("rate_rank", "integer", "Of sources with the same rate or index, the lowest is used.", at_least=0),
    Field("official_rates", "boolean", "Whether its rates are official, and series_notes may withhold them."),
    Field("restated_rates", "boolean", "Whether its rates are all in each currency's latest unit."),
    Field("policy", "text", "What its descriptor says of how its rows are used, as JSON."),
    Field(
        "edition_year", "year", "The latest price year of its costs, which orders the editions of a series."
    ),
    Field(
        "is_current_edition", "boolean", "Whether it is its publisher's current export, and so the latest."
    ),
    Field("file_name", "text", "The file, within the source's folder."),
    Field("sha256", "text", "SHA-256 checksum of the file as it was read.", pattern="[0-9a-f]{64}"),
    Field("column_name", "text", "The column concerned."),
    Field("value", "text", "The text concerned."),
    Field("value_as_printed", "text", "The text that the source prints."),
    Field("state", "text", "Whether the edit is in force.", allowed=("applied", "stale")),
    Field("stale_reason", "text", "Why the edit is not applied."),
    Field("reason", "text", "Why."),
    Field("note", "text", "Remarks."),
    Field("status", "text", "How the row stands."),
    Field("blocks_training", "boolean", "Whether the doubt keeps the row out of fitting and scoring."),
    Field("relation_name", "text", "A table, view or macro of the warehouse."),
    Field("position", "integer", "The column's place in its relation, from 1.", at_least=1),
    Field("data_type", "text", "The SQL type."),
    Field("description", "text", "What it holds."),
    Field("hydrocost_version", "text", "The version of hydrocost that built the warehouse."),
)

# Staging writes these beside each source's own rows.
LEDGERS = (
    Table(
        "sources",
        "One row for each source, with its citation, licence and row counts.",
        """source_id title citation licence url redistributable origin note
        rows_loaded rows_refused rows_skipped rows_flagged
        match_rank rate_rank official_rates restated_rates policy edition_year is_current_edition""",
        key="source_id",
        required="title redistributable origin rows_loaded rows_refused rows_skipped rows_flagged",
        may_be_empty=False,
    ),
    Table(
        "source_files",
        "The checksum of each file that was read, descriptors included.",
        "source_id file_name sha256",
        key="source_id file_name",
        required="sha256",
        references=FROM_SOURCE,
        may_be_empty=False,
    ),
    Table(
        "quarantine",
        "Rows that were refused, one line each, with the first cell at fault as printed.",
        "source_id source_ref project_name column_name value reason observation_id",
        required="source_id source_ref reason",
        references=FROM_SOURCE,
    ),
    Table(
        "skipped_rows",
        "Rows of a file that hold no data to load, such as titles and totals.",
        "source_id source_ref value reason",
        required="source_id source_ref reason",
        references=FROM_SOURCE,
    ),
    Table(
        "flags",
        "Doubts about rows that were kept. A row may have several.",
        "source_id source_ref observation_id column_name reason blocks_training",
        required="source_id source_ref reason blocks_training",
        references=FROM_SOURCE,
    ),
    Table(
        "corrections",
        "Misprints that were mended on reading: the text printed, the text used and why.",
        "source_id source_ref column_name value_as_printed value reason",
        required="source_id source_ref column_name reason",
        references=FROM_SOURCE,
    ),
    Table(
        "edits",
        "The keeper's corrections and exclusions, from edits.csv. An exclusion sets trainable to false.",
        "observation_id column_name printed value reason state source_id stale_reason",
        key="observation_id column_name",
        required="reason state source_id",
        overrides={
            "printed": {"kind": "text", "description": "What the source printed when the edit was made."},
            "value": {"description": "The value that the keeper gives."},
        },
    ),
)

INPUTS = LEDGERS
RELATIONS = (
    # SQL adds the flags that compare one source's costs with another's.
    *(replace(table) if table.name == "flags" else table for table in LEDGERS),
    Table(
        "data_dictionary",
        "Every column of every table and view.",
        "relation_name position column_name data_type description",
        key="relation_name column_name",
        required="position data_type description",
        may_be_empty=False,
    ),
    Table(
        "build_info",
        "One row: the settings under which the warehouse was built.",
        "hydrocost_version base_year money_method",
        required="hydrocost_version base_year money_method",
        may_be_empty=False,
    ),
)
