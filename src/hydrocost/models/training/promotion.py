"""Whether a challenger may replace the champion.

The champion is the version in service, and the challenger is the one just trained. The comparison judges the
new costs. So the champion is brought up to today's method, but only on the costs that it already knew. If it
were refitted on the new costs too, bad ones would spoil both versions alike, and would pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hydrocost.membership import isin
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.protocols import OUT_OF_FOLD
from hydrocost.models.training.versions import Version, train

# Worse means a loss that is higher by this share, and by this many standard errors: many groups are tried.
_TOLERANCES, _Z = {"mean log error": 0.1, "interval score": 0.25}, 3.0
_TESTS = {"forward": "forward", **dict.fromkeys(OUT_OF_FOLD, "out-of-fold")}
# A cost whose logarithm has moved by more than this counts as new. Revised exchange rates move it less.
_CHANGED = 0.2
# One that has moved by less than this is the same cost, rounded.
_UNCHANGED = 0.001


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
    """Compares the errors on the costs that both predicted, in each scope and in each of its countries."""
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
    """Rejects new costs that lie mostly outside the champion's 95% range.

    Bad costs of a recent year may leave the errors on older costs unchanged, and still move today's estimate.
    """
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
    # The costs that an upgrade brings are not on trial. Their model is the one whose errors the manual gives.
    is_bundled = costs["source_id"].isin(evidence.bundled_sources)
    is_known = (isin(costs["observation_id"], list(champion.costs)) | is_bundled) & ~(moved > _CHANGED)
    known, new = costs[is_known], costs[~is_known]
    if new.empty:
        return Decision(
            True, "No cost of yours is new: the version follows changed settings, methods or bundled figures."
        )
    same = (champion.method_version, champion.settings) == (challenger.method_version, challenger.settings)
    if not (same and (moved <= _UNCHANGED).sum() == len(champion.costs) == len(known)):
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
