"""Whether a challenger may replace the champion.

Both methods are fitted again in the same folds of today's data, each on the costs that it was trained on.
Were the champion refitted on the new costs too, bad ones would spoil both alike and pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hydrocost.membership import isin
from hydrocost.models.candidates.base import Floats, Mask
from hydrocost.models.scored_models import MIN_PROJECTS_TO_FIT
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.ranges import calibrate
from hydrocost.models.training.segments import Segment, answered_by, segments_of
from hydrocost.models.training.selection import filled, project_numbers, standard_error, try_candidate
from hydrocost.models.training.versions import Recipe, Version

# Worse means a loss that is higher beyond noise (one-sided, 5%) and by more than this share. A robust fit
# can shrug off bad costs while they ruin its ranges, so those are judged too.
_Z_ONE_SIDED = 1.645
_TOLERANCES = {"mean log error": 0.02, "interval score": 0.25}


@dataclass(frozen=True)
class Decision:
    promoted: bool
    reason: str


def _trained_on(segment: Segment, recipe: Recipe) -> Mask:
    return isin(segment.rows["observation_id"], recipe.observation_ids)


def _losses(segment: Segment, recipe: Recipe) -> dict[str, Floats] | None:
    """Out of fold, for every row of the segment. None when the recipe cannot be followed any more."""
    allowed = _trained_on(segment, recipe)
    if segment.rows.loc[allowed, "project_id"].nunique() < MIN_PROJECTS_TO_FIT:
        return None
    candidates = {found.name: found for found in replace(segment, rows=segment.rows[allowed]).candidates}
    if not {recipe.method, recipe.fallback} <= candidates.keys():
        return None
    tried = {
        name: try_candidate(segment, candidates[name], nested=False, allowed=allowed).errors
        for name in {recipe.method, recipe.fallback}
    }
    errors = filled(tried[recipe.method], tried[recipe.fallback])
    _, low, high, _ = calibrate(segment.X[allowed], errors[allowed]).stretched_ends(segment.X).T
    # The interval score of Gneiting and Raftery (2007) for an 80% range.
    missed = np.maximum(low - errors, 0) + np.maximum(errors - high, 0)
    return {"mean log error": np.abs(errors), "interval score": high - low + 10 * missed}


def _findings(segment: Segment, own: Mask, champion: Recipe, challenger: Recipe) -> Iterator[Decision]:
    if champion == challenger:
        return
    old, new = _losses(segment, champion), _losses(segment, challenger)
    if old is None or new is None:
        yield Decision(True, f"{segment.id}: the champion's method no longer fits today's costs")
        return
    projects, known = project_numbers(segment), _trained_on(segment, champion)
    added = ", ".join(sorted(set(segment.rows.loc[~known, "source_id"])))
    tests = {"costs that the champion knew": own & known} | ({"costs of today": own} if added else {})
    for which, rows in tests.items():
        if len(np.unique(projects[rows])) < MIN_PROJECTS_TO_FIT:
            continue
        for measure, tolerance in _TOLERANCES.items():
            before, after = old[measure][rows], new[measure][rows]
            margin = max(
                _Z_ONE_SIDED * standard_error(after - before, projects[rows]), tolerance * before.mean()
            )
            text = (
                f"{segment.id}: {measure} {after.mean():.3f} against the champion's {before.mean():.3f} "
                f"on the {rows.sum():,} {which}"
            )
            if after.mean() - before.mean() > margin:
                yield Decision(False, text + (f", after new costs from {added}" if added else ""))
            elif measure == "mean log error":
                yield Decision(True, text)


def decide(evidence: Evidence, champion: Version, challenger: Version) -> Decision:
    segments = segments_of(evidence, evidence.costs)
    findings: list[Decision] = []
    for segment in segments:
        if segment.id in champion.recipes:
            recipes = champion.recipes[segment.id], challenger.recipes[segment.id]
            findings += _findings(segment, answered_by(segment, segments), *recipes)
        else:
            findings.append(Decision(True, f"{segment.id}: new, with no champion to meet"))
    if worse := [finding.reason for finding in findings if not finding.promoted]:
        return Decision(False, f"Worse than the champion. {'; '.join(worse)}.")
    details = "; ".join(finding.reason for finding in findings) or "No comparison tells the two apart"
    return Decision(True, f"No worse than the champion, beyond noise. {details}.")
