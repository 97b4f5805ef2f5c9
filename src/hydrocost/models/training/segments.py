"""Divides the costs into the populations that each get a model of their own."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrocost.models.candidates.base import Floats, features
from hydrocost.models.candidates.catalogue import Candidate, candidates_for
from hydrocost.models.scored_models import FOLDS, MIN_PROJECTS_TO_FIT
from hydrocost.models.served import Box
from hydrocost.models.training.evidence import Evidence

MICRO_KW = 100.0
NEPAL_EM = "nepal_em"
MAX_ROWS = 3_000
# Choosing inside the folds takes a fit for each pair of folds.
MAX_PROJECTS_FOR_LEAVE_ONE_OUT = 60


def _drawn(seed: int, name: str) -> bytes:
    return hashlib.sha256(f"{seed}:{name}".encode()).digest()


@dataclass(frozen=True)
class Segment:
    model_id: str
    label: str
    scope: str
    # The sites that it answers for, unless an earlier segment does.
    box: Box
    rows: pd.DataFrame = field(repr=False)
    evidence: Evidence = field(repr=False)

    @property
    def id(self) -> str:
        return f"{self.model_id}:{self.label}"

    @cached_property
    def X(self) -> Floats:
        return features(self.rows)

    @cached_property
    def y(self) -> Floats:
        return self.rows["cost"].to_numpy("float64")

    @property
    def protocol(self) -> str:
        few = self.rows["project_id"].nunique() <= MAX_PROJECTS_FOR_LEAVE_ONE_OUT
        return "leave_one_out" if few else "cross_validated"

    @cached_property
    def folds(self) -> NDArray[np.int64]:
        """Each row's fold, from 0. The costs of a project share one."""
        seed = self.evidence.settings.seed
        projects = sorted(self.rows["project_id"].unique(), key=lambda name: _drawn(seed, name))
        count = len(projects) if self.protocol == "leave_one_out" else FOLDS
        return self.rows["project_id"].map({name: at % count for at, name in enumerate(projects)}).to_numpy()

    @cached_property
    def candidates(self) -> list[Candidate]:
        evidence, sources = self.evidence, set(self.rows["source_id"])
        # An equation that was fitted to these costs has seen every fold.
        equations = [
            (equation, terms)
            for equation, terms in evidence.equations
            if equation.scope == self.scope and equation.fitted_on not in sources
        ]
        drift = {name: worth for name, worth in evidence.drift.items() if name == self.box.country}
        return candidates_for(self.X, equations, drift, evidence.settings.seed)

    def contains(self, rows: pd.DataFrame) -> pd.Series:
        return _inside(rows, self.scope, self.box)


def _inside(rows: pd.DataFrame, scope: str, box: Box) -> pd.Series:
    inside = rows["capacity_kw"].between(box.above_kw or 0, box.up_to_kw or np.inf, inclusive="right")
    inside &= rows["scope"] == scope
    return inside & (rows["country"] == box.country) if box.country else inside


def _sampled(rows: pd.DataFrame) -> pd.DataFrame:
    """A fixed sample that takes from the sources in turn, so that a huge one crowds out no other."""
    if len(rows) > MAX_ROWS:
        shuffled = rows.sort_values("project_id", key=lambda ids: ids.map(lambda name: _drawn(0, name).hex()))
        turn = shuffled.groupby("source_id").cumcount()
        rows = rows.loc[turn.sort_values(kind="stable").index[:MAX_ROWS].sort_values()]
    return rows.reset_index(drop=True)


def _populations(
    evidence: Evidence, costs: pd.DataFrame
) -> Iterator[tuple[str, str, str, Box, pd.DataFrame]]:
    settings = evidence.settings
    costs = costs[costs["price_year"] >= settings.earliest_year]
    is_local = costs["source_id"].isin(settings.local_sources)
    yield NEPAL_EM, "micro", "electromechanical", Box(country="NPL", up_to_kw=MICRO_KW), costs
    yield NEPAL_EM, "small", "electromechanical", Box(country="NPL", above_kw=MICRO_KW), costs
    own = {("whole_project", country) for country in settings.own_model_countries}
    own |= set(costs.loc[is_local, ["scope", "country"]].dropna().itertuples(index=False, name=None))
    for scope, country in sorted(own - {("electromechanical", "NPL")}):
        yield scope, country, scope, Box(country=country), costs
    for name, rows in costs[~is_local].groupby("scope"):
        scope = str(name)
        # Nepal's equipment has its own models, so a general one needs costs from elsewhere.
        abroad = rows.loc[rows["country"] != "NPL", "project_id"].nunique()
        if scope != "electromechanical" or abroad >= MIN_PROJECTS_TO_FIT:
            yield scope, "world", scope, Box(), rows


def segments_of(evidence: Evidence, costs: pd.DataFrame) -> list[Segment]:
    """Those with plants enough, in order of priority."""
    segments = []
    for model_id, label, scope, box, rows in _populations(evidence, costs):
        rows = rows[_inside(rows, scope, box)]
        if rows["project_id"].nunique() >= MIN_PROJECTS_TO_FIT:
            segments.append(Segment(model_id, label, scope, box, _sampled(rows), evidence))
    return segments


def answered_by(segment: Segment, segments: list[Segment]) -> NDArray[np.bool_]:
    """Which of the segment's rows no earlier segment answers for."""
    own = np.ones(len(segment.rows), dtype=bool)
    for earlier in segments[: [other.id for other in segments].index(segment.id)]:
        own &= ~earlier.contains(segment.rows).to_numpy(bool)
    return own
