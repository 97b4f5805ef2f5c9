"""Scores a pair of records. A field that either leaves blank gives no points and takes none."""

from dataclasses import dataclass

from hydrocost.matching.records import Record
from hydrocost.matching.similarity import (
    Similarity,
    compare_names,
    is_named_as_company,
    is_near_match,
)
from hydrocost.matching.spelling import join_ngrams

LINK_POINTS = 75
REVIEW_POINTS = 50

# Rounding alone makes capacities differ by this ratio.
SAME_CAPACITY = 1.015
SAME_CAPACITY_POINTS = 25
# Up to each ratio of capacities, its points. Plants are often resized between licence and construction.
_CAPACITY_POINTS = ((SAME_CAPACITY, SAME_CAPACITY_POINTS), (1.05, 20), (1.1, 15), (1.34, 0), (2.1, -10))
_FAR_CAPACITY_POINTS = -35
# Many plants are of 5,000 kW, and few of 8,630.
UNUSUAL_CAPACITY_POINTS = 10
DISTRICT_POINTS, _OTHER_DISTRICT_POINTS = 15, -20
_PROVINCE_POINTS, _OTHER_PROVINCE_POINTS = 5, -25
DEVELOPER_POINTS, _OTHER_DEVELOPER_POINTS = 10, -10
_OTHER_HEAD, _OTHER_HEAD_POINTS = 1.5, -30
_MISSING_MARK_POINTS = -25
_OTHER_REMARKS_POINTS = -55

# Points, and the words for them.
Finding = tuple[int, str]


@dataclass(frozen=True, slots=True)
class Comparison:
    points: int
    evidence: str
    # Why the pair may not be linked without a person's word; None when it may.
    review_reason: str | None
    # Whether a mark, the place, the developer or the head speaks against it.
    contradicted: bool = True

    @property
    def score(self) -> float:
        return min(max(self.points, 0), 100) / 100

    @property
    def plausible(self) -> bool:
        return self.points >= REVIEW_POINTS

    @property
    def consistent(self) -> bool:
        """Whether the two may be one plant by way of a third record."""
        return self.review_reason is None or (self.plausible and not self.contradicted)


_UNRELATED = Comparison(0, "different names", "The names differ.")
_OTHER_MARKS = Comparison(0, "different marks", "The names mark different plants.")


def _ratio(one: float | None, other: float | None) -> float | None:
    return max(one, other) / min(one, other) if one and other else None


def _score_capacity(one: Record, other: Record) -> Finding | None:
    ratio = _ratio(one.capacity_kw, other.capacity_kw)
    if ratio is None:
        return None
    if ratio == 1 and float(f"{one.capacity_kw:.2g}") != one.capacity_kw:
        return SAME_CAPACITY_POINTS + UNUSUAL_CAPACITY_POINTS, "same capacity, not a round figure"
    points = next((points for limit, points in _CAPACITY_POINTS if ratio <= limit), _FAR_CAPACITY_POINTS)
    return points, "same capacity" if ratio == 1 else f"capacities differ by {ratio - 1:.1%}"


def _share_a_word(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """A syllable such as San or Lao is shared by chance, unless it is all that there is."""
    theirs = join_ngrams(other, 2)
    return any(
        is_near_match(a, b) for a in join_ngrams(one, 2) if len(a) > 3 or len(one) == 1 for b in theirs
    )


def _score_place(one: Record, other: Record) -> Finding | None:
    if _share_a_word(one.districts, other.places) or _share_a_word(other.districts, one.places):
        return DISTRICT_POINTS, "same district"
    both_give_province = one.provinces and other.provinces
    if both_give_province and one.provinces.isdisjoint(other.provinces):
        return _OTHER_PROVINCE_POINTS, "different provinces"
    if one.districts and other.districts:
        return _OTHER_DISTRICT_POINTS, "different districts"
    return (_PROVINCE_POINTS, "same province") if both_give_province else None


def _score_developer(one: Record, other: Record) -> Finding | None:
    if not one.owners or not other.owners:
        return None
    # Rival companies on one stream are all named after it.
    stream = {*one.name.sounds} & {*other.name.sounds}
    first, second = (tuple(word for word in r.owners if word not in stream) for r in (one, other))
    if one.owners == other.owners or _share_a_word(first, second) or _share_a_word(second, first):
        return DEVELOPER_POINTS, "same developer"
    return _OTHER_DEVELOPER_POINTS, "different developers"


def _score_head(one: Record, other: Record) -> Finding | None:
    ratio = _ratio(one.head_m, other.head_m)
    return (_OTHER_HEAD_POINTS, f"heads differ by {ratio - 1:.0%}") if ratio and ratio > _OTHER_HEAD else None


def _score_remarks(one: Record, other: Record) -> Finding | None:
    """A source that names sites after their town tells them apart by what follows the name."""
    first, second = {*one.name.asides}, {*other.name.asides}
    if one.source_id == other.source_id and first - second and second - first:
        return _OTHER_REMARKS_POINTS, "one source describes them differently"
    return None


def compare(one: Record, other: Record) -> Comparison:
    """Score the pair. The result is the same whichever record comes first."""
    if one.country is None or one.country != other.country:
        return Comparison(0, "not known to be in one country", "The countries differ.")
    same_capacity = (_ratio(one.capacity_kw, other.capacity_kw) or 2) <= SAME_CAPACITY
    plain, marked = sorted((one, other), key=lambda record: len(record.name.marks))
    extra = marked.name.marks - plain.name.marks
    # A source may drop one mark, which only an equal capacity can suggest.
    if extra and not (same_capacity and len(extra) == 1 and plain.name.marks < marked.name.marks):
        return _OTHER_MARKS
    similarity = compare_names(one, other)
    if similarity is None:
        return _UNRELATED
    lacking: Finding | None = None
    if extra:
        (mark,) = extra
        if len(mark) == 1 and similarity.firm and plain.name.marks and is_named_as_company(plain, marked):
            similarity = Similarity.COMPANY
        else:
            lacking = _MISSING_MARK_POINTS, f"only one is marked {mark.title()}"
    details = [
        _score_place(one, other),
        _score_developer(one, other),
        _score_head(one, other),
        _score_remarks(one, other),
    ]
    found = [(similarity.points, similarity.text), lacking, _score_capacity(one, other), *details]
    findings = [finding for finding in found if finding]
    points = sum(points for points, _ in findings)
    contradicted = any(finding[0] < 0 for finding in (lacking, *details) if finding)

    review_reason = None
    if lacking:
        review_reason = "One name lacks a mark that the other has."
    elif points < LINK_POINTS or similarity is Similarity.SAME_ENDING:
        review_reason = "The evidence is too weak."
    elif not (similarity.firm or same_capacity):
        review_reason = "Neither the names nor the capacities are the same."
    elif one.source_id == other.source_id and (contradicted or not (similarity.firm and same_capacity)):
        review_reason = "One source lists both, with different details."
    evidence = "; ".join(f"{text} ({worth:+})" for worth, text in findings)
    return Comparison(points, evidence, review_reason, contradicted)
