"""Follows a change of mind: Bayesian change-point detection, one answer at a time.

After a surprising answer, a second posterior starts afresh from it. If that one goes on to foresee
the answers far better, it takes over.
"""

from dataclasses import replace

from prefwidgets.models.preference.likelihood import Comparison
from prefwidgets.models.preference.posterior import Posterior

#: The log odds against a change of mind at any one answer.
PRIOR_ODDS = 5.0
#: An answer is surprising if its log odds over a guess are below this.
SURPRISING = -1.0


def with_answer(posterior: Posterior, answer: Comparison) -> Posterior:
    """The posterior after one more answer, with a challenger for as long as that is ahead."""
    posterior, challenger = posterior.after([answer]), posterior.challenger
    if challenger is not None:
        posterior = replace(posterior, challenger=(challenger := challenger.after([answer])))
        if evidence_of_change(posterior) > PRIOR_ODDS and sum(challenger.foreseen) > 0:
            return replace(challenger, follows_change=True)
    # A later start is the better challenger if the present one has gained nothing before it.
    if evidence_of_change(posterior) > max(-posterior.foreseen[-1], 0):
        return posterior
    if len(posterior.answers) < 2 or posterior.foreseen[-1] > SURPRISING:
        return replace(posterior, challenger=None)
    fresh = Posterior.before_answers(posterior.eye, posterior.seed)
    return replace(posterior, challenger=fresh.after([answer]))


def evidence_of_change(posterior: Posterior) -> float:
    """The log Bayes factor for a change of mind at the challenger's first answer; 0 with none."""
    if (challenger := posterior.challenger) is None:
        return 0.0
    return sum(challenger.foreseen) - sum(posterior.foreseen[-len(challenger.foreseen) :])
