"""Predicts real people's picks among three cars: the data of Helveston et al., 2015."""

from pathlib import Path

import numpy as np
import pandas as pd
import scipy

from prefwidgets.core.arrays import Floats, Ints
from prefwidgets.models.preference.learner import PreferenceModel

LOWER_IS_BETTER = ("price", "opCost", "accelTime")
CARS, LEARNED = 3, 10


def buyers(path: Path) -> list[pd.DataFrame]:
    """Each person's rows, with every attribute scaled to run from 0 to 1."""
    table = pd.read_csv(path).drop(columns=["obsnum", "weights"])
    attributes = table.columns.difference(["id", "choice"])
    table[attributes] = (table[attributes] - table[attributes].min()) / np.ptp(table[attributes], 0)
    return [rows.drop(columns="id") for _, rows in table.groupby("id")]


def scores(buyer: pd.DataFrame) -> dict[tuple[str, str], float]:
    """How well each predictor foresees one person's later picks, from their first ten."""
    cars = buyer.drop(columns="choice")
    picks = buyer["choice"].to_numpy().reshape(-1, CARS).argmax(axis=1)
    found = {}
    for name, predictor in (("PreferenceModel", _ours), ("ridge logit", _ridge_logit)):
        chances, later = predictor(cars, picks[:LEARNED]), picks[LEARNED:]
        found[name, "right"] = float((chances.argmax(axis=1) == later).mean())
        found[name, "confidence"] = float(chances.max(axis=1).mean())
        found[name, "log loss"] = float(-np.log(chances[np.arange(len(later)), later]).mean())
    return found


def _ours(cars: pd.DataFrame, picks: Ints) -> Floats:
    offers = np.arange(len(cars)).reshape(-1, CARS)
    answers = [
        [rows[pick], np.delete(rows, pick)] for rows, pick in zip(offers, picks, strict=False)
    ]
    model = PreferenceModel(dict.fromkeys(LOWER_IS_BETTER, "min")).fit(cars, answers)
    return np.array([model.choice_probabilities(cars.iloc[rows]) for rows in offers[LEARNED:]])


def _ridge_logit(cars: pd.DataFrame, picks: Ints) -> Floats:
    """A conditional logit, with a unit normal prior centred on "cheaper and quicker is better"."""
    offers = cars.to_numpy(dtype=float).reshape(-1, CARS, cars.shape[1])
    centre = -1.0 * cars.columns.isin(LOWER_IS_BETTER)

    def loss(weights: Floats) -> float:
        logs = scipy.special.log_softmax(offers[:LEARNED] @ weights, axis=1)
        return float(((weights - centre) ** 2).sum() / 2 - logs[np.arange(LEARNED), picks].sum())

    weights = scipy.optimize.minimize(loss, centre).x
    return np.asarray(scipy.special.softmax(offers[LEARNED:] @ weights, axis=1))
