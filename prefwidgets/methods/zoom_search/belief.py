"""The value functions that a person might have, given all that they have said.

Several shapes compete. Each contributes functions in proportion to how well it explains the
answers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.records import Record
from prefwidgets.methods.zoom_search.comparisons import Comparisons
from prefwidgets.methods.zoom_search.crests import Crests, Swarm
from prefwidgets.methods.zoom_search.hill_fit import HillFit, ShapeVerdict
from prefwidgets.methods.zoom_search.hills import Hills, Shape

SHAPES = (
    Shape("plain slope", stretch=0.15, ripple=0.03, smoothness=2.5, bend=0.0),
    Shape("round hill", stretch=0.15, ripple=0.03, smoothness=2.5),
    Shape("smooth hill", stretch=0.6, ripple=0.6, smoothness=3.0),
    Shape("rough hill", stretch=1.0, ripple=1.0, smoothness=2.0),
)
DRAWS = 96
#: Evidence counts by this power, since no shape is the whole truth.
CAUTION = 0.7
#: A swarm that falls this far behind in evidence is given up.
HOPELESS = 12.0
#: The log odds against a change of mind, and how many of the latest answers can show one.
CHANGE_PRICE, LATELY = 5.5, 8
#: When all is well, an answer adds about this share of its information to the evidence.
USUAL_GAIN = 0.5
#: Past this many pairs, the answers between the first few and the latest are left out.
MOST_PAIRS_IN_ALL, FIRST_FEW = 160, 4


@dataclass(frozen=True, eq=False)
class ValueDraws(Record):
    """Value functions that fit the answers. The first is their centre, and the rest are random."""

    parts: tuple[Hills | Crests, ...]

    def __call__(self, points: Floats) -> Floats:
        """A row for each point, and a column for each function. Higher is better."""
        leader, *others = (part(points) for part in self.parts)
        if isinstance(self.parts[0], Crests):
            leader = np.column_stack([leader.mean(axis=1), leader])
        return np.hstack([leader, *others])

    def about(self, count: int) -> "ValueDraws":
        """About `count` of the functions, with each shape keeping its share, and the centre."""
        sizes = np.array([part.count for part in self.parts])
        kept = np.ceil(sizes * min(count / sizes.sum(), 1)).astype(int).tolist()
        return ValueDraws(tuple(part.first(n) for part, n in zip(self.parts, kept, strict=True)))


@dataclass(frozen=True, eq=False)
class Belief(Record):
    """What is known after some answers.

    verdicts: those of the hills, in the order of SHAPES. verdict: the best, of hills and swarm.
    gains: how much each answer added to the evidence.
    since: the number of the first answer that counts; above 1 after a change of mind.
    """

    draws: ValueDraws
    verdict: ShapeVerdict
    verdicts: tuple[ShapeVerdict, ...]
    swarm: Swarm | None
    gains: tuple[float, ...] = ()
    since: int = 1

    @property
    def grain(self) -> float:
        """How near the top of their hill the person's noise hides the slope; 0 with no noise."""
        hill = max(self.verdicts, key=lambda one: one.evidence)
        # A crest that fits much better shows that the hill's noise is only its own misfit.
        return float(np.sqrt(hill.noise)) if hill.evidence > self.verdict.evidence - 2 else 0.0


def believe(
    answers: Sequence[Comparisons],
    rising: Floats,
    rng: np.random.Generator,
    before: Belief | None = None,
) -> Belief:
    """The belief after one or more answers, oldest first.

    rising: 1 for each axis along which more is better, and 0 for an axis of taste.
    before: the belief after some of the same answers, which saves work.
    """
    if before is None:
        return _fitted(_remembered(answers), rising, rng, _unheard(), Swarm.unborn(rising, rng))
    answers = _remembered([one for one in answers if one.number >= before.since])
    belief = _fitted(answers, rising, rng, before.verdicts, before.swarm)
    gains = before.gains + _gain(before.verdict, belief.verdict)
    if latest := _since_change(answers, gains, rising):
        return replace(believe(latest, rising, rng), since=latest[0].number)
    return replace(belief, gains=gains, since=before.since)


def _since_change(
    answers: Sequence[Comparisons], gains: Sequence[float], rising: Floats
) -> Sequence[Comparisons]:
    """The latest answers, if they were foreseen poorly and make far more sense alone."""
    count = min(len(gains), len(answers) - 1, LATELY)
    sums = np.cumsum(gains[::-1][:count])
    usual = -USUAL_GAIN * np.cumsum([one.chance for one in answers[::-1][:count]])
    if count < 2 or (sums >= usual)[1:].all():
        return []
    back = 1 + int((sums - usual)[1:].argmin())
    latest = answers[-back - 1 :]
    alone = max(fit.verdict.evidence for fit in _hill_fits(latest, rising, _unheard()))
    return latest if alone > max(sums[back] + CHANGE_PRICE, 0) else []


def _unheard() -> list[ShapeVerdict]:
    return [ShapeVerdict(shape.name) for shape in SHAPES]


def _gain(before: ShapeVerdict, after: ShapeVerdict) -> tuple[float, ...]:
    """How much likelier than a guess the newest answer was, as a log; nothing if none is new."""
    if after.numbers[-1] in before.numbers:
        return ()
    return (
        after.evidence - before.evidence
        if after.numbers[:-1] == before.numbers
        else after.fits[-1],
    )


def _fitted(
    answers: Sequence[Comparisons],
    rising: Floats,
    rng: np.random.Generator,
    verdicts: Sequence[ShapeVerdict],
    swarm: Swarm | None,
) -> Belief:
    fits = _hill_fits(answers, rising, verdicts)
    verdicts = tuple(fit.verdict for fit in fits)
    if swarm is not None:
        swarm = swarm.told(answers, rng)
    rivals = [*verdicts, *([swarm.verdict] if swarm else [])]
    evidence = np.array([one.evidence for one in rivals])
    weights = np.exp(CAUTION * (evidence - evidence.max()))
    counts = np.round(DRAWS * weights / weights.sum()).astype(int)
    parts: list[Hills | Crests] = []
    for place in np.argsort(-evidence, kind="stable")[: np.count_nonzero(counts)]:
        if swarm is not None and place == len(fits):
            parts.append(swarm.crests.first(counts[place]))
        else:
            parts.append(fits[place].draw(counts[place], rng, with_mean=not parts))
    if evidence[-1] < evidence.max() - HOPELESS:
        swarm = None
    return Belief(ValueDraws(tuple(parts)), rivals[int(evidence.argmax())], verdicts, swarm)


def _hill_fits(
    answers: Sequence[Comparisons], rising: Floats, verdicts: Sequence[ShapeVerdict]
) -> list[HillFit]:
    return [HillFit(answers, rising, *pair) for pair in zip(SHAPES, verdicts, strict=True)]


def _remembered(answers: Sequence[Comparisons]) -> list[Comparisons]:
    """The first answers hold the broad picture, and the latest the detail."""
    first, later = list(answers[:FIRST_FEW]), list(answers[FIRST_FEW:])
    while len(later) > 1 and sum(len(one.better) for one in first + later) > MOST_PAIRS_IN_ALL:
        later.pop(0)
    return first + later
