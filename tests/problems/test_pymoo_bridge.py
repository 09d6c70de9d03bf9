import pickle
import subprocess
import sys

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem

import prefwidgets as pw


class Bracket(ElementwiseProblem):
    def __init__(self):
        variables = {
            "length": Real(bounds=(1, 2)),
            "bolts": Integer(bounds=(2, 6)),
            "alloy": Choice(options=["steel", "brass"]),
            "section": Choice(options=[(1, 2), (3, 4)]),
            "painted": Binary(),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out):
        density = {"steel": 7.8, "brass": 8.5}[x["alloy"]]
        out["F"] = [x["length"] * density * x["section"][1] + x["painted"], -len(range(x["bolts"]))]
        out["G"] = [x["bolts"] - 4]


def sample(problem):
    designs = problem.designs_at(np.random.default_rng(0).random((40, problem.space.size)))
    return designs, problem.table(designs)


@pytest.mark.parametrize("name", ["zdt1", "dtlz2", "welded_beam", "osy", "g5", "sphere"])
def test_outputs_and_feasibility_are_those_of_pymoo(name):
    source = get_problem(name)
    designs, table = sample(pw.Problem.from_pymoo(source))
    X = table.filter(regex=r"^x\d").to_numpy()
    F, G, H = source.evaluate(X, return_values_of=["F", "G", "H"])
    assert ((source.xl <= X) & (source.xu >= X)).all()
    for letter, theirs in zip("fgh", (F, G, H), strict=True):
        np.testing.assert_allclose(table.filter(regex=rf"^{letter}\d"), theirs, rtol=1e-12)
    assert list(designs.feasible) == list((G <= 0).all(axis=1) & (abs(H) <= 1e-4).all(axis=1))


def test_mixed_variables_reach_pymoo_in_its_own_types():
    designs, table = sample(pw.Problem.from_pymoo(Bracket()))
    density = table["x3"].map({"steel": 7.8, "brass": 8.5}).astype(float)
    depth = table["x4"].map({"option 1": 2, "option 2": 4}).astype(float)
    np.testing.assert_allclose(table["f1"], table["x1"] * density * depth + table["x5"].astype(int))
    assert list(table["f2"]) == list(-table["x2"])
    assert list(designs.feasible) == list(table["x2"] <= 4)


def test_a_search_finds_the_front_of_a_mixed_problem():
    problem = pw.Problem.from_pymoo(Bracket())
    study = pw.Study(problem, pw.NSGA2(population=20, generations=25), seed=1)
    study.ask()
    best = study.result().front.nsmallest(1, "f2").iloc[0]
    assert (best["f1"], best["f2"]) == (pytest.approx(15.6, rel=0.03), -4)


def test_whole_and_fixed_variables_stay_so():
    class Counts(PymooProblem):
        def _evaluate(self, X, out):
            out["F"] = X[:, 0] << X[:, 1]

    source = Counts(n_var=2, xl=np.array([0, 3]), xu=np.array([9, 3]), vtype=int)
    _, table = sample(pw.Problem.from_pymoo(source))
    assert list(table["f1"]) == list(8 * table["x1"])


def test_it_can_be_sent_to_another_process():
    evaluate = pickle.loads(
        pickle.dumps(pw.Problem.from_pymoo(get_problem("sphere", n_var=1)).evaluate)
    )
    assert evaluate({"x1": np.array([1.0])})["f1"] == [0.25]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("zdt1", "Expected a pymoo"),
        (Bracket, "Expected a pymoo"),
        (PymooProblem(n_var=2), "bounds"),
    ],
)
def test_what_cannot_be_searched_is_refused(source, said):
    with pytest.raises(ValueError, match=said):
        pw.Problem.from_pymoo(source)


def test_pymoo_stays_optional():
    code = "import sys; sys.modules['pymoo'] = None; import prefwidgets.problems.pymoo_bridge"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
