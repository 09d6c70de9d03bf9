"""What ZoomSearch says as it goes, and how it explains its result."""

import math

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.problem import Problem
from prefwidgets.core.questions import Answered, letter
from prefwidgets.core.text import counted, listed, number
from prefwidgets.core.variables import Category
from prefwidgets.methods.shared.words import what_was_said
from prefwidgets.methods.zoom_search.belief import Belief
from prefwidgets.methods.zoom_search.choice import MOST
from prefwidgets.methods.zoom_search.ground import FrontScale
from prefwidgets.methods.zoom_search.hill_fit import QUORUM

ALL_FAILED = "Every evaluation failed, so there is nothing to show. Check evaluate."
NONE_FEASIBLE = "No design was found that meets every constraint, so there is nothing to compare."
ALL_COMPARED = "You have compared all the designs that could be best."
NOTHING_ELSE = "No other design is left to compare."
SURE = "More questions would not help: the value functions that fit your answers agree."
ALIKE = "More questions would not help: you no longer tell the designs apart."
TOO_FINE = "More questions would not help: what is left in doubt is finer than you seem to notice."
NOISY = "More questions would not help: your latest answers follow no pattern that it can find."
UNLEARNED = "No answer has preferred one design to another, so this one is only a starting point."

_INVITATIONS = {
    "rank": "Rank these {} designs, best first.",
    "label": "Mark your favourites among these {} designs.",
    "pick": "Pick the best of these {} designs.",
}
#: A step that shows the local slope, as a share of an objective's range over the front.
_NUDGE = 0.05
_MOST_LISTED = 6


def nothing_to_ask(problem: Problem, known: Designs) -> str:
    """Why a survey that found fewer than two designs worth showing ends the run."""
    if not known.feasible.any():
        return ALL_FAILED if known.failed.all() else NONE_FEASIBLE
    if len(problem.objectives) == 1:
        return "With one objective there is no trade-off to ask about."
    if not problem.objectives:
        return NOTHING_ELSE
    noun = "design found" if problem.catalogue is None else "row"
    return f"One {noun} is at least as good as every other in every objective."


def survey(problem: Problem, found: int, evaluations: int) -> str:
    """What the survey has found so far."""
    if problem.catalogue is not None:
        rows = counted(len(problem.catalogue), "row")
        return f"Of {rows}, {found:,} {'is' if found == 1 else 'are'} on the front."
    if not problem.outputs:
        return "Nothing is known yet, so the first designs come from all over the space."
    kind = "on the front" if problem.objectives else "that meet the constraints"
    return f"After {counted(evaluations, 'evaluation')} the survey holds {found} designs {kind}."


def invitation(kind: str, count: int, has_belief: bool, is_check: bool) -> str:
    """The sentence that goes with a question."""
    why = " They are the best guess so far, and its strongest rivals." if has_belief else ""
    if is_check:
        why = " As a check, the best guess meets rivals from farther off."
    return _INVITATIONS[kind].format(count) + why


def lesson(answered: Answered, belief: Belief | None, before: Belief | None, count: int) -> str:
    """What answer number `count` taught."""
    said = what_was_said(answered)
    if answered.ask.kind == "rank" and (tiers := answered.tiers()):
        said = f"You put {listed(map(letter, tiers[0]))} first"
    if belief is None or count not in belief.verdict.numbers:
        return f"{said}, which puts no design above another."
    verdict = belief.verdict
    if before is not None and belief.since > before.since:
        return f"{said}. {_changed(belief)}"
    kept = len(verdict.numbers) - len(verdict.doubted)
    fit = f"{said}. A {verdict.name} best explains {counted(kept, 'answer')}"
    if not verdict.doubted:
        return f"{fit}."
    return f"{fit}, with {_numbered(verdict.doubted)} set aside."


def zoomed(problem: Problem, radius: float, before: float, rivals: int) -> str:
    """How the neighbourhood has changed."""
    if problem.catalogue is not None:
        return f"{counted(rivals, 'row')} could still be the best."
    if radius == 0:
        return "Nearly all the value functions that fit now agree on one design."
    change = "widened" if radius > before else "narrowed"
    return f"The neighbourhood that should hold the best design {change} to {_share(radius)}."


