"""The front of a metamodel, found by NSGA-II. It costs no evaluation."""

from dataclasses import replace

import numpy as np

from prefwidgets.core.arrays import Floats
from prefwidgets.core.designs import Designs
from prefwidgets.core.dominance import front_of, non_dominated
from prefwidgets.methods.shared import infill
from prefwidgets.methods.shared.evolution import crowded_order, offspring, repeats
from prefwidgets.methods.shared.posterior import Posterior
from prefwidgets.models.scaling import shares_of_range

#: The steepest trade-off that counts, in shares of each objective's range. Without a limit, a
#: model's slightest error in one objective keeps designs on the front that are dreadful in another.
STEEPEST = 200
#: The share of the generations, at the end, whose members may all join the front.
_REMEMBERED = 0.25


def evolved(
    posterior: Posterior,
    starts: Floats,
    size: int,
    generations: int,
    rng: np.random.Generator,
) -> Floats:
    """The members of NSGA-II's last generations on the model, from `starts` and random designs."""
    space = posterior.problem.space
    X = np.vstack([starts, posterior.snap(space.random(size, rng))])
    F, violation = posterior.assess(X)
    populations = []
    for _ in range(generations):
        rows = np.flatnonzero(~repeats(X))
        rows = rows[crowded_order(_tilted(F[rows]), violation[rows])[:size]]
        populations.append(X[rows])
        children = posterior.snap(offspring(X[rows], size, rng, space))
        new_F, new_violation = posterior.assess(children)
        X, F = np.vstack([X[rows], children]), np.vstack([F[rows], new_F])
        violation = np.concatenate([violation[rows], new_violation])
    return np.vstack(populations[int((1 - _REMEMBERED) * generations) :])


def front_among(posterior: Posterior, X: Floats) -> Designs:
    """The non-dominated designs among `X`, as predicted, and among the samples, as evaluated.

    If none is feasible, it is the one that comes nearest.
    """
    problem, model = posterior.problem, posterior.model
    samples, X = model.samples, X[~repeats(X)]
    predicted = model.predict(problem, X[infill.is_new(problem.space, X, samples.X)])
    cautious = replace(predicted, violation=posterior.assess(predicted.X)[1])
    known = model.proven(problem)
    columns = len(problem.outputs)
    everything = cautious + replace(known, outputs=known.outputs[:, :columns], names=cautious.names)
    front = front_of(everything)
    if len(front):
        front = front[non_dominated(_tilted(front.F))]
    else:
        front = everything[int(everything.violation.argmin())]
    return problem.designs(front.values, (front.names, front.outputs))


def _tilted(F: Floats) -> Floats:
    """Objectives under which a tiny gain in one does not make up for a huge loss in another."""
    shares = shares_of_range(F)
    return np.asarray(shares + shares.sum(axis=1, keepdims=True) / STEEPEST)
