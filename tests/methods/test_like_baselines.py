import numpy as np
import pytest
from scipy.stats import kstest

import prefwidgets as pw
from prefwidgets.experiments import compare

SQUARE = pw.Problem({"x": (0, 1), "y": (0, 1)})


def test_direct_starts_with_the_centres_of_three_slabs():
    centres = pw.Study(SQUARE, pw.Direct(), seed=0).ask().candidates.to_numpy()
    columns = sorted(np.sort(centres, axis=0).T.tolist())
    assert np.array(columns) == pytest.approx(np.array([[1, 3, 5], [3, 3, 3]]) / 6)


def test_direct_spends_a_round_on_comparing_only_when_several_are_liked():
    study = pw.Study(SQUARE, pw.Direct(), seed=0)
    first = study.ask().candidates
    study.tell(pw.Liked([1, 2]))
    assert study.ask().kind == "pick" and study.ask().candidates["x"].tolist() == [*first["x"][1:]]
    study.undo()
    study.tell(pw.Liked([2]))
    assert study.ask().kind == "label"
    assert study.ask().candidates.mean().tolist() == pytest.approx(first.iloc[2].tolist())


def test_directs_boxes_tile_the_space_and_none_is_long_and_thin():
    problem = pw.problems.gaussian(3)
    study = pw.Study(problem, pw.Direct(), seed=0)
    pw.simulate(study, pw.SimulatedUser(problem.truth.value))
    boxes = [frame.data for frame in study.frames if frame.phase == "divide"][-1]
    centres, sides = boxes["centres"], boxes["sides"]
    probes = np.random.default_rng(0).random((500, 1, 3))
    assert ((np.abs(probes - centres) < sides / 2).all(axis=2).sum(axis=1) == 1).all()
    assert (sides.max(axis=1) < 3.001 * sides.min(axis=1)).all()
    assert study.answers().groupby("question").size().max() == 3


def test_the_ga_keeps_its_elite_and_crosses_parents_gene_by_gene():
    study = pw.Study(pw.problems.gaussian(12), pw.InteractiveGA(shown=10), seed=0)
    parents = study.ask().candidates.to_numpy()
    study.tell(pw.Liked([3, 5, 8]))
    generation = study.ask().candidates.to_numpy()
    assert (generation[:2] == parents[[3, 5]]).all()
    inherited = (generation[2:, None] == parents).any(axis=1).mean(axis=1)
    assert set(inherited) == {0, 1}  # Mutants, and children of crossover.


def test_random_search_draws_uniformly_whatever_is_liked():
    study = pw.Study(SQUARE, pw.RandomSearch(shown=20), seed=0)
    pw.simulate(study, pw.SimulatedUser(lambda designs: designs["x"] ** 20))
    assert kstest(study.answers()["x"].unique(), "uniform").pvalue > 0.01


def test_the_ga_and_direct_beat_random_search():
    methods = [pw.InteractiveGA(), pw.Direct(), pw.RandomSearch()]
    table = compare(methods, pw.problems.gaussian(4), seeds=5, curves=False, progress=False)
    ga, direct, chance = table.groupby("method", sort=False)["error"].median()
    assert max(ga, direct) < 0.7 * chance