def sureness(problem: Problem, best: Designs, peaks: Designs) -> str:
    """How far the best designs of the plausible value functions, `peaks`, lie from `best`."""
    agreed = float((peaks.values == best.values).all(axis=1).mean())
    fitting = "of the value functions that fit your answers"
    if problem.catalogue is not None or agreed >= MOST:
        text = f"This is the best design for {agreed:.0%} {fitting}."
        rivals = peaks[(peaks.values != best.values).any(axis=1)]
        if problem.catalogue is None or not len(rivals):
            return text
        rival = problem.catalogue[int(np.bincount(rivals.rows).argmax())]
        return f"{text} Its nearest rival is {problem.captions(rival)[0]}."
    names = list(problem.objectives or problem.variables)
    gaps = peaks.F - best.F if problem.objectives else peaks.values - best.values
    margins = [
        f"{name} the same in {(gap == 0).mean():.0%}"
        if not problem.objectives and isinstance(problem.variables[name], Category)
        else f"{name} ±{_amount(problem, name, np.quantile(np.abs(gap), MOST, method='lower'))}"
        for name, gap in zip(names, gaps.T, strict=True)
    ]
    more = ", and so on" if len(names) > _MOST_LISTED else ""
    near = ", ".join(margins[:_MOST_LISTED]) + more
    return f"For {MOST:.0%} {fitting}, the best design is this near: {near}."


def trade_offs(
    problem: Problem, best: Designs, front: Designs, belief: Belief, scale: FrontScale
) -> list[str]:
    """What a round step in the weightiest objective is worth in each of the others."""
    columns = np.flatnonzero(~problem.is_parameter & (np.ptp(front.F, axis=0) > 0))
    if len(columns) < 2:
        return []
    names, nudges = list(problem.objectives), _NUDGE * np.eye(len(scale.span))[columns]
    here = scale.merits(best.F)
    slopes: Floats = np.maximum(belief.draws(here + nudges) - belief.draws(here - nudges), 1e-12)
    chief, *others = np.argsort(-np.median(slopes / slopes.sum(axis=0), axis=1))[:_MOST_LISTED]
    spans = scale.span[columns]
    step = _round(_NUDGE * spans[chief])
    gain = _change(problem, names[columns[chief]], step, better=True)
    prices, trifles = [], []
    for other in others:
        name, shares = names[columns[other]], step / spans[chief] * slopes[chief] / slopes[other]
        low, usual, high = np.quantile(shares, [0.1, 0.5, 0.9]) * spans[other]
        if usual > spans[other]:
            trifles.append(name)
            continue
        most = f"to {_amount(problem, name, high)}" if high < spans[other] else "upwards"
        doubt = f" (from {_amount(problem, name, low)} {most})" if high > 1.5 * low else ""
        prices.append(_change(problem, name, usual, better=False) + doubt)
    trade = f"Near this design you would accept about {', or '.join(prices)} in return for {gain}."
    trifle = f"Near this design you seem to care little for {' or '.join(trifles)}."
    return [trade] * bool(prices) + [trifle] * bool(trifles)


def consistency(belief: Belief) -> list[str]:
    """Which answers were set aside, and which fits least."""
    verdict, sentences = belief.verdict, []
    if belief.since > 1:
        sentences.append(_changed(belief))
    if len(verdict.numbers) < QUORUM:
        return sentences
    worst = f"Answer {verdict.numbers[int(np.argmin(verdict.fits))]} fits the others least"
    if not verdict.doubted:
        return [*sentences, f"{worst}, though not so badly as to be set aside."]
    aside = f"the search set aside {_numbered(verdict.doubted)}"
    return [*sentences, f"{worst}, and {aside}. Review it in the table of answers."]


def _changed(belief: Belief) -> str:
    return (
        f"The answers before number {belief.since} do not fit the later ones, as after a change of "
        "mind, and no longer count."
    )


def _numbered(numbers: tuple[int, ...]) -> str:
    return f"answer{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}"


def _share(radius: float) -> str:
    return f"{number(100 * radius, 2)}% of the range"


def _amount(problem: Problem, name: str, size: float) -> str:
    return f"{number(float(f'{size:.2g}'))} {problem.units.get(name, '')}".strip()


def _change(problem: Problem, name: str, size: float, *, better: bool) -> str:
    way = "more" if (problem.objectives[name] == "max") == better else "less"
    return f"{_amount(problem, name, size)} {way} {name}"


def _round(size: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * min((1, 2, 5, 10), key=lambda digit: abs(math.log(digit * power / size)))
