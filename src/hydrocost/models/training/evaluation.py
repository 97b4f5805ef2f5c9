"""Predictions for costs that the predicting model never saw, as multiples of the actual cost."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrocost.membership import isin
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.served import NoEvidenceError, Part, answer
from hydrocost.models.sites import Site
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.parts import parts_of
from hydrocost.models.training.segments import answered_by, segments_of
from hydrocost.models.training.selection import Selection, outer_results, select
from hydrocost.parallel import parallel_map

IRENA = "irena_average"
ENDS = ["low_95", "low_80", "high_80", "high_95"]
ABOUT_THE_COST = ["observation_id", "source_id", "scope", "country", "turbine", "capacity_kw"]
COLUMNS = ["model_id", "protocol", *ABOUT_THE_COST, "ratio", *ENDS, "in_range"]
MAX_SOURCES_HELD_OUT = 6
MAX_ROWS_PREDICTED = 2_000


def median_id(model_id: str) -> str:
    return f"training_median:{model_id}"


def joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame.reindex(columns=COLUMNS) for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=COLUMNS)


def in_folds(selections: Sequence[Selection]) -> Iterator[pd.DataFrame]:
    """Each cost by the segment that answers for it, and by the baselines in the same folds."""
    segments = [selection.segment for selection in selections]
    for selection in selections:
        segment = selection.segment
        own, y, folds = answered_by(segment, segments), segment.y, segment.folds
        rows = segment.rows[ABOUT_THE_COST].assign(protocol=segment.protocol, in_range=True)
        yield rows.drop(columns="in_range").join(selection.outer).assign(model_id=segment.model_id)[own]
        medians = np.array([np.median(y[folds != fold]) for fold in range(folds.max() + 1)])
        yield rows.assign(model_id=median_id(segment.model_id), ratio=medians[folds] / y)[own]
        if segment.scope == "whole_project" and segment.evidence.world_averages:
            limits, averages = np.array(segment.evidence.world_averages).T
            average = averages[np.searchsorted(limits[:-1], rows["capacity_kw"])]
            yield rows.assign(model_id=IRENA, protocol="unseen", ratio=average / y)[own]


def served_for(parts: Sequence[Part], costs: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    """What `estimate` gives for these costs, each in its own year. A site that it refuses is left out."""
    found, money = [], evidence.money
    costs = costs.head(MAX_ROWS_PREDICTED)
    for row in costs.astype(object).where(costs.notna(), None).to_dict("records"):
        site = Site(
            *(row[name] for name in ("capacity_kw", "country", "scope", "head_m", "flow_m3s", "turbine"))
        )
        try:
            served = answer(parts, site, int(row["price_year"]))
        except NoEvidenceError:
            continue
        inflation = money.cpi(money.base_year).value / money.cpi(served.part.base_year).value
        ratio = served.usd_per_kw * inflation / row["cost"]
        found.append(
            row
            | {name: ratio * factor for name, factor in zip(ENDS, served.factors, strict=True)}
            | {"model_id": served.part.model_id, "protocol": "unseen", "ratio": ratio}
            | {"in_range": served.part.distance_beyond_evidence(site.capacity_kw) == 0}
        )
    return pd.DataFrame(found, columns=COLUMNS)


def sources_held_out(evidence: Evidence, selections: Sequence[Selection]) -> list[pd.DataFrame]:
    """Each large source by models chosen and fitted without it, and without its plants in other sources."""
    if not selections:
        return []
    used = pd.concat([selection.segment.rows for selection in selections]).drop_duplicates("observation_id")
    sizes = used.groupby("source_id").size().sort_values(ascending=False, kind="stable")
    chosen = {(s.segment.id, tuple(s.segment.rows["observation_id"])): s for s in selections}

    def held_out(source_id: str) -> pd.DataFrame:
        held = used[used["source_id"] == source_id]
        rest = evidence.costs[
            (evidence.costs["source_id"] != source_id)
            & ~isin(evidence.costs["project_id"], held["project_id"])
        ]
        without = [
            chosen.get((segment.id, tuple(segment.rows["observation_id"]))) or select(segment, nested=False)
            for segment in segments_of(evidence, rest[rest["scope"].isin(held["scope"])])
        ]
        return served_for(parts_of(evidence, without), held, evidence)

    return parallel_map(held_out, sizes[sizes >= MIN_PROJECTS_TO_FIT].index[:MAX_SOURCES_HELD_OUT])


def with_errors(part: Part, selections: Sequence[Selection]) -> Part:
    """The part with the error of its segment's whole procedure, overall and by country."""
    selection = next(
        (s for s in selections if part.part_id.removesuffix(":capacity_alone") == s.segment.id), None
    )
    if selection is None or part.refusal:
        return part
    segment = selection.segment
    results = (
        selection.outer if part.method == selection.method else outer_results(selection, capacity_alone=True)
    )
    own = answered_by(segment, [other.segment for other in selections])
    results = results[own] if own.sum() >= MIN_PROJECTS_TO_FIT else results
    errors = 100 * (results["ratio"] - 1).abs()
    by_country = errors.groupby(segment.rows["country"]).agg(["median", "size"])
    medians = by_country.loc[by_country["size"] >= MIN_PROJECTS_TO_FIT, "median"].to_dict()
    return replace(
        part,
        protocol=segment.protocol,
        mape_pct=float(errors.mean()),
        mdape_pct=float(errors.median()),
        coverage_80_pct=100 * float(((results["low_80"] <= 1) & (results["high_80"] >= 1)).mean()),
        ranges=tuple(replace(cell, country_mdape_pct=medians.get(cell.country)) for cell in part.ranges),
    )
