"""What publications give besides the costs of single plants."""

from hydrocost.schemas.catalogue.money import CONVERSION, PRICE_YEAR_RULE
from hydrocost.schemas.catalogue.provenance import FROM_SOURCE
from hydrocost.schemas.declare import Field, Rule, Table

FIELDS = (
    Field("benchmark", "text", "What the figure is the cost of."),
    Field("unit", "text", "What the figure is measured in, or is the cost of one of, such as 'per kW'."),
    Field("statistic", "text", "What kind of figure it is, such as a mean or a range of percentiles."),
    Field("amount_low", "money", "The low end of the printed range, in `currency`.", above=0),
    Field("amount_high", "money", "The high end of the printed range, in `currency`.", above=0),
    Field("amount_sd", "money", "The printed standard deviation, in `currency`.", above=0),
    Field("usd_real_low", "number", "amount_low in US$ of the base year.", above=0),
    Field("usd_real_high", "number", "amount_high in US$ of the base year.", above=0),
    Field("min_capacity_kw", "power", "The smallest capacity that it holds for, kW.", at_least=0),
    Field("max_capacity_kw", "power", "The largest capacity that it holds for, kW.", above=0),
    Field("benchmark_region", "text", "The region or country that it covers, in the publisher's words."),
    Field("size_class", "text", "The class of plant that it covers, in the publisher's words."),
    Field("period_start", "year", "The first year of the plants that it covers."),
    Field("period_end", "year", "The last year of the plants that it covers."),
    Field("n", "integer", "How many plants or sites it rests on.", at_least=0),
    Field("population", "text", "The plants that the figure describes."),
    Field("variable", "text", "The site detail that is set against overall cost."),
    Field("correlation", "number", "Pearson's linear correlation coefficient.", at_least=-1, at_most=1),
    Field("p_value", "number", "The significance of the correlation.", at_least=0, at_most=1),
    Field("parameter", "text", "What is assumed."),
    Field("figure", "number", "The number printed; the low end where figure_high is given."),
    Field("figure_high", "number", "The high end of the printed range."),
    Field("table_id", "text", "The table within its source."),
    Field("row_label", "text", "The row of the printed table."),
    Field("column_label", "text", "The column of the printed table."),
    Field("activity", "text", "The kind of work."),
    Field("fiscal_year", "text", "Nepal's fiscal year, from mid-July, as printed."),
    Field("ending_year", "year", "The calendar year in which the fiscal year ends."),
    Field("aim", "number", "The year's target, in `unit`.", at_least=0),
    Field("completed", "number", "What was completed, in `unit`.", at_least=0),
    Field("potential_mw", "number", "Small hydro potential, MW.", at_least=0),
    Field("installed_mw", "number", "Small hydro installed, MW.", at_least=0),
    Field("untapped_mw", "number", "Small hydro yet to be built, MW.", at_least=0),
    Field(
        "emission_factor_t_per_mwh",
        "number",
        "The grid's emission factor, t CO2 per MWh.",
        at_least=0,
        at_most=2,
    ),
)

CAPACITY_RANGE_RULE = Rule(
    "max_capacity_kw",
    "is below min_capacity_kw",
    lambda rows: rows["max_capacity_kw"] < rows["min_capacity_kw"],
)

_BENCHMARK = """source_id source_ref benchmark unit statistic amount amount_low amount_high amount_sd currency
    price_year price_year_basis scope country turbine min_capacity_kw max_capacity_kw n note"""
_COVERAGE = "benchmark_region size_class period_start period_end plant_type head_m"

_AS_STAGED = (
    Table(
        "cost_shares",
        "Published shares of total cost by component.",
        "source_id source_ref population component share_pct country note",
        required="source_id source_ref population component",
        references=FROM_SOURCE,
    ),
    Table(
        "cost_correlations",
        "Published linear correlations between overall cost and site details.",
        "source_id source_ref turbine variable correlation p_value n",
        required="source_id source_ref variable correlation",
        references=FROM_SOURCE,
    ),
    Table(
        "assumptions",
        "Published economic assumptions and rules of thumb.",
        "source_id source_ref parameter figure figure_high unit note",
        key="source_id parameter",
        required="source_ref figure unit",
        references=FROM_SOURCE,
    ),
    Table(
        "aepc_progress",
        "Yearly aims and completions of Nepal's Alternative Energy Promotion Centre.",
        "source_id source_ref activity unit fiscal_year ending_year aim completed",
        key="source_id activity fiscal_year",
        required="source_ref unit ending_year",
        references=FROM_SOURCE,
    ),
    Table(
        "state_potential",
        "Small hydro potential and the grid's emission factor, by state.",
        """source_id source_ref country province potential_mw installed_mw untapped_mw
        emission_factor_t_per_mwh""",
        key="source_id province",
        required="source_ref potential_mw installed_mw untapped_mw",
        references=FROM_SOURCE,
    ),
    Table(
        "printed_figures",
        "Results that publications print, one cell a row. replications sets them against ours.",
        "source_id source_ref table_id row_label column_label figure value_as_printed",
        key="source_id table_id row_label column_label",
        required="source_ref figure",
        references=FROM_SOURCE,
    ),
)

INPUTS = (
    *_AS_STAGED,
    Table(
        "benchmarks",
        "Published averages, ranges and prices.",
        f"{_BENCHMARK} {_COVERAGE} stated_units_per_usd",
        required="source_id source_ref benchmark unit price_year_basis",
        rules=(
            PRICE_YEAR_RULE,
            CAPACITY_RANGE_RULE,
            Rule("amount_high", "is below amount_low", lambda rows: rows["amount_high"] < rows["amount_low"]),
        ),
    ),
)
RELATIONS = (
    *_AS_STAGED,
    Table(
        "benchmarks",
        "Published averages, ranges and prices that are not the cost of one plant. Never counted as plants.",
        f"{_BENCHMARK} usd_real usd_real_low usd_real_high {CONVERSION} {_COVERAGE}",
        required="source_id source_ref benchmark unit price_year_basis",
        references=FROM_SOURCE,
    ),
)
