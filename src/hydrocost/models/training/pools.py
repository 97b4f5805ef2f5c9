"""Sorts the evidence into pools, each the training data of one regression, and fits them."""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.training.design import EQUIPMENT, NO_REGION, USUAL_KW, WHOLE_PROJECT, Effects, Priors
from hydrocost.models.training.evidence import METHOD_VERSION, Evidence, hash_rows
from hydrocost.models.training.regression import Design, Floats, Mask, Posterior
from hydrocost.schemas.vocabulary import FINAL_BASES, TURBINES

NEPAL_EM = "nepal_em"
MAX_ROWS = 3_000
# A source's or country's own scatter outweighs the common one once it has this many costs.
_PRIOR_ROWS = 8
# Errors are taken to follow Student's t, so that a wild cost carries little weight.
FREEDOM = 5
_LEAST_NOISE = 0.02


def shuffle_projects(projects: pd.Series, seed: int) -> pd.Series:
    """Gives each row a random number that depends only on its project and the seed."""
    key = hashlib.sha256(str(seed).encode()).hexdigest()[:16]
    return pd.util.hash_pandas_object(projects, index=False, hash_key=key)


def _shrunk_means(values: Floats, group: NDArray[np.intp], groups: int, prior: Floats | float) -> Floats:
    """Averages the values of each group, together with _PRIOR_ROWS more that equal the prior."""
    sums, counts = np.bincount(group, values, groups), np.bincount(group, minlength=groups)
    return np.asarray((sums + _PRIOR_ROWS * prior) / (counts + _PRIOR_ROWS))


def _is_from(rows: pd.DataFrame, source_ids: Collection[str]) -> Mask:
    """Marks the rows of those sources. A revision is of both the sources that its two costs come from."""
    return np.asarray(rows[["source_id", "first_source_id"]].isin(source_ids).any(axis=1))


@dataclass(frozen=True)
class Fit:
    """The regression, fitted to some of a pool's rows."""

    posterior: Posterior
    # The studies' ln(final cost / budget), about which the posterior varies.
    overrun: float
    # The variance of one plant's cost about the curve, by place: of a budget, then of a final cost.
    noise: Floats

    def predict(self, design: Design, final: Mask) -> tuple[Floats, Floats]:
        """The mean and variance of ln(cost per kW)."""
        variance = self.posterior.variance(design) + self.noise[final.astype(int), design.group]
        return self.posterior.mean(design) + self.overrun * final, variance


