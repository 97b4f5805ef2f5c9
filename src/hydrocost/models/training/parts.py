"""Turns each segment's selection into the parts that are served, with their ranges and warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from hydrocost.models.candidates.additive import AdditiveRegressor, PolynomialRegressor
from hydrocost.models.candidates.base import FLOW, HEAD
from hydrocost.models.served import Caution, Part, Range
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.published import butchers_parts, range_of
from hydrocost.models.training.ranges import SIZE_EDGES_KW, Calibration, calibrate
from hydrocost.models.training.segments import NEPAL_EM
from hydrocost.models.training.selection import Selection
from hydrocost.schemas.vocabulary import TURBINES

# A site this many times smaller or larger than all the evidence is refused.
REACH = 10
FEW_COSTS = 5
YEARS_OF_GRACE = 3
_SHARE_KNOWN = 0.8
_SOURCE_NOTES = {"press_reports": "model-collected, unchecked", "alaska": "studies of remote Alaskan sites"}


def power(kw: float) -> str:
    return f"{kw:,.4g} kW" if kw < 1000 else f"{kw / 1000:,.6g} MW"


def _just_below(limit: float) -> float:
    return math.nextafter(limit, 0)


def _description(rows: pd.DataFrame) -> str:
    sources = ", ".join(
        f"{name} ({count:,}{'; ' + _SOURCE_NOTES[name] if name in _SOURCE_NOTES else ''})"
        for name, count in ((str(name), len(own)) for name, own in rows.groupby("source_id"))
    )
    countries = rows["country"].dropna().unique()
    where = countries[0] if len(countries) == 1 else f"{len(countries)} countries"
    years = " to ".join(dict.fromkeys(str(int(year)) for year in rows["price_year"].agg(["min", "max"])))
    sizes = " to ".join(map(power, rows["capacity_kw"].agg(["min", "max"])))
    return f"{len(rows):,} costs in {where}, {sizes}, priced in {years}, from {sources}."


def _ranges(calibration: Calibration, only: str | None) -> Iterator[Range]:
    names = [np.base_repr(int(code), 36) for code in calibration.countries]
    abroad = "There is no cost from this country in the evidence"
    abroad += f", which all comes from {names[0]}" if len(names) == 1 else ""
    for country, counts, ends in zip([*names, None], calibration.counts, calibration.ends, strict=True):
        if only and country != only:
            continue
        for size, (above_kw, up_to_kw) in enumerate(pairwise([None, *SIZE_EDGES_KW, None])):
            warning = None
            if country is None:
                warning = f"{abroad}. The range is widened, and the measured error may not hold here."
            elif counts[size] < FEW_COSTS:
                warning = (
                    f"The evidence is thin: {counts[size]} of the model's {counts.sum():,} costs from "
                    f"{country} are of this size class. The range is widened."
                )
            yield replace(
                range_of(ends[size]),
                country=country,
                above_kw=above_kw,
                up_to_kw=up_to_kw,
                country_costs=int(counts.sum()),
                similar_costs=int(counts[size]),
                warning=warning,
            )


def _site_cautions(rows: pd.DataFrame, floor_kw: float | None) -> Iterator[Caution]:
    least, most = map(float, rows["capacity_kw"].agg(["min", "max"]))
    beyond = "This is an extrapolation, and the range is widened."
    gap = f"between {power(floor_kw)} and {power(least)}" if floor_kw else f"below {power(least)}"
    yield Caution(up_to_kw=_just_below(least), warning=f"There are no data {gap}. {beyond}")
    yield Caution(above_kw=most, warning=f"There are no data above {power(most)}. {beyond}")
    if rows["head_m"].notna().mean() >= _SHARE_KNOWN:
        low, high = map(float, rows["head_m"].agg(["min", "max"]))
        outside = f"The head lies outside the evidence, which spans {low:.0f} to {high:.0f} m."
        yield Caution(up_to_head_m=_just_below(low), warning=outside)
        yield Caution(above_head_m=high, warning=outside)
    if rows["turbine"].notna().mean() >= _SHARE_KNOWN:
        for turbine in sorted(set(TURBINES) - set(rows["turbine"])):
            yield Caution(turbine=turbine, warning=f"No cost in the evidence is for turbine type {turbine}.")


def _year_cautions(rows: pd.DataFrame, evidence: Evidence) -> Iterator[Caution]:
    first = int(rows["price_year_min"].fillna(rows["price_year"]).min())
    yield Caution(up_to_year=first - YEARS_OF_GRACE - 1, warning=f"The evidence begins only in {first}.")
    for country, last in (
        rows["price_year_max"].fillna(rows["price_year"]).groupby(rows["country"]).max().items()
    ):
        warning = f"The newest cost from {country} is of {last:.0f}; local prices may have moved since."
        yield Caution(country=str(country), after_year=int(last) + YEARS_OF_GRACE, warning=warning)

    spans = rows[["price_year_min", "price_year", "price_year_max"]].dropna().value_counts()
    if len(spans) and spans.iloc[0] > len(rows) / 2:
        early, assumed, late = map(int, spans.index[0])
        if early < late and {early, late} <= evidence.money.us_cpi.keys():
            start, middle, end = (evidence.money.cpi(year).value for year in (early, assumed, late))
            yield Caution(
                warning=f"The costs behind this model date from {early} to {late}, and {assumed} is assumed. "
                f"Were they all of {early} the estimate would be {middle / start - 1:.0%} higher, and of "
                f"{late}, {1 - middle / end:.0%} lower. The range leaves this out."
            )


def _fitted_part(selection: Selection, method: str, everywhere: bool) -> Part:
    segment, trial = selection.segment, selection.trials[method]
    box, known, candidate = segment.box, ~np.isnan(trial.errors), trial.candidate
    rows, calibration = segment.rows[known], calibrate(segment.X[known], trial.errors[known])
    least, most = float(calibration.least_kw), float(calibration.most_kw)
    above_kw, up_to_kw = box.above_kw or least / REACH, box.up_to_kw or most * REACH
    if isinstance(candidate.estimator, AdditiveRegressor | PolynomialRegressor):
        # A fitted sum of powers goes wild beyond its data, where the capacity-only part takes over.
        above_kw, up_to_kw = _just_below(least), most
    country = None if everywhere else box.country
    cautions = [*_site_cautions(rows, box.above_kw), *_year_cautions(rows, segment.evidence)]
    if local := sorted(set(rows["source_id"]) & set(segment.evidence.settings.local_sources)):
        named = ", ".join(
            f"{name} ({_SOURCE_NOTES[name]})" if name in _SOURCE_NOTES else name for name in local
        )
        cautions.append(
            Caution(warning=f"The evidence is {named}, which may not stand for the whole country.")
        )
    return Part(
        part_id=segment.id if method == selection.method else f"{segment.id}:capacity_alone",
        model_id=segment.model_id,
        scope=segment.scope,
        country=country,
        above_kw=above_kw,
        up_to_kw=up_to_kw,
        needs_head=HEAD in candidate.needs,
        needs_flow=FLOW in candidate.needs,
        method=method,
        link=candidate.estimator.link,
        base_year=segment.evidence.money.base_year,
        trained_on=_description(rows),
        n=len(rows),
        min_capacity_kw=least,
        max_capacity_kw=most,
        terms=trial.terms,
        ranges=tuple(_ranges(calibration, country)),
        cautions=tuple(cautions),
    )


def parts_of(evidence: Evidence, selections: Sequence[Selection]) -> list[Part]:
    """In order of priority, ending in the refusals."""
    segments = {selection.segment.id for selection in selections}
    nepal_everywhere = "electromechanical:world" not in segments
    parts = [] if f"{NEPAL_EM}:micro" in segments else butchers_parts(evidence, nepal_everywhere)
    for selection in selections:
        everywhere = nepal_everywhere and selection.segment.model_id == NEPAL_EM
        methods = dict.fromkeys([selection.method, selection.fallback])
        parts += [_fitted_part(selection, method, everywhere) for method in methods]
    for scope in dict.fromkeys(selection.segment.scope for selection in selections):
        own = [selection.segment for selection in selections if selection.segment.scope == scope]
        sizes = pd.concat([segment.rows["capacity_kw"] for segment in own])
        refusal = (
            f"There is no evidence for the {scope} cost of this site: it is more than {REACH} times smaller "
            f"or larger than the plants that could speak for it (all costs span {power(sizes.min())} to "
            f"{power(sizes.max())}). Check the unit, or load such costs with `hydrocost add` or `fetch`."
        )
        base_year, model_id = evidence.money.base_year, own[-1].model_id
        parts.append(
            Part(
                part_id=f"{scope}:beyond",
                model_id=model_id,
                scope=scope,
                base_year=base_year,
                refusal=refusal,
            )
        )
    return parts
