"""Turns a pool into the parts that are served, with what each answer says of its evidence and its error."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.served import HIERARCHICAL, SIZE_EDGES_KW, Caution, Part, Range
from hydrocost.models.training.curves import export_terms
from hydrocost.models.training.metrics import EACH_COUNTRY, SINCE_2013, measure_errors
from hydrocost.models.training.pools import Pool
from hydrocost.models.training.protocols import END_SCORES, OUT_OF_FOLD
from hydrocost.models.training.published import make_range
from hydrocost.schemas.vocabulary import TURBINES

# A site this many times smaller or larger than all the evidence is refused.
REACH = 10
FEW_COSTS = 5
# A year this close to the evidence gets no warning.
YEARS_OF_GRACE = 3
_MIN_FORWARD_ERRORS = 50
# A missing type of turbine is warned of only if this share of the costs state theirs.
_SHARE_KNOWN = 0.8
# A capacity in the middle of each size class.
_MIDDLES_KW = (30, 300, 3_000, 30_000, 300_000)
_NO_FINAL_COST = (
    "No final cost from this country is known, so the final cost takes its overrun from other countries and "
    "from published studies of large dams."
)


def _format_power(kw: float) -> str:
    return f"{kw:,.4g} kW" if kw < 1000 else f"{kw / 1000:,.6g} MW"


def _name_published(pool: Pool, places: Iterable[str] | None = None) -> str:
    """Names the published figures that inform the pool, or only those for some places."""
    rows = pool.rows[len(pool.costs) :]
    rows = rows if places is None else rows[rows["place"].isin([*places])]
    return " and ".join(rows.sort_values("source_id")["name"].dropna().unique())


def _describe_evidence(pool: Pool) -> str:
    rows, published = pool.costs, _name_published(pool)
    if rows.empty:
        return f"No real cost; only {published}."
    counts = rows["source_id"].value_counts().sort_index()
    caveats = {name: f"; {policy.caveat}" for name, policy in pool.evidence.policies.items() if policy.caveat}
    sources = ", ".join(f"{name} ({count:,}{caveats.get(str(name), '')})" for name, count in counts.items())
    countries = rows["country"].dropna().unique()
    where = countries[0] if len(countries) == 1 else f"{len(countries)} countries"
    years = " to ".join(dict.fromkeys(str(int(year)) for year in rows["price_year"].agg(["min", "max"])))
    sizes = " to ".join(map(_format_power, rows["capacity_kw"].agg(["min", "max"])))
    also = f"; also {published}" if published else ""
    return f"{len(rows):,} costs in {where}, {sizes}, priced in {years}, from {sources}{also}."


def _warn_of_no_costs(pool: Pool, country: str | None) -> str:
    known = pool.costs["country"].dropna().unique()
    published = _name_published(pool, [*filter(None, [country]), *pool.effects.regions])
    text = "There is no cost from this country in the evidence"
    text += f", which all comes from {known[0]}" if len(known) == 1 else ""
    if published:
        return f"{text}. The level rests on {published}, and on other countries' costs. The range is widened."
    return f"{text}. The range is widened."


def _list_ranges(
    pool: Pool,
    countries: list[str],
    calibration: float,
    errors: dict[str, dict[str, Any]],
    medians: pd.Series,
) -> Iterator[Range]:
    """Yields a range for each size class, in each country that has evidence and once for all the others."""
    costs, final = pool.costs, pool.rows.loc[pool.rows["is_final"].astype(bool), "place"]
    places = [*sorted(set(countries) & set(pool.rows["place"].dropna())), None]
    sites = pd.MultiIndex.from_product([places, _MIDDLES_KW], names=["place", "capacity_kw"]).to_frame()
    blank: dict[str, Any] = {"head_m": np.nan, "turbine": None, "source_id": None, "is_final": False}
    _, variance = pool.predict_from_all(sites.assign(price_year=pool.evidence.money.base_year, **blank))
    spreads = iter(calibration * np.sqrt(variance))
    size = np.searchsorted(SIZE_EDGES_KW, costs["capacity_kw"].to_numpy(float))
    rows_of, year, with_final = costs.groupby("country").indices, costs["price_year"].to_numpy(), set(final)
    for country in places:
        own = rows_of.get(country, np.empty(0, int))
        no_costs = None if len(own) else _warn_of_no_costs(pool, country)
        for number, (above_kw, up_to_kw) in enumerate(pairwise([None, *SIZE_EDGES_KW, None])):
            similar, warning = int((size[own] == number).sum()), no_costs
            if len(own) and similar < FEW_COSTS:
                warning = (
                    f"The evidence is thin: {similar} of {len(own):,} costs from {country} are this size."
                )
            # No error is claimed for a size that no real cost has tested.
            measured = errors["known" if len(own) >= FEW_COSTS else "unknown"] if number in size else {}
            yield replace(
                make_range(next(spreads) * END_SCORES),
                country=country,
                above_kw=above_kw,
                up_to_kw=up_to_kw,
                country_costs=len(own),
                similar_costs=similar,
                country_first_year=int(year[own].min()) if len(own) else None,
                country_last_year=int(year[own].max()) if len(own) else None,
                country_mdape_pct=medians.get(country) if measured else None,
                warning=warning,
                final_warning=_NO_FINAL_COST if pool.gives_final and country not in with_final else None,
                **measured,
            )


def _list_cautions(pool: Pool) -> Iterator[Caution]:
    rows, published = pool.costs, _name_published(pool)
    beyond = "This is an extrapolation, and the range is widened."
    if published and pool.scope != "whole_project":
        beyond = f"The curve there is led by {published}, and the range is widened."
    least, most = map(float, rows["capacity_kw"].agg(["min", "max"]))
    yield Caution(
        up_to_kw=math.nextafter(least, 0), warning=f"There are no data below {_format_power(least)}. {beyond}"
    )
    yield Caution(above_kw=most, warning=f"There are no data above {_format_power(most)}. {beyond}")
    if rows["head_m"].count() >= MIN_PROJECTS_TO_FIT:
        low, high = map(float, rows["head_m"].agg(["min", "max"]))
        outside = f"The head lies outside the evidence, which spans {low:.0f} to {high:.0f} m. {beyond}"
        yield Caution(up_to_head_m=math.nextafter(low, 0), warning=outside)
        yield Caution(above_head_m=high, warning=outside)
    if rows["turbine"].notna().mean() >= _SHARE_KNOWN:
        for turbine in sorted(set(TURBINES) - set(pool.rows["turbine"])):
            yield Caution(turbine=turbine, warning=f"No cost in the evidence is for turbine type {turbine}.")
    first = int(rows["price_year"].min())
    yield Caution(up_to_year=first - YEARS_OF_GRACE - 1, warning=f"The evidence begins only in {first}.")
    for country, last in rows.groupby("country")["price_year"].max().items():
        warning = (
            f"The newest cost from {country} is of {last:.0f}; the range is widened for the years since."
        )
        yield Caution(country=str(country), after_year=int(last) + YEARS_OF_GRACE, warning=warning)
    if (rows["price_year_min"] < rows["price_year_max"]).mean() > 0.5:
        yield Caution(
            warning="Most costs behind this model have only a span of price years, and one is assumed."
        )
    if pool.remote_source:
        yield Caution(
            warning=f"The evidence is {pool.remote_source} alone, which stands for no whole country."
        )


def build_parts(
    pool: Pool, held_out: pd.DataFrame, calibration: float
) -> Iterator[tuple[Part, pd.DataFrame]]:
    """Yields the pool's parts with their terms, in the order in which they are tried for a site.

    `held_out` has the pool's predictions of unseen costs, by dataset.
    """
    sizes = pool.rows.loc[pool.rows["first_year"].isna(), "capacity_kw"]
    least, most, base_year = float(sizes.min()), float(sizes.max()), pool.evidence.money.base_year
    world = pool.scope == "whole_project" and not pool.remote_source
    # For any other pool, too little is known to tell apart the countries that have no evidence.
    named = {*pool.rows["place"].dropna(), *(pool.evidence.places.regions.index if world else ())}
    for only, model_id in pool.model_ids.items():
        countries = [only] if only else sorted(named - set(pool.evidence.places.regions.dropna()))
        rows = held_out[held_out["model_id"] == model_id]
        known = rows[rows["dataset_id"] == SINCE_2013]
        if len(known) < _MIN_FORWARD_ERRORS:
            folded = rows["protocol"].isin(OUT_OF_FOLD)
            known = rows[folded & (rows["dataset_id"] == rows["source_id"])]
        errors = {
            "known": measure_errors(known),
            "unknown": measure_errors(rows[rows["dataset_id"] == EACH_COUNTRY]),
        }
        by_country = (100 * (known["ratio"].astype(float) - 1).abs()).groupby(known["country"])
        medians = by_country.median()[by_country.size() >= MIN_PROJECTS_TO_FIT]
        part = Part(
            part_id=pool.id if pool.remote_source else f"{model_id}:pooled",
            model_id=model_id,
            scope=pool.scope,
            country=only,
            above_kw=least / REACH,
            up_to_kw=most * REACH,
            on_request=bool(pool.remote_source),
            method=HIERARCHICAL,
            gives_final=pool.gives_final,
            base_year=base_year,
            trained_on=_describe_evidence(pool),
            n=len(pool.costs),
            min_capacity_kw=least,
            max_capacity_kw=most,
            ranges=tuple(_list_ranges(pool, countries, calibration, errors, medians)),
            cautions=tuple(_list_cautions(pool)) if len(pool.costs) else (),
            **errors["known"],
        )
        yield part, export_terms(pool, countries, calibration).assign(part_id=part.part_id)
    if not pool.remote_source:
        refusal = (
            f"There is no evidence for the {pool.scope} cost of this site: it is more than {REACH} times "
            f"smaller or larger than the plants that could speak for it (they span {_format_power(least)} "
            f"to {_format_power(most)}). Check the unit, or load such costs with `hydrocost add` or `fetch`."
        )
        where: dict[str, Any] = {"model_id": model_id, "scope": pool.scope, "base_year": base_year}
        yield Part(part_id=f"{pool.scope}:beyond", refusal=refusal, **where), pd.DataFrame()
