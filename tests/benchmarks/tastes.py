"""What simulated people lose in eight rankings, if they also care about a table's categories.

python -m tests.benchmarks.tastes [--people N] [--strength S] [FILE COLUMN:max... COLUMN:taste...]
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import prefwidgets as pw
from prefwidgets.core.dominance import non_dominated
from prefwidgets.experiments.papers.common import print_table
from prefwidgets.problems import car_catalogue

RANKINGS = 8
#: An ordinary person's noise, as a share of what the front's median row loses.
NOISE = 0.1
#: The deviation of a category's worth, as a share of what the numbers lose at their front's median.
STRENGTH = 0.1


def quadratic(z):
    return -(z**2)


def logarithmic(z):
    """It falls on in a straight line behind the front's worst."""
    return np.log(1.15 - np.minimum(z, 1)) - np.maximum(z - 1, 0) / 0.15


def cars():
    table = pd.read_csv(car_catalogue.FILE)
    table = table.assign(
        maker=table["name"].str.split().str[0], cylinders=pd.Categorical(table["cylinders"])
    )
    numbers = {"mpg": "max", "horsepower": "max", "acceleration_s": "min"}
    return table, numbers | dict.fromkeys(["maker", "origin", "cylinders"], "taste")


def flats():
    numbers = {"rent": "min", "area (m²)": "max", "commute (min)": "min"}
    table = pw.read_table(car_catalogue.FILE.with_name("flats.csv"))
    return table, numbers | dict.fromkeys(["district", "heating", "condition"], "taste")


def laptops(rows=1000, brands=20):
    """Made up. Prices have a long tail, and a few brands have most of the rows."""
    rng = np.random.default_rng(0)
    shares = 1 / np.arange(1, brands + 1)
    brand = rng.choice(brands, rows, p=shares / shares.sum())
    speed, lightness, luck = rng.normal(size=(3, rows))
    markup = rng.normal(0, 0.1, brands)[brand]
    table = pd.DataFrame(
        {
            "price": (800 * np.exp(0.4 * speed + 0.25 * lightness + 0.15 * luck + markup)).round(),
            "speed": (100 * np.exp(0.3 * speed)).round(),
            "mass": (1.8 * np.exp(0.1 * speed - 0.2 * lightness)).round(2),
            "brand": [f"brand {one}" for one in brand],
            "system": rng.choice(list("ABCD"), rows, p=[0.7, 0.15, 0.1, 0.05]),
            "colour": rng.choice(["black", "grey", "white", "blue", "red", "green"], rows),
        }
    )
    numbers = {"price": "min", "speed": "max", "mass": "min"}
    return table, numbers | dict.fromkeys(["brand", "system", "colour"], "taste")


def person(problem, strength, number):
    """Each row's true value, in units of what the front's median row loses."""
    rng, F = np.random.default_rng([number, 15]), problem.catalogue.F
    numeric = F[:, ~problem.is_parameter]
    front = non_dominated(numeric)
    z = (numeric - numeric[front].min(axis=0)) / np.ptp(numeric[front], axis=0)
    value = (quadratic, logarithmic)[number % 2](z) @ rng.dirichlet(np.full(z.shape[1], 3.0))
    spread = strength * (value.max() - np.median(value[front]))
    for codes in F[:, problem.is_parameter].T.astype(int):
        value = value + rng.normal(0, spread, codes.max() + 1)[codes]
    # The front of the numbers alone: that of the tastes holds rows that nobody would want.
    loss = value.max() - value
    return pd.Series(-loss / np.median(loss[front]), problem.data.index)


def regret(problem, value, seed):
    user = pw.SimulatedUser(lambda rows: value[rows["row"]].to_numpy(), noise=NOISE, seed=seed)
    result = pw.simulate(pw.Study(problem, seed=seed, max_questions=RANKINGS), user)
    return -100 * value[result.best["row"]], result.questions


def figures(table, wishes, strength, people):
    """Mean regret with the tastes, its standard error, questions, and the regret without them."""
    with warnings.catch_warnings(action="ignore"):
        problem = pw.Problem.from_table(table.assign(row=table.index), wishes)
        blind = pw.Problem.from_table(
            problem.data, {c: w for c, w in wishes.items() if w != "taste"}
        )
    values = [person(problem, strength, number) for number in range(people)]
    own, asked = np.array([regret(problem, value, n) for n, value in enumerate(values)]).T
    without = np.mean([regret(blind, value, n)[0] for n, value in enumerate(values)])
    return own.mean(), own.std() / np.sqrt(people), asked.mean(), without


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--people", type=int, default=40)
    parser.add_argument("--strength", type=float, default=STRENGTH)
    parser.add_argument("own", nargs="*")
    options = parser.parse_args()
    tables = {make.__name__: make() for make in (cars, flats, laptops)}
    if options.own:
        path, *wishes = options.own
        tables = {path: (pw.read_table(path), dict(wish.rsplit(":", 1) for wish in wishes))}
    rows = [
        (name, *figures(*table, options.strength, options.people)) for name, table in tables.items()
    ]
    columns = ["table", "regret %", "standard error", "questions", "by numbers alone %"]
    print_table("ZoomSearch with three tastes", pd.DataFrame(rows, columns=columns), "")


if __name__ == "__main__":
    main()
