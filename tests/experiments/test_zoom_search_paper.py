import argparse

import pytest

import prefwidgets as pw
from prefwidgets.experiments.papers import zoom_search
from prefwidgets.experiments.random_values import KINDS, RandomValue


def test_the_reproduction_reaches_the_papers_accuracy_within_its_budgets(capsys):
    parser = argparse.ArgumentParser()
    zoom_search.add_arguments(parser)
    zoom_search.run(parser.parse_args(["--seeds", "1", "--only", "rankings", "cars"]))
    lines = capsys.readouterr().out.splitlines()
    for name in zoom_search.RANKINGS:
        (row,) = (line[len(name) :].replace(",", "") for line in lines if line.startswith(name))
        target, asked, budget, distance, _, questions, evaluations = map(float, row.split())
        assert distance < target and questions < asked / 2 and evaluations <= budget
    assert any("in the top 3" in line for line in lines)


@pytest.mark.parametrize("kind", KINDS)
def test_a_random_value_is_monotone_and_its_best_row_has_no_regret(kind):
    cars = pw.problems.cars()
    value = RandomValue.of(cars, kind, seed=0)
    values = value(cars.data)
    assert (value(cars.data.assign(weight_lb=cars.data["weight_lb"] + 100)) <= values).all()
    best, worst = (cars.data.iloc[row] for row in (values.argmax(), values.argmin()))
    assert (value.place(best), value.regret(best)) == (1, 0) and value.regret(worst) > 1
