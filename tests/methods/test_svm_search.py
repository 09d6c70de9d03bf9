import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

import prefwidgets as pw
from prefwidgets.methods.svm_search.region import inside


def finished(problem, seed=1, **settings):
    study = pw.Study(problem, pw.SVMSearch(**settings), seed=seed)
    pw.simulate(study, pw.SimulatedUser(problem.truth.value))
    return study


def frames_of(study, phase):
    return [frame for frame in study.frames if frame.phase == phase]


def boundaries_of(frame):
    return [*frame.data["recorded"], frame.data["boundary"]]


@pytest.fixture(scope="module")
def study():
    return finished(pw.problems.branin(), precision=0)


def test_the_start_is_a_latin_hypercube(study):
    fifths = np.floor(5 * study.frames[0].data["new"])
    assert (np.arange(5) == np.sort(fifths, axis=0).T).all()


def test_twenty_rounds_of_five_end_with_a_pick(study):
    rounds = study.answers().groupby("question")["kind"]
    assert rounds.first().tolist() == ["label"] * 19 + ["pick"] and set(rounds.size()) == {5}


def test_winners_are_shown_again_and_losers_never(study):
    seen, winners = set(), set()
    for _, shown in study.answers().groupby("question"):
        assert set(shown["x"]) & seen == winners
        seen, winners = seen | set(shown["x"]), set(shown.query("answer == 'liked'")["x"])


def test_each_boundary_parts_the_winners_from_every_loser(study):
    space, answers = study.problem.space, study.answers()
    for frame in frames_of(study, "classify")[:10]:
        latest = answers[answers["question"] <= frame.questions].drop_duplicates("x", keep="last")
        g = frame.data["boundary"].decision(space, space.encode(space.values_of(latest)))
        assert ((g > 0) == (latest["answer"] == "liked")).all()


def test_scatter_stays_in_the_region_and_takes_its_emptiest_place(study):
    space, scatters = study.problem.space, frames_of(study, "scatter")
    assert all(inside(space, boundaries_of(f), f.data["new"]).all() for f in scatters[1:])
    mesh = np.random.default_rng(0).random((50_000, 2))
    for count in range(1, 5):
        taken = np.vstack([frame.data["new"] for frame in scatters[:count]])
        region = mesh[inside(space, boundaries_of(scatters[count]), mesh)]
        room = cdist(scatters[count].data["new"][:1], taken).min()
        assert room > 0.75 * cdist(region, taken).min(axis=1).max()


def test_every_fifth_boundary_is_recorded_and_the_region_shrinks(study):
    reductions = frames_of(study, "reduce")
    assert [len(f.data["recorded"]) for f in reductions] == [n // 5 for n in range(1, 20)]
    assert reductions[-1].progress < reductions[0].progress / 20


def test_a_region_that_is_small_enough_ends_the_run_early_with_a_pick():
    study = finished(pw.problems.gaussian(1), precision=0.05)
    result = study.result()
    assert "small enough" in result.reason and result.questions < 12
    assert study.answers()["kind"].iloc[-1] == "pick" and abs(result.best["x1"]) < 0.05 * 5


def test_units_make_no_difference():
    def best(scale):
        problem = pw.Problem({"a": (0, 1), "b": (0, scale)})
        user = pw.SimulatedUser(lambda d: -np.hypot(d["a"] - 0.3, d["b"] / scale - 0.6))
        return pw.simulate(pw.Study(problem, pw.SVMSearch(rounds=6), seed=0), user).best

    assert best(1024).tolist() == pytest.approx((best(1) * [1, 1024]).tolist())


@pytest.mark.parametrize(
    ("problem", "bound"),
    [(pw.problems.camelback(), 0.05), (pw.problems.branin(), 0.1), (pw.problems.gaussian(6), 0.6)],
    ids=["camelback", "branin", "gaussian"],
)
def test_the_median_gap_is_small(problem, bound):
    found = pd.DataFrame([finished(problem, seed).result().best for seed in range(5)])
    assert np.median(problem.truth.best - problem.truth.value(found)) <= bound


def test_it_learns_mixed_variables_up_to_a_constraint():
    problem = pw.Problem(
        {"width": (0, 10), "ribs": pw.Integer(1, 9), "wood": pw.Category(["oak", "ash", "elm"])},
        constraints={"mass": (None, 6)},
        evaluate=lambda design: {"mass": design["width"]},
    )
    user = pw.SimulatedUser(lambda d: d["width"] - abs(d["ribs"] - 4) + 3 * (d["wood"] == "elm"))
    studies = [pw.Study(problem, pw.SVMSearch(), seed=seed) for seed in range(3)]
    found = pd.DataFrame([pw.simulate(study, user).best for study in studies])
    assert user.value(found).median() > 8.5  # The best feasible design scores 9.


def test_a_region_with_one_combination_left_does_not_end_the_search():
    problem = pw.Problem({name: pw.Category(list("wxyz")) for name in "abcd"})
    user = pw.SimulatedUser(lambda designs: (designs == list("wxyz")) @ [1, 1.3, 0.8, 0.6])
    studies = [pw.Study(problem, pw.SVMSearch(), seed=seed) for seed in range(4)]
    assert {"".join(pw.simulate(study, user).best) for study in studies} == {"wxyz"}