@dataclass(frozen=True)
class Pool:
    """The training data of one regression: one scope's costs of all countries, and what else informs them.

    The countries are pooled, so that one with few costs borrows from its region and from the world. A remote
    source stands for no country, and so has a pool to itself.
    """

    scope: str
    costs: pd.DataFrame
    evidence: Evidence
    priors: Priors
    # Set for the pool of a remote source.
    remote_source: str | None = None

    @property
    def id(self) -> str:
        return ":".join(filter(None, [self.scope, self.remote_source]))

    @cached_property
    def gives_final(self) -> bool:
        return self.id == "whole_project" or bool(self.costs["is_final"].any())

    @cached_property
    def model_ids(self) -> dict[str | None, str]:
        """The id under which the pool answers for each country. The key None stands for all the others."""
        if self.scope != "electromechanical" or self.remote_source:
            return {None: self.scope}
        abroad = self.costs.loc[self.costs["country"] != "NPL", "project_id"].nunique()
        return {"NPL": NEPAL_EM, None: self.scope} if abroad >= MIN_PROJECTS_TO_FIT else {None: NEPAL_EM}

    @cached_property
    def rows(self) -> pd.DataFrame:
        """All that the regression is fitted to: the costs, then the published figures, then the revisions."""
        evidence, settings = self.evidence, self.evidence.settings
        revisions = evidence.revisions[evidence.revisions["first_year"] >= settings.earliest_year]
        revisions = revisions.assign(is_final=True, noise=self.priors.plant_overrun, capacity_kw=USUAL_KW)
        others = evidence.known(pd.concat([evidence.published.assign(is_final=False), revisions]))
        remote = _is_from(others, evidence.remote_sources)
        others = others[(others["scope"] == self.scope) & ~remote & (self.remote_source is None)]
        others = others[~self._is_stand_in_replaced(others)]
        costs = self.costs.assign(place=self.costs["country"], known_year=self.costs["price_year"])
        return pd.concat([costs, others], ignore_index=True)

    def _is_stand_in_replaced(self, figures: pd.DataFrame) -> Mask:
        """Marks the figures that stood in for real costs, of which their country now has enough."""
        replaced = np.zeros(len(figures), bool)
        for _, own in figures.reset_index(drop=True).groupby(["place", "stand_in_up_to_kw"]):
            country, most_kw = own.iloc[0][["place", "stand_in_up_to_kw"]]
            real = self.costs[(self.costs["country"] == country) & (self.costs["capacity_kw"] <= most_kw)]
            replaced[own.index] = real["project_id"].nunique() >= MIN_PROJECTS_TO_FIT
        return replaced

    @cached_property
    def hash(self) -> str:
        about = (
            self.id,
            hash_rows(self.rows),
            self.evidence.background_hash,
            self.evidence.stored_settings,
            self.evidence.own_policies,
            METHOD_VERSION,
        )
        return hashlib.sha256(repr(about).encode()).hexdigest()

    @cached_property
    def effects(self) -> Effects:
        places, whole = self.evidence.places, self.scope == "whole_project"
        regions = [*sorted(places.regions.dropna().unique()), NO_REGION] if whole else []
        stated = self.rows.groupby("source_id")["level_noise"].max()
        deviations = {str(name): own for name, own in stated.fillna(self.priors.source).items()}
        unpooled = self.evidence.settings.own_model_countries if whole else ()
        return Effects(self.priors, places, regions, deviations, () if whole else TURBINES, unpooled)

    @cached_property
    def design(self) -> Design:
        """The design matrix of `rows`.

        A revision gives the ratio of a final cost to a budget, so its row is the difference of their rows.
        """
        rows, design = self.rows, self.effects.design(self.rows)
        revised = rows["first_year"].notna().to_numpy()
        first = rows.assign(price_year=rows["first_year"], source_id=rows["first_source_id"], is_final=False)
        budgets = self.effects.design(first[revised])
        for name in ("shared", "own", "offset"):
            getattr(design, name)[revised] -= getattr(budgets, name)
        return design

    @cached_property
    def _columns(self) -> tuple[NDArray[Any], ...]:
        """Five arrays with an entry for each row.

        They are ln(cost), the noise that a published figure states, whether the cost is final, and codes for
        its source and its plant. The budgets and the final costs of one source or plant get different codes.
        """
        rows = self.rows
        noise, final = rows["noise"].to_numpy(float), rows["is_final"].to_numpy(bool)
        source, plant = (
            2 * pd.factorize(rows[name], use_na_sentinel=False)[0] + final
            for name in ("source_id", "project_id")
        )
        return np.log(rows["cost"].to_numpy(float)), noise, final, source, plant

    def fit(self, allowed: Mask, year: float = np.inf) -> Fit:
        """Fits the rows that `allowed` marks, with the studies of overruns that were known by that year."""
        target, stated, final, source, plant = (column[allowed] for column in self._columns)
        design, priors, real = self.design[allowed], self.priors, np.isnan(stated)
        studies = self.evidence.overruns.to_numpy(float)
        studies = studies[studies[:, 0] <= min(year, self.evidence.settings.latest_year), 1]
        overrun = float(studies.mean()) if len(studies) and self.scope == "whole_project" else 0.0
        target = target - overrun * final
        # A plant that several sources record counts once.
        share = np.where(real, 1 / np.bincount(plant, real).clip(1)[plant], 1)
        noise = np.where(real, priors.noise, stated) ** 2
        squares = (target - Posterior(design, target, share / noise).mean(design)) ** 2

        # A second pass weighs each source's costs of each country by their scatter in the first.
        bounded = np.minimum(squares, 9 * noise)[real]
        by_source = _shrunk_means(bounded, source[real], source.max(initial=0) + 1, priors.noise**2)
        places = len(self.evidence.places.regions) + 1
        cells, cell = np.unique(source[real] * places + design.group[real], return_inverse=True)
        noise[real] = _shrunk_means(bounded, cell, len(cells), by_source[cells // places])[cell]
        noise = np.maximum(noise, _LEAST_NOISE**2)
        robust = np.where(real, (FREEDOM + 1) / (FREEDOM + squares / noise), 1)
        posterior = Posterior(design, target, share * robust / noise)
        return Fit(posterior, overrun, self._noise_by_place(bounded, design.group[real], final[real], places))

    def _noise_by_place(self, squares: Floats, group: NDArray[np.intp], final: Mask, places: int) -> Floats:
        """Estimates the variance of a budget, and of a final cost, in each place from the squared errors."""
        # No country counts for more than a few costs here, or the largest would set the width for all.
        weights = np.minimum(1, 3 * _PRIOR_ROWS / np.bincount(group)[group])
        common = (weights @ squares + self.priors.noise**2) / (weights.sum() + 1)
        budgets = _shrunk_means(squares[~final], group[~final], places, common)
        finals = _shrunk_means(squares[final], group[final], places, budgets + self.priors.plant_overrun**2)
        return np.maximum([budgets, finals], _LEAST_NOISE**2)

    def predict(self, allowed: Mask, sites: Design, final: Mask, year: float = np.inf) -> Floats:
        """Predicts the mean and variance of each site's ln(cost per kW), from the rows that `allowed` marks.

        The rows of a local source are used only for sites in their own country.
        """
        local = allowed & self._is_local
        fit = self._whole_fit if allowed.all() and year == np.inf else self.fit(allowed & ~local, year)
        found = np.array(fit.predict(sites, final))
        for group in np.intersect1d(self.design.group[local], sites.group):
            own, theirs = sites.group == group, allowed & (~local | (self.design.group == group))
            found[:, own] = self.fit(theirs, year).predict(sites[own], final[own])
        return found

    def predict_from_all(self, sites: pd.DataFrame) -> Floats:
        """Predicts as the served model does, from all the rows. `sites` is as for `Effects.design`."""
        allowed, final = np.ones(len(self.rows), bool), sites["is_final"].to_numpy(bool)
        return self.predict(allowed, self.effects.design(sites), final)

    @cached_property
    def _whole_fit(self) -> Fit:
        return self.fit(~self._is_local)

    @cached_property
    def _is_local(self) -> Mask:
        return _is_from(self.rows, self.evidence.local_sources)


def _sample_costs(rows: pd.DataFrame) -> pd.DataFrame:
    """Draws a fixed sample from the sources in turn, so that a huge one crowds out no other."""
    if len(rows) > MAX_ROWS:
        turn = shuffle_projects(rows["project_id"], 0).groupby(rows["source_id"]).rank(method="first")
        rows = rows.loc[turn.sort_values(kind="stable").index[:MAX_ROWS].sort_values()]
    return rows.reset_index(drop=True)


def find_pools(evidence: Evidence) -> Iterator[Pool]:
    """Yields a pool for each scope with enough plants or published figures, and for each remote source."""
    settings, costs = evidence.settings, evidence.known(evidence.costs)
    costs = costs.assign(is_final=costs["basis"].isin(FINAL_BASES))[
        costs["price_year"] >= settings.earliest_year
    ]
    published = set(evidence.known(evidence.published)["scope"])
    remote = costs["source_id"].where(costs["source_id"].isin(evidence.remote_sources), "")
    for scope in sorted({*costs["scope"], *published} - {"unknown"}):
        priors = WHOLE_PROJECT if scope in ("whole_project", "civil") else EQUIPMENT
        if not evidence.places.signals[..., 2].any():
            # Without price levels, the currency's course is all that shows how local prices moved.
            priors = replace(priors, currency_lag=(0.6, 0.2))
        for source in sorted({"", *remote}):
            rows = costs[(costs["scope"] == scope) & (remote == source)]
            if rows["project_id"].nunique() >= MIN_PROJECTS_TO_FIT or (scope in published and not source):
                # Nothing but its own costs says how a remote source's prices lie or scatter.
                own = replace(priors, noise=0.7, size_slope=(0, 0.5), size_bend=0.15) if source else priors
                yield Pool(scope, _sample_costs(rows), evidence, own, source or None)
