"""What ZoomSearch reads in the answers: what they compare, and whether they still say anything."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prefwidgets.core.answers import Liked
from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs, among
from prefwidgets.core.method import Run
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Answered
from prefwidgets.methods.zoom_search.belief import Belief
from prefwidgets.methods.zoom_search.comparisons import Comparisons
from prefwidgets.methods.zoom_search.ground import FrontScale

#: After so many answers in a row that prefer nothing, the designs are taken to look alike.
TIES = 3
#: So many answers in a row that fit no better than guesses are taken to be noise.
GUESSES = 8
#: The level of noise is not trusted to end the run before so many answers.
FEWEST = 6


def comparisons(run: Run, scale: FrontScale) -> list[Comparisons]:
    """Every answer that prefers something. To like none puts them all below the last liked."""
    said, liked = [], None
    for number, answered in enumerate(run.answers, start=1):
        points, tiers = scale.points(run.problem, answered.designs), answered.tiers()
        if answered.answer == Liked([]) and liked is not None:
            others = np.flatnonzero((points != liked).any(axis=1)).tolist()
            points, tiers = np.vstack([points, liked]), [[len(points)], others]
        elif tiers and answered.answer != Liked([]):
            liked = points[tiers[0][0]]
        if len((one := Comparisons.of(number, points, tiers)).better):
            said.append(one)
    return said


def rising(problem: Problem, axes: int) -> Floats:
    """1 for each axis along which more is better, and 0 for an axis of taste."""
    return 1.0 - problem.is_parameter if problem.objectives else np.zeros(axes)


def all_shown(run: Run) -> Designs:
    """Every design that was asked about, once."""
    shown = [run.problem.no_designs(), *(one.designs for one in run.answers)]
    return Designs.join(shown).distinct()


def trusted(run: Run, belief: Belief | None) -> Run:
    """The run without its slips, and without the answers from before a change of mind."""
    if belief is None:
        return run
    numbered = enumerate(run.answers[belief.since - 1 :], start=belief.since)
    kept = (one for number, one in numbered if number not in belief.verdict.doubted)
    return replace(run, answers=tuple(kept))


def all_tied(answers: Sequence[Answered]) -> bool:
    """Whether the latest few answers each found all their designs equally good."""
    latest = answers[-TIES:]
    tied = (one.tiers() == [list(range(len(one.designs)))] for one in latest)
    return len(latest) == TIES and all(tied) and all(one.answer != Liked([]) for one in latest)


def only_noise(belief: Belief) -> bool:
    """Whether the latest answers, slips among them, were foreseen no better than guesses."""
    erratic = belief.grain > 0 or len(belief.verdict.doubted) > 1
    return erratic and len(belief.gains) >= GUESSES and sum(belief.gains[-GUESSES:]) < 0


def too_fine(belief: Belief, radius: float) -> bool:
    """Whether what is left in doubt is far smaller than what the person can tell apart."""
    return len(belief.gains) >= FEWEST and radius < belief.grain / 4


def settles_all(run: Run, last: Answered, front: Designs) -> bool:
    """Whether an answer about every design that can exist has named the best, or tied them all."""
    space, tiers = run.problem.space, last.tiers()
    if run.problem.catalogue is None and space.is_real.any():
        return False
    whole = sum(map(len, tiers)) == len(last.designs) and among(front, last.designs).all()
    return bool(whole and (len(tiers[0]) == 1 or last.ask.kind == "rank"))
