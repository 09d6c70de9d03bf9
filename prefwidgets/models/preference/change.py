"""Whether a person has changed their mind: a Bayesian test for a change point."""

from dataclasses import replace

import numpy as np

from prefwidgets.models.preference.posterior import Posterior

#: The log odds against a change at any one answer.
PRIOR_ODDS = 5.5
#: How many of the latest answers can show a change.
LATELY = 6


def following_change(posterior: Posterior) -> Posterior:
    """The posterior of the latest answers alone, if they make far more sense that way.

    It takes two, since one is a lapse. `posterior` has taken its answers one at a time.
    """
    foreseen = np.array(posterior.foreseen[1:][-LATELY:])
    since = np.cumsum(foreseen[::-1])[::-1]
    # Trying a fresh start is slow, so it takes two answers in a row that were not foreseen.
    suspicion = np.where((foreseen[:-1] < 0) & (foreseen[1:] < 0), -since[:-1], 0)
    if suspicion.max(initial=0) < PRIOR_ODDS / 2:
        return posterior
    count = len(foreseen) - int(suspicion.argmax())
    fresh = Posterior.before_answers(posterior.eye, posterior.seed)
    for answer in posterior.answers[-count:]:
        fresh = fresh.after([answer])
    is_change = sum(fresh.foreseen) > max(since[-count] + PRIOR_ODDS, 0)
    return replace(fresh, follows_change=True) if is_change else posterior
