"""Models, what they predict and how wrong they are."""

from hydrocost.schemas.declare import Field, Table
from hydrocost.schemas.vocabulary import EQUATION_STATUSES, PROTOCOLS

FIELDS = (
    Field("model_id", "text", "A served model, a baseline, a fitted power law or a published equation."),
    Field(
        "model_kind",
        "text",
        "Where the model comes from.",
        allowed=("served", "baseline", "fitted", "equation"),
    ),
    Field("ln_a", "number", "a in ln(US$ of the base year per kW) = a + b ln P + c ln H."),
    Field("capacity_exponent", "number", "b in that equation. The total cost goes as P to the power b + 1."),
    Field("head_exponent", "number", "c in that equation; NULL where the fit does not use head."),
    Field(
        "adjusted_r2_pct", "number", "Adjusted R² of the fit to ln(cost per kW), in sample, %.", at_most=100
    ),
    Field(
        "dataset_id",
        "text",
        "A source; source:slice for a part of one; or a set across sources, such as cdm+ppi or since_2013.",
    ),
    Field("protocol", "text", "Whether the model had seen the rows; only in_sample had.", allowed=PROTOCOLS),
    Field(
        "predicted_usd_real_per_kw", "number", "The model's cost per kW. An equation can give less than 0."
    ),
    Field("low_usd_real_per_kw", "number", "The low end of the 80% range; NULL when there is none."),
    Field("high_usd_real_per_kw", "number", "The high end of the 80% range; NULL when there is none."),
    Field("error_pct", "number", "100 × (predicted − actual) / actual."),
    Field("in_range", "boolean", "Whether capacity and head lie in the range that the model holds for."),
    Field("n_out_of_range", "integer", "Scored rows that lie outside the model's range.", at_least=0),
    Field("n_unscored", "integer", "Rows of the dataset that were not scored.", at_least=0),
    Field("mape_pct", "number", "Mean absolute error, % of the actual cost.", at_least=0),
    Field("mdape_pct", "number", "Median absolute error, % of the actual cost.", at_least=0),
    Field("bias_pct", "number", "Mean error, %: above 0 the model is too high."),
    Field("median_ratio", "number", "Median of predicted over actual cost."),
    Field(
        "mape_in_range_pct",
        "number",
        "mape_pct over the rows in range; NULL when there are none.",
        at_least=0,
    ),
    Field(
        "coverage_80_pct",
        "number",
        "Rows inside the model's 80% range, %; NULL when it gives none.",
        at_least=0,
        at_most=100,
    ),
)

_FROM_MODEL = {"model_id": "models.model_id"}

RELATIONS = (
    Table(
        "models",
        "Every model that is scored: those served, baselines, power laws and published equations.",
        """model_id model_kind description scope turbine fitted_on n formula ln_a capacity_exponent
        head_exponent adjusted_r2_pct base_year min_capacity_kw max_capacity_kw min_head_m max_head_m
        status""",
        key="model_id",
        required="model_kind description scope",
        overrides={"status": {"allowed": EQUATION_STATUSES}},
        may_be_empty=False,
    ),
    Table(
        "predictions",
        "Each model's cost for each scored row of each dataset, in US$ of the base year.",
        """model_id dataset_id protocol observation_id source_id scope usd_real_per_kw
        predicted_usd_real_per_kw low_usd_real_per_kw high_usd_real_per_kw error_pct in_range""",
        key="model_id dataset_id protocol observation_id",
        required="source_id scope usd_real_per_kw predicted_usd_real_per_kw error_pct in_range",
        references=_FROM_MODEL | {"observation_id": "costs.observation_id"},
        may_be_empty=False,
    ),
    Table(
        "model_errors",
        "The error of each model on each dataset of its scope.",
        """model_id dataset_id scope protocol n mape_pct mdape_pct bias_pct coverage_80_pct median_ratio
        n_out_of_range mape_in_range_pct n_unscored""",
        key="model_id dataset_id scope protocol",
        required="n mape_pct mdape_pct bias_pct median_ratio n_out_of_range n_unscored",
        references=_FROM_MODEL,
        may_be_empty=False,
    ),
    Table(
        "unscored_pairs",
        "The power laws, equations and datasets of the same scope that are not in model_errors, and why.",
        "model_id dataset_id scope reason",
        key="model_id dataset_id scope",
        required="reason",
        references=_FROM_MODEL,
    ),
)
