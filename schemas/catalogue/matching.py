"""Links between records of one plant, and what the links show."""

from hydrocost.schemas.declare import Field, Table

FIELDS = (
    Field("other_record_id", "text", "The second record of the pair."),
    Field("other_source_id", "text", "The source of the second record."),
    Field("other_project_name", "text", "The name in the second record."),
    Field("other_capacity_kw", "power", "The capacity in the second record, kW.", above=0),
    Field("other_district", "text", "The district in the second record."),
    Field("other_developer", "text", "The developer in the second record."),
    Field("evidence", "text", "What agrees and what differs, each with its points towards the score."),
    Field("decision", "text", "Empty. Write same or different here in a copy saved as links.csv."),
    Field(
        "block_kind",
        "text",
        "What the block's records have in common.",
        allowed=(
            "word", "initial and capacity", "word and capacity", "name", "name and capacity", "exact repeats",
        ),
    ),
    Field("capacity_spread_pct", "number", "The plant's greatest capacity above its least, %.", above=0),
    Field("em_observation_id", "text", "The electromechanical cost."),
    Field("em_capacity_kw", "power", "The capacity given with the electromechanical cost, kW.", above=0),
    Field("em_price_year", "year", "The price year of the electromechanical cost."),
    Field("em_usd_real", "number", "The electromechanical cost in US$ of the base year.", above=0),
    Field("total_observation_id", "text", "The cost of the whole project."),
    Field("total_capacity_kw", "power", "The capacity given with the whole project's cost, kW.", above=0),
    Field("total_price_year", "year", "The price year of the whole project's cost."),
    Field("total_basis", "text", "What kind of figure the whole project's cost is."),
    Field("total_usd_real", "number", "The whole project's cost in US$ of the base year.", above=0),
    Field("em_share_pct", "number", "em_usd_real as a share of total_usd_real, %.", above=0),
)  # fmt: skip

_BOTH_RECORDS = """project_name other_project_name country capacity_kw other_capacity_kw district
    other_district developer other_developer source_id other_source_id"""
_PUBLISHED_AS_STAGED = (
    Table(
        "match_pairs",
        "Every pair of records that was linked, left in doubt, or settled in links.csv.",
        "record_id other_record_id status match_score evidence reason",
        key="record_id other_record_id",
        required="status match_score evidence",
        overrides={"status": {"allowed": ("linked", "forced", "doubtful", "forbidden")}},
    ),
    Table(
        "oversized_blocks",
        "Blocks of one source's records that were too large to compare, each with one record as an example.",
        "source_id country block_kind record_count project_name capacity_kw",
        required="source_id block_kind record_count",
    ),
)

INPUTS = (
    *_PUBLISHED_AS_STAGED,
    Table(
        "record_projects",
        "The plant of each record that is linked to another.",
        "record_id project_id match_score",
        key="record_id",
        required="project_id match_score",
    ),
)
RELATIONS = (
    *_PUBLISHED_AS_STAGED,
    Table(
        "match_links",
        "The pairs of records that are one plant, side by side, with the evidence.",
        f"project_id record_id other_record_id status match_score evidence {_BOTH_RECORDS}",
        required="project_id record_id other_record_id",
    ),
    Table(
        "match_review",
        "Pairs of records that may be one plant and were not merged, likeliest first.",
        f"decision record_id other_record_id match_score reason evidence {_BOTH_RECORDS}",
        required="record_id other_record_id reason",
    ),
    Table(
        "capacity_disagreements",
        "Each record of the plants whose records give different capacities, widest spread first.",
        "project_id capacity_spread_pct record_id source_id source_ref project_name country capacity_kw",
        key="record_id",
        required="project_id capacity_spread_pct capacity_kw",
    ),
    Table(
        "electromechanical_shares",
        "The electromechanical share of total cost, for each plant that has both costs.",
        """project_id project_name country em_share_pct em_usd_real total_usd_real base_year em_capacity_kw
        total_capacity_kw em_price_year total_price_year total_basis em_observation_id total_observation_id
        unconverted_reason flag_reasons""",
        key="project_id",
        required="em_observation_id total_observation_id",
    ),
)
