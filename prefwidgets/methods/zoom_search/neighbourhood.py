"""What ZoomSearch knows between questions: the values that fit, and their best designs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from prefwidgets.core.arrays import Bools, Ints
from prefwidgets.core.designs import Designs, among
from prefwidgets.core.method import Run
from prefwidgets.core.records import Record
from prefwidgets.methods.zoom_search import answers as said
from prefwidgets.methods.zoom_search import choice, ground
from prefwidgets.methods.zoom_search.belief import Belief, believe
from prefwidgets.methods.zoom_search.climb import POPULATION, Values, made
from prefwidgets.models.kmeans import representatives
from prefwidgets.models.spreading import max_min

#: How many value functions are kept for pictures and notes, once a question has been chosen.
KEPT = 12
#: Candidates differ by at least this share of the neighbourhood's usual size.
DISTINCT = 0.15
#: For a noisy person they differ by this share of the grain, though never by very much.
GRAIN, COARSEST = 0.6, 0.3


@dataclass(frozen=True, eq=False)
class Outlook(Record):
    """The scale of the front and, once an answer has preferred something, the belief on it."""

    scale: ground.FrontScale
    belief: Belief | None = None

    def values(self, run: Run) -> Values:
        """The value of designs to each function that fits the answers."""
        belief = self.belief
        assert belief is not None
        return lambda designs: belief.draws(self.scale.points(run.problem, designs))

    def updated(self, run: Run, front: Designs) -> "Outlook":
        """The outlook after all the answers. A front that has outgrown its scale gets a new one."""
        scale, before = self.scale, self.belief
        since = before.since if before else 1
        if run.problem.objectives and len(front) > 1 and not scale.suits(front.F):
            scale = ground.FrontScale.of(front.F)
            before = before if np.array_equal(scale.span, self.scale.span) else None
        answers = [one for one in said.comparisons(run, scale) if one.number >= since]
        if not answers:
            return Outlook(scale)
        rising = said.rising(run.problem, answers[0].better.shape[1])
        belief = believe(answers, rising, run.rng, before)
        return Outlook(scale, replace(belief, since=max(since, belief.since)))

    def thinned(self) -> "Outlook":
        """With only a few of the functions, so that the saved file stays small."""
        if self.belief is None:
            return self
        return Outlook(self.scale, replace(self.belief, draws=self.belief.draws.about(KEPT)))


@dataclass(frozen=True, eq=False)
class Neighbourhood(Record):
    """The designs that could still be best, and their runners-up.

    winners: for each value function, the row of its best design. best: the design to recommend.
    radius: the distance from `best` that holds most winners, where 1 is a whole range.
    """

    designs: Designs
    winners: Ints
    best: Designs
    radius: float

    @property
    def peaks(self) -> Designs:
        """The best design of each value function."""
        return self.designs[self.winners]

    @staticmethod
    def of(run: Run, outlook: Outlook, found: Designs, *, may_evaluate: bool) -> "Neighbourhood":
        """Value the designs that were `found`, which are feasible and on the front."""
        problem, shown = run.problem, said.all_shown(run)
        designs = found if problem.objectives else (shown + found).distinct()
        scores = outlook.values(run)(designs)
        familiar = among(designs, shown)
        allowed = ~_overruled(said.trusted(run, outlook.belief), designs)
        if not ground.is_real(run) and not (may_evaluate and run.evaluations_left > 0):
            allowed &= familiar
        rows = np.flatnonzero(allowed if allowed.any() else familiar)
        # With objectives, a design's numbers speak for it. A design of taste must be seen.
        safe = np.flatnonzero(familiar[rows] & (not problem.objectives))
        row = int(rows[choice.safest(scores[rows], safe)])
        best = designs[row]
        if may_evaluate and not problem.outputs and run.evaluations_left > 0:
            best = ground.paid_for(run, best, best[:0])
        radius = choice.radius(outlook.scale.points(problem, designs), scores, row)
        winners = scores[:, 1:].argmax(axis=0)
        kept = ~familiar | among(designs, found) | np.isin(np.arange(len(designs)), winners)
        return Neighbourhood(designs[kept], np.cumsum(kept)[winners] - 1, best, radius)

    def candidates(
        self, run: Run, outlook: Outlook, front: Designs, kind: str, count: int, apart: float
    ) -> Designs:
        """Up to `count` designs to ask about. If too few differ, some come from farther off."""
        centre, *peaks = outlook.scale.points(run.problem, self.best + self.peaks)
        usual = float(np.median(np.linalg.norm(peaks - centre, axis=1)))
        grain = min(outlook.belief.grain, COARSEST) * GRAIN if outlook.belief else 0.0
        apart = max(apart, DISTINCT * usual, DISTINCT**2 * self.radius, grain)
        for pool in self._pools(run, front, apart):
            pool = _moved_on(run, pool, count)
            points, scores = outlook.scale.points(run.problem, pool), outlook.values(run)(pool)
            rows = choice.contenders(points, scores, int(scores[:, 0].argmax()), count, apart)
            if len(rows) == count:
                break
        if kind == "label" and len(rows) > 2:
            return _narrowed(run, pool[choice.evenly_matched(points, scores, rows, apart)])
        return pool[rows]

    def _pools(self, run: Run, front: Designs, apart: float) -> Iterator[Designs]:
        yield (near := (self.best + self.designs).distinct())
        if not run.problem.outputs:
            steps = run.rng.standard_normal((POPULATION, run.problem.space.size))
            steps *= 1.3 * apart / np.linalg.norm(steps, axis=1, keepdims=True)
            near += made(run, self.best.X + steps)
        yield ground.worth_valuing(run, near + front + said.all_shown(run))


def first_look(run: Run, front: Designs, scale: ground.FrontScale, count: int) -> Designs:
    """Designs that stand for all of `front`; later, those farthest from all that were shown."""
    problem = run.problem
    if not run.answers:
        if problem.objectives:
            return front[representatives(scale.points(problem, front), count)]
        return front[run.rng.permutation(len(front))[:count]]
    if not problem.outputs:
        front = made(run, problem.space.random(200, run.rng))
    shown = said.all_shown(run)
    fresh = front[max_min(scale.points(problem, front), scale.points(problem, shown), count)]
    return (fresh + front[run.rng.permutation(len(front))]).distinct()[:count]


def _overruled(run: Run, designs: Designs) -> Bools:
    """Which designs the latest answer put below another of them. The person's word wins."""
    if not run.answers:
        return np.zeros(len(designs), dtype=bool)
    last = run.answers[-1]
    pairs = last.pairs()
    return among(designs, last.designs[pairs[among(last.designs, designs)[pairs[:, 0]], 1]])


def _narrowed(run: Run, designs: Designs) -> Designs:
    """If these very designs were asked about before, only those that were liked then."""
    for one in reversed(run.answers):
        tiers = one.tiers()
        if len(tiers) > 1 and len(tiers[0]) > 1 and among(designs, one.designs).all():
            return one.designs[tiers[0]]
    return designs


def _moved_on(run: Run, pool: Designs, count: int) -> Designs:
    """After an answer that preferred nothing, the pool without its designs, if enough remain."""
    last = run.answers[-1]
    others = pool[~among(pool, last.designs)]
    return others if len(last.tiers()) < 2 and len(others) >= count else pool
