"""The keys of a source.toml that say how its rows are used: in matching, the models, money and the report."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from hydrocost.raw import read_descriptors
from hydrocost.schemas.registry import INPUTS
from hydrocost.schemas.vocabulary import SCOPES
from hydrocost.settings import suggestion

if TYPE_CHECKING:
    import pandas as pd


def _require_benchmark_column(name: str) -> str:
    if name not in (known := INPUTS["benchmarks"].names):
        raise ValueError(f"benchmarks has no column {name!r}; {suggestion(name, known)}")
    return name


def _require_scope(name: str) -> str:
    if name not in SCOPES:
        raise ValueError(f"there is no scope {name!r}; {suggestion(name, SCOPES)}")
    return name


Text = Annotated[str, Field(min_length=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
# A column of `benchmarks` -> some of its values.
ValuesByColumn = dict[
    Annotated[str, AfterValidator(_require_benchmark_column)],
    Annotated[list[str | float], Field(min_length=1)],
]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Selection(_Section):
    """Some of a source's benchmarks: those with a value of each column of `keep`, and with none of `drop`."""

    # What an estimate or the report calls them.
    name: Text
    keep: ValuesByColumn = {}
    drop: ValuesByColumn = {}

    def select(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        for column, values in self.keep.items():
            rows = rows[rows[column].isin(values)]
        for column, values in self.drop.items():
            rows = rows[~rows[column].isin(values)]
        return rows


class PublishedFigures(_Section):
    """Averages or equations that train beside the costs. Standard deviations are of ln(cost per kW)."""

    name: Text
    # Of one figure about the true cost.
    noise: Annotated[Positive, Field(ge=0.01, le=10)] = 0.15
    # Of the level that all the figures share. By default that of any source of costs.
    level_noise: Annotated[Positive, Field(le=10)] | None = None
    # The figures drop out once their country has enough real plants of the scope, up to this capacity.
    stand_in_up_to_kw: Positive | None = None


class Benchmarks(PublishedFigures, Selection):
    # The size of plant that they are for. By default a usual one for each row's range of capacity.
    capacity_kw: Positive | None = None


class Sites(_Section):
    """A grid of sites: each of the capacities at each of the heads."""

    capacity_kw: list[Positive] = Field(min_length=1)
    head_m: list[Positive] = Field(min_length=1)


class Equations(PublishedFigures):
    # Equation id -> where the equation stands in for the costs that it was fitted to.
    sites: dict[str, Sites] = Field(min_length=1)


class QuoteShares(_Section):
    """The rows of `cost_shares` with which check-quote compares a micro-hydro quotation's sub-systems."""

    # Scope -> population.
    populations: dict[Annotated[str, AfterValidator(_require_scope)], str] = Field(min_length=1)
    warning: Text


class ModelPolicy(_Section):
    """The [model] section. Without it a source's costs train, and its other rows do not."""

    # The costs stand for no country, and have a model of their own.
    remote: bool = False
    # The costs inform only their own country.
    local: bool = False
    # What is said of the costs wherever they are shown or counted.
    caveat: Text | None = None
    # Other sources whose costs, with this one's, also make one dataset of `model_errors`.
    scored_with: list[str] = []
    # Shared by the editions of one publication. Of a plant or a place, only the latest edition trains.
    series: Text | None = None
    benchmarks: Benchmarks | None = None
    equations: Equations | None = None
    # The world's averages by size, which are scored beside the model of whole projects.
    baseline: Selection | None = None
    quote_shares: QuoteShares | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.remote and self.local:
            raise ValueError("local has no effect beside remote, whose costs inform no country")
        return self


class RatesPolicy(_Section):
    """The [rates] section, for exchange rates and price indices."""

    # Where sources give the same figure, the lowest rank wins.
    rank: int | None = Field(default=None, ge=0, le=1_000)
    # They are official rates, which `series_notes` may withhold as far from the market's.
    official: bool = False
    # Each series is given in its currency's latest unit, so the years before a change of unit are withheld.
    restated: bool = False


class ReportPolicy(_Section):
    """The [report] section."""

    # False leaves the benchmarks off the chart of costs, which hundreds of them would hide.
    chart_benchmarks: bool = True
    # False says that a plant's later cost in this source is another budget, and no revision of the first.
    revises_costs: bool = True
    # How the source's plants differ from others, said beside their overruns.
    overrun_bias: Text | None = None
    # The nomogram that is drawn from the source's equations.
    nomogram: Literal["small", "micro"] | None = None


class Policy(_Section):
    """All such keys. `Descriptor` adds those that say what the source is, and how it is read."""

    # A plant takes its id from its record of the lowest rank.
    match_rank: int | None = Field(default=None, ge=0, le=1_000)
    # Groups of row keys, each of one plant that this source or its series prints under several names.
    same_plants: list[Annotated[list[Text], Field(min_length=2)]] = []
    model: ModelPolicy = ModelPolicy()
    rates: RatesPolicy = RatesPolicy()
    report: ReportPolicy = ReportPolicy()


def read_packaged_policy(source_id: str) -> Policy:
    """Read the policy of the packaged descriptor of that id. Any other id has the defaults."""
    descriptor = read_descriptors().get(source_id, {})
    return Policy.model_validate({key: descriptor[key] for key in Policy.model_fields if key in descriptor})


def complete_policy(source_id: str, stated: Policy) -> Policy:
    """Fill the sections that a descriptor leaves out from the packaged descriptor of the same id."""
    own = {key: getattr(stated, key) for key in Policy.model_fields if key in stated.model_fields_set}
    return read_packaged_policy(source_id).model_copy(update=own)


def tabulate_policy(source_id: str, origin: str, stated: Policy) -> dict[str, Any]:
    """Give the columns of `sources` that carry a source's policy into the warehouse."""
    policy = complete_policy(source_id, stated)
    if "model" not in stated.model_fields_set:
        # A packaged caveat is true of the packaged rows, and not of a user's that only share their id.
        policy = policy.model_copy(update={"model": policy.model.model_copy(update={"caveat": None})})
    # Bundled plants come first and public ones next, so that a user's new table renames none of them.
    # Her own rates come before the bundled ones, since she supplies them to mend those.
    if origin == "bundled":
        match_rank, rate_rank = 0, 2
    else:
        is_public = "fetch" in read_descriptors().get(source_id, {})
        match_rank, rate_rank = 1 if is_public else 2, 1
    return {
        "match_rank": match_rank if policy.match_rank is None else policy.match_rank,
        "rate_rank": rate_rank if policy.rates.rank is None else policy.rates.rank,
        "official_rates": policy.rates.official,
        "restated_rates": policy.rates.restated,
        "policy": policy.model_dump_json(exclude_defaults=True),
    }
