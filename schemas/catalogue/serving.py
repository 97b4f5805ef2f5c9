"""The models that `estimate` serves, as plain rows, with their versions and their measured errors."""

from hydrocost.schemas.declare import Field, Table

_WITH_INTERVAL = ("mape", "mdape", "bias", "coverage_80")

FIELDS = (
    Field("part_id", "text", "One formula of a model."),
    Field("above_kw", "number", "The row applies above this capacity, kW."),
    Field("up_to_kw", "number", "The row applies up to and including this capacity, kW."),
    Field("above_head_m", "number", "The row applies above this head, m."),
    Field("up_to_head_m", "number", "The row applies up to and including this head, m."),
    Field("after_year", "integer", "The row applies after this price year."),
    Field("up_to_year", "integer", "The row applies up to and including this price year."),
    Field("on_request", "boolean", "Whether the part answers only when its model is asked for by name."),
    Field("needs_head", "boolean", "Whether a site must state its head."),
    Field("needs_flow", "boolean", "Whether a site must state its flow."),
    Field("refusal", "text", "Why these sites get no estimate; NULL for a part that gives one."),
    Field("method", "text", "How the part was fitted, or the equation or baseline."),
    Field(
        "link",
        "text",
        "Whether the terms add up to the cost per kW or to its log.",
        allowed=("log", "identity"),
    ),
    Field("trained_on", "text", "What the part was fitted to."),
    Field("coefficient", "number", "What the term is multiplied by."),
    Field("variance", "number", "In place of coefficient, for the variance of ln(cost)."),
    Field("final_coefficient", "number", "What a final cost adds to coefficient."),
    Field("final_variance", "number", "What a final cost adds to variance."),
    Field("gives_final", "boolean", "Whether the part gives a final cost beside the budget."),
    Field("country_first_year", "integer", "The price year of the country's oldest training cost."),
    Field("country_last_year", "integer", "The price year of the country's newest training cost."),
    Field("final_warning", "text", "What the user is told of the final cost."),
    Field("capacity_power", "number", "The term's power of capacity in kW."),
    Field("head_power", "number", "The term's power of head in m."),
    Field("flow_power", "number", "The term's power of flow in m3/s."),
    Field(
        "regressor",
        "text",
        "A further factor of the term: this quantity, held between two limits, less centre.",
        allowed=("ln_capacity", "ln_head", "ln_flow", "year"),
    ),
    Field("held_from", "number", "The regressor's lower limit."),
    Field("held_to", "number", "The regressor's upper limit."),
    Field("centre", "number", "What is taken from the regressor."),
    *(
        Field(
            f"{end}_{level}_factor",
            "number",
            f"The {end} end of the {level}% range over the estimate.",
            above=0,
        )
        for level in (80, 95)
        for end in ("low", "high")
    ),
    Field("country_costs", "integer", "Training costs from the country.", at_least=0),
    Field("similar_costs", "integer", "Training costs from the country and size class.", at_least=0),
    Field("country_mdape_pct", "number", "Median error on the country's unseen costs, %; NULL for few."),
    Field("warning", "text", "What the user is told."),
    Field("version", "integer", "One training of all the served models.", at_least=1),
    Field("served", "boolean", "Whether estimates come from this version."),
    Field("pinned", "boolean", "Whether it is served whatever is promoted."),
    Field("outcome", "text", "The last decision on it.", allowed=("promoted", "rejected", "rolled_back")),
    Field("seed", "integer", "The seed of its folds."),
    Field("data_hash", "text", "SHA-256 of the costs, equations and money that it was trained on."),
    Field("complexity", "integer", "The method's rank, from the simplest."),
    Field("mean_log_error", "number", "Mean of |ln(actual / predicted)|."),
    Field("selected", "boolean", "Whether the part serves this method."),
    Field("breakdown", "text", "How costs are grouped.", allowed=("all", "dataset", "country", "size_class")),
    Field("subset", "text", "The dataset, country or size class."),
    Field("coverage_95_pct", "number", "Rows inside the model's 95% range, %."),
    Field("width_80_pct", "number", "Median width of the 80% range, % of the estimate."),
    *(
        Field(f"{name}_{end}_pct", "number", f"The {end} end of the 95% confidence interval of {name}_pct.")
        for name in _WITH_INTERVAL
        for end in ("low", "high")
    ),
)

_APPLIES = "country turbine above_kw up_to_kw above_head_m up_to_head_m after_year up_to_year"
_FACTORS = "low_80_factor high_80_factor low_95_factor high_95_factor"
_FROM_PART = {"part_id": "model_parts.part_id"}
_WITH_INTERVALS = " ".join(f"{name}_pct {name}_low_pct {name}_high_pct" for name in _WITH_INTERVAL)

RELATIONS = (
    Table(
        "model_parts",
        "The formulas behind estimate. The first by position that applies to a site answers for it.",
        f"""position part_id model_id scope {_APPLIES} on_request needs_head needs_flow refusal method link
        base_year trained_on n min_capacity_kw max_capacity_kw protocol mape_pct mdape_pct coverage_80_pct
        gives_final""",
        key="part_id",
        required="position model_id scope on_request needs_head needs_flow link base_year gives_final",
        references={"model_id": "models.model_id"},
    ),
    Table(
        "model_terms",
        "The terms of each part. Those that apply to a site add up to its cost per kW, or to the log of it.",
        f"""position part_id {_APPLIES} coefficient capacity_power head_power flow_power regressor held_from
        held_to centre variance final_coefficient final_variance""",
        key="position",
        required="""part_id coefficient capacity_power head_power flow_power centre variance
        final_coefficient final_variance""",
        references=_FROM_PART,
    ),
    Table(
        "model_ranges",
        "Each part's ranges, evidence and error by country and size class. No country means all others. "
        "Where the terms give a variance, the factors are a usual site's, and are stretched to it.",
        f"""position part_id {_APPLIES} {_FACTORS} country_costs similar_costs country_mdape_pct warning
        country_first_year country_last_year protocol mape_pct mdape_pct coverage_80_pct final_warning""",
        key="position",
        required=f"part_id {_FACTORS}",
        references=_FROM_PART,
    ),
    Table(
        "model_cautions",
        "The warnings that go with a part's estimate for the sites that they apply to.",
        f"position part_id {_APPLIES} warning",
        key="position",
        required="part_id warning",
        references=_FROM_PART,
    ),
    Table(
        "turbine_guide",
        "The turbine suggested for a site: that of the first row whose limits it is within.",
        "position up_to_kw up_to_head_m turbine",
        key="position",
        required="turbine",
    ),
    Table(
        "model_versions",
        "Each stored version of the served models, and the decision on it.",
        "version served pinned outcome n seed data_hash reason",
        key="version",
        required="served pinned outcome n seed data_hash reason",
        may_be_empty=False,
    ),
    Table(
        "model_candidates",
        "The out-of-fold error of each part's method, and of the methods tried beside it.",
        "part_id method complexity protocol n mean_log_error mape_pct mdape_pct selected",
        key="part_id method",
        required="complexity protocol n mean_log_error mape_pct mdape_pct selected",
        references=_FROM_PART,
    ),
    Table(
        "error_breakdown",
        "The served models' and baselines' errors on unseen costs, by dataset, country and size class.",
        f"model_id scope protocol breakdown subset n {_WITH_INTERVALS} coverage_95_pct width_80_pct",
        key="model_id scope protocol breakdown subset",
        required="n mape_pct mdape_pct bias_pct",
        references={"model_id": "models.model_id"},
    ),
)
