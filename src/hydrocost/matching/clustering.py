"""Forms plants from scored pairs, strongest first, without chaining different plants together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from hydrocost.errors import InputError
from hydrocost.matching.comparison import Comparison, compare
from hydrocost.matching.decisions import Decision
from hydrocost.matching.records import Record

# A record's best candidate in a source must lead the next by this much.
WINNING_MARGIN = 10

# Two record ids, in order.
Pair = tuple[str, str]


@dataclass(frozen=True)
class Verdict:
    pair: Pair
    # linked, forced, doubtful or forbidden.
    status: str
    comparison: Comparison
    reason: str | None = None


def ordered(one: str, other: str) -> Pair:
    return (one, other) if one < other else (other, one)


class Clustering:
    """`records` holds every record that a candidate pair or a decision names."""

    def __init__(
        self,
        records: Mapping[str, Record],
        candidates: Iterable[Pair],
        decisions: Sequence[Decision],
        ranks: Mapping[str, int],
    ) -> None:
        self._records = records
        self._plants: dict[str, frozenset[str]] = {}
        self._compared: dict[Pair, Comparison] = {}
        self._forbidden = {ordered(*d.record_ids): d for d in decisions if not d.same}
        self._force([decision for decision in decisions if decision.same and not decision.by_key])
        keyed = self._join_by_keys([decision for decision in decisions if decision.by_key])
        decisions = [*keyed, *(decision for decision in decisions if not decision.by_key)]
        # What a person has joined stands as one record: any member may speak for it.
        self._forced = dict(self._plants)

        for one, other in candidates:
            if (comparison := compare(records[one], records[other])).plausible:
                self._compared[ordered(one, other)] = comparison
        pairs = sorted(self._compared, key=lambda pair: (-self._compared[pair].points, pair))
        self._review_reasons = {pair: why for pair in pairs if (why := self._compared[pair].review_reason)}
        strong = [pair for pair in pairs if pair not in self._review_reasons]
        self._ambiguous = self._find_ambiguous(strong)
        self._review_reasons |= self._ambiguous
        # Links among senior sources come first, so that a new table cannot displace one.
        for pair in sorted(strong, key=lambda pair: max(ranks[records[one].source_id] for one in pair)):
            if pair not in self._ambiguous:
                self._join_if_consistent(pair)
        self.verdicts = self._make_verdicts(pairs, decisions)

    @property
    def plants(self) -> set[frozenset[str]]:
        """The record ids of each plant that has several."""
        return set(self._plants.values())

    def _plant(self, record_id: str) -> frozenset[str]:
        return self._plants.get(record_id) or frozenset([record_id])

    def _join(self, pair: Pair) -> None:
        joined = self._plant(pair[0]) | self._plant(pair[1])
        self._plants.update(dict.fromkeys(joined, joined))

    def _across(self, pair: Pair) -> list[Pair]:
        return [ordered(*ids) for ids in product(self._plant(pair[0]), self._plant(pair[1]))]

    def _comparison(self, pair: Pair) -> Comparison:
        if pair not in self._compared:
            self._compared[pair] = compare(self._records[pair[0]], self._records[pair[1]])
        return self._compared[pair]

    def _force(self, decisions: Sequence[Decision]) -> None:
        for decision in decisions:
            across = self._across(decision.record_ids)
            if clashes := sorted(pair for pair in across if pair in self._forbidden):
                (one, other), row = clashes[0], self._forbidden[clashes[0]].row
                raise InputError(
                    f"{decision.place}: this would make {one!r} and {other!r} one plant, and row {row} "
                    "says that they are different. Change one of the two rows."
                )
            self._join(decision.record_ids)

    def _join_by_keys(self, links: Sequence[Decision]) -> list[Decision]:
        """Make each link that joins no two records which a person has parted, and give those made."""
        made = []
        for link in links:
            if not any(pair in self._forbidden for pair in self._across(link.record_ids)):
                self._join(link.record_ids)
                made.append(link)
        return made

    def _is_ruled_out(self, pair: Pair) -> bool:
        """Whether it is settled that the two records' plants differ, so that nobody need review them."""
        return any(
            across in self._forbidden
            or self._records[across[0]].shares_register_with(self._records[across[1]])
            for across in self._across(pair)
        )

    def _may_coexist(self, one: str, other: str) -> bool:
        if other in self._plant(one):
            return True
        representatives = product(self._forced.get(one, [one]), self._forced.get(other, [other]))
        return any(
            self._comparison(ordered(a, b)).review_reason is None
            if self._records[a].source_id == self._records[b].source_id
            else self._comparison(ordered(a, b)).consistent
            for a, b in representatives
        )

    def _find_ambiguous(self, strong: Sequence[Pair]) -> dict[Pair, str]:
        """The pairs in which a record fits another plant of the same source as well, or better."""
        offers: dict[tuple[str, str], list[str]] = defaultdict(list)
        for one, other in strong:
            if other not in self._plant(one) and not self._is_ruled_out((one, other)):
                offers[one, self._records[other].source_id].append(other)
                offers[other, self._records[one].source_id].append(one)
        ambiguous = {}
        for (record_id, _), (best, *others) in offers.items():
            first = ordered(record_id, best)
            for rival in others:
                rivals = ordered(best, rival)
                if rival in self._plant(best) or (
                    self._may_coexist(*rivals) and not self._is_ruled_out(rivals)
                ):
                    continue
                second = ordered(record_id, rival)
                ambiguous[second] = f"{record_id} also fits {best}."
                if self._compared[first].points - self._compared[second].points < WINNING_MARGIN:
                    ambiguous.setdefault(first, f"{record_id} also fits {rival}.")
        return ambiguous

    def _join_if_consistent(self, pair: Pair) -> None:
        if pair[1] in self._plant(pair[0]) or self._is_ruled_out(pair):
            return
        across = self._across(pair)
        if clashes := [ids for ids in across if ids in self._ambiguous or not self._may_coexist(*ids)]:
            self._review_reasons[pair] = "The link would also join {} and {}, which are in doubt.".format(
                *min(clashes)
            )
        else:
            self._join(pair)

    def _make_verdicts(self, pairs: Sequence[Pair], decisions: Sequence[Decision]) -> list[Verdict]:
        verdicts = {}
        for decision in decisions:
            pair, status = ordered(*decision.record_ids), "forced" if decision.same else "forbidden"
            reason = f"{'exact key: ' * decision.by_key}{decision.file.name}, row {decision.row}"
            verdicts[pair] = Verdict(pair, status, self._comparison(pair), reason)
        reviewed = set()
        for pair in pairs:
            plants = frozenset(map(self._plant, pair))
            if len(plants) == 1:
                if pair not in self._review_reasons:
                    verdicts.setdefault(pair, Verdict(pair, "linked", self._compared[pair]))
            # One question for two plants is enough: that of their best pair.
            elif plants not in reviewed and not self._is_ruled_out(pair):
                reviewed.add(plants)
                verdicts[pair] = Verdict(pair, "doubtful", self._compared[pair], self._review_reasons[pair])
        return list(verdicts.values())
