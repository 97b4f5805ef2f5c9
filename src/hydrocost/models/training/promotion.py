"""Whether a challenger may replace the champion.

What is judged is the new costs. The champion stands for today's method on the costs that it knew: were it
refitted on the new ones too, bad ones would spoil both alike and pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrocost.membership import isin
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.versions import Version, train

# Worse means a loss that is higher by this share, and by this many standard errors: many groups are tried.
_TOLERANCES, _Z = {"mean log error": 0.1, "interval score": 0.25}, 3.0
_TESTS = {"forward": "forward", "cross_validated": "out-of-fold", "leave_one_out": "out-of-fold"}
# In logarithms. A cost that has moved further than the first is a new one; exchange rates revise by less.
_CHANGED, _UNCHANGED = 0.2, 0.001


@dataclass(frozen=True)
class Decision:
    promoted: bool
    reason: str


def _compute_losses(version: Version, costs: pd.DataFrame) -> pd.DataFrame:
    rows = version.predictions.dropna(subset="low_80")
    error, low, high = np.log(rows[["ratio", "low_80", "high_80"]].to_numpy(float)).T
    # The interval score of Gneiting and Raftery (2007) for an 80% range.
    losses = np.abs(error), high - low + 10 * (np.maximum(low, 0) + np.maximum(-high, 0))
    rows = rows.assign(test=rows["protocol"].map(_TESTS), **dict(zip(_TOLERANCES, losses, strict=True)))
    return (
        rows[["observation_id", "test", *_TOLERANCES]]
        .dropna()
        .merge(costs[["observation_id", "scope", "country"]])
    )


def _compare_errors(champion: Version, challenger: Version, costs: pd.DataFrame) -> Iterator[Decision]:
    """On the costs that both have predicted: in each scope, and in each of its countries."""
    pairs = _compute_losses(champion, costs).merge(
        _compute_losses(challenger, costs),
        on=["observation_id", "test", "scope", "country"],
        suffixes=("", " new"),
    )
    pairs = pd.concat([pairs.assign(country="all countries"), pairs])
    for measure, tolerance in _TOLERANCES.items():
        groups = pairs.assign(rise=pairs[f"{measure} new"] - pairs[measure]).groupby(
            ["scope", "country", "test"]
        )
        figures = groups.agg(
            n=("rise", "size"), old=(measure, "mean"), rise=("rise", "mean"), noise=("rise", "sem")
        )
        for scope, country, test, n, old, rise, noise in figures.reset_index().to_numpy():
            worse = n >= MIN_PROJECTS_TO_FIT and rise > max(_Z * noise, tolerance * old)
            if worse or (country, measure) == ("all countries", "mean log error"):
                text = f"{scope} in {country}: {test} {measure} {old + rise:.3f}"
                yield Decision(not worse, f"{text} against the champion's {old:.3f}, on {n:,} costs")


def _check_new_costs(
    champion: Version, evidence: Evidence, known: pd.DataFrame, new: pd.DataFrame
) -> Iterator[Decision]:
    """A model can shrug off bad costs in its errors on the old ones, while they move today's estimate."""
    plants = known.groupby(["scope", "country"], as_index=False)["project_id"].nunique()
    new = new[~new["source_id"].isin(evidence.remote_sources)]
    new = new.merge(plants.loc[plants["project_id"] >= MIN_PROJECTS_TO_FIT, ["scope", "country"]])
    keys = ["source_id", "scope", "country"]
    rows = champion.predict(new.groupby(keys).head(100), evidence.money, "unseen").merge(new)
    for (source, scope, country), own in rows[rows["in_range"].astype(bool)].groupby(keys):
        outside = ((own["low_95"] > 1) | (own["high_95"] < 1)).sum()
        if len(own) >= MIN_PROJECTS_TO_FIT and outside > len(own) / 2:
            text = f"{outside} of {len(own)} costs of {source} lie outside the champion's 95% range"
            yield Decision(False, f"{scope} in {country}: {text}")


def decide(evidence: Evidence, champion: Version, challenger: Version) -> Decision:
    costs = evidence.costs[isin(evidence.costs["observation_id"], list(challenger.costs))]
    stored = pd.Series(champion.costs, dtype=float)
    moved = np.abs(np.log(costs["cost"] / stored.reindex(costs["observation_id"]).to_numpy()))
    is_known = isin(costs["observation_id"], list(champion.costs)) & ~(moved > _CHANGED)
    known, new = costs[is_known], costs[~is_known]
    if new.empty:
        return Decision(
            True, "No cost is new: the version follows changed settings, methods or other figures."
        )
    same = (champion.method_version, champion.settings) == (challenger.method_version, challenger.settings)
    if not (same and (moved <= _UNCHANGED).sum() == len(champion.costs)):
        with_new = evidence.revisions[["first_observation_id", "last_observation_id"]].isin(
            {*new["observation_id"]}
        )
        champion = train(
            replace(evidence, costs=known, revisions=evidence.revisions[~with_new.any(axis=1)]), champion
        )
    findings = [
        *_compare_errors(champion, challenger, known),
        *_check_new_costs(champion, evidence, known, new),
    ]
    if worse := [finding.reason for finding in findings if not finding.promoted]:
        added = ", ".join(sorted(set(new["source_id"])))
        return Decision(
            False, f"Worse than the champion, after new costs from {added}. {'; '.join(worse[:4])}."
        )
    details = "; ".join(finding.reason for finding in findings) or "No comparison tells the two apart"
    return Decision(True, f"No worse than the champion, beyond noise. {details}.")
