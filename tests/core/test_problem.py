import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prefwidgets as pw
from prefwidgets.core.text import number
from tests.contract import VARIABLES

X = {"x": (0, 1)}


@pytest.mark.parametrize(
    ("definition", "says"),
    [
        ({"variables": {}}, "at least one variable"),
        ({"variables": ["x"]}, "must be a dict"),
        ({"variables": {"x": (2, 1)}}, "'x' has bounds (2, 1)"),
        ({"variables": {"x": (0, math.inf)}}, "'x' is (0, inf)"),
        ({"variables": {"x": ["red", "green"]}}, "Category"),
        ({"variables": {3: (0, 1)}}, "must be text"),
        ({"objectives": {"y": "lowest"}}, "use 'min', 'max' or 'parameter'"),
        ({"objectives": {"y": "parameter"}}, "at least one as 'min' or 'max'"),
        ({"constraints": {"y": 250}}, "Constraint 'y' is 250"),
        ({"constraints": {"y": (3, 1)}}, "low at most high"),
        ({"draw": "<svg/>"}, "draw must be a function"),
    ],
)
def test_a_wrong_definition_names_the_thing_and_the_remedy(definition, says):
    with pytest.raises(ValueError, match=re.escape(says)):
        pw.Problem(**{"variables": X, **definition})


@pytest.mark.parametrize(
    "make",
    [
        lambda: pw.Integer(1.5, 3),
        lambda: pw.Integer(3, 1),
        lambda: pw.Category("steel"),
        lambda: pw.Category([]),
        lambda: pw.Category(["a", "a"]),
        lambda: pw.Category([object()]),
    ],
)
def test_a_wrong_variable_is_refused(make):
    with pytest.raises(ValueError, match=r"Integer|Category"):
        make()


@pytest.mark.parametrize(("low", "high"), [(0, 2**63 - 1), (-(2**62), 2**62), (10**20, 10**21)])
def test_a_huge_range_of_integers_does_not_overflow(low, high):
    space = pw.Problem({"n": pw.Integer(low, high)}).space
    found = [row["n"] for row in space.rows(space.decode(np.array([[0], [0.75], [1]])))]
    assert found == [low, pytest.approx(low + 0.75 * (high - low)), high]
    assert all(type(n) is int for n in found)


@pytest.mark.parametrize(
    ("returned", "says"),
    [
        ("3", "must return a dict"),
        ({"Y": 1}, "must return 'y', but returned only ['Y']"),
        ({"y": "heavy"}, "one number for 'y', not 'heavy'"),
        ({"y": [1, 2]}, "one number for 'y'"),
    ],
)
def test_a_wrong_return_value_is_explained(returned, says):
    problem = pw.Problem(X, objectives={"y": "min"}, evaluate=lambda design: returned)
    with pytest.raises(ValueError, match=re.escape(says)):
        problem.designs_at(np.array([[0.5]]))


def test_scalar_and_vectorised_evaluation_agree_in_the_users_units():
    def weigh(design):
        return {"load": design["width"] * design["ribs"] * (1 + (design["alloy"] == "steel"))}

    points = np.array([[0, 0, 0], [0.5, 0.5, 0.5], [1, 1, 1]])
    for vectorized in (False, True):
        problem = pw.Problem(
            VARIABLES,
            objectives={"load": "max"},
            constraints={"load": (10, 40)},
            evaluate=weigh,
            vectorized=vectorized,
        )
        designs = problem.designs_at(points)
        assert problem.table(designs).to_dict("list") == {
            "width": [1, 3, 5],
            "ribs": [2, 6, 9],
            "alloy": ["steel", "oak", "oak"],
            "load": [4, 18, 45],
        }
        assert designs.F.ravel().tolist() == [-4, -18, -45]
        assert designs.violation.tolist() == pytest.approx([6 / 10, 0, 5 / 40])


@given(st.lists(st.floats(-0.5, 1.5), min_size=3, max_size=3))
def test_any_point_decodes_to_a_legal_design_that_encodes_back(point):
    space = pw.Problem(VARIABLES).space
    values = space.decode(np.array([point]))
    assert space.values_of(space.columns(values)) == pytest.approx(values)
    assert space.decode(space.encode(values)) == pytest.approx(values)


def test_a_latin_hypercube_falls_once_in_every_slice():
    space = pw.Problem({"a": (0, 1), "b": (-5, 5)}).space
    slices = np.floor(7 * space.latin_hypercube(7, np.random.default_rng(1)))
    assert (np.arange(7) == np.sort(slices, axis=0).T).all()


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (-0.5, "−0.5"), (1234.56, "1235"), (123456.7, "123,457"), (2e-7, "2e−7")],
)
def test_numbers_read_well(value, text):
    assert number(value) == text
