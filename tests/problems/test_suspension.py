import numpy as np
import pandas as pd
import pytest
from scipy.signal import lsim, resample

import prefwidgets as pw
from prefwidgets.problems import vehicle


def test_a_spring_worked_by_hand():
    design = {"wire": 12, "coil": 120, "pitch": 45, "turns": 6, "bore": 20}
    made = pw.problems.suspension().evaluate(design)
    assert made["stiffness"] == pytest.approx(19.825)
    # 3172 N gives 560.9 MPa, times 42/37 for the wire's curvature, against a strength of 905.6.
    assert made["safety"] == pytest.approx(1.422, abs=1e-3)
    assert (made["travel"], made["length"], made["damping"]) == (198, 294, 0.4)


def test_the_ride_matches_a_step_by_step_simulation():
    k, c = np.diag([18e3, 14e3]), np.diag([900.0, 1300.0])
    # The coordinates are heave, pitch and the two wheels; `squeeze` gives each strut's compression.
    squeeze = np.array([[-1, -vehicle.HUBS[0], 1, 0], [-1, -vehicle.HUBS[1], 0, 1]])
    tyres = vehicle.TYRE * np.eye(4)[:, 2:]
    light = np.diag(1 / np.array([vehicle.BODY_MASS, vehicle.PITCH_INERTIA, 30, 30]))
    K, C = squeeze.T @ k @ squeeze + tyres @ np.eye(4)[2:], squeeze.T @ c @ squeeze
    A = np.block([[np.zeros((4, 4)), np.eye(4)], [-light @ K, -light @ C]])
    B = np.vstack([np.zeros((4, 2)), light @ tyres])
    watched = np.vstack([A[4] + vehicle.SEAT * A[5], np.hstack([squeeze, np.zeros((2, 4))])])

    lap = resample(vehicle.road(), 8 * vehicle.SAMPLES)
    wheelbase = round(2.0 / vehicle.LAP * len(lap))
    ground = np.tile(np.column_stack([lap, np.roll(lap, wheelbase)]), (2, 1))
    times = np.arange(len(ground)) * vehicle.LAP / vehicle.SPEED / len(lap)
    second_lap = lsim((A, B, watched, np.zeros((3, 2))), ground, times)[1][len(lap) :: 8]

    parts = pd.DataFrame(
        [[18, 0.9, 14, 1.3]],
        columns=pd.MultiIndex.from_product([vehicle.AXLES, ["stiffness", "damping"]]),
    )
    seat, compression = vehicle.ride(parts)
    assert seat[0] == pytest.approx(second_lap[:, 0], abs=0.02)
    sag = 320 * 9.81 * np.array([0.55 / 18, 0.45 / 14])
    assert pytest.approx(sag + 1e3 * second_lap[:, 1:], abs=0.2) == compression[:, 0].T


def test_the_half_car_takes_a_row_for_each_axle():
    axles = pd.DataFrame(
        {"cost": [50, 60], "safety": [2, 1.5], "stiffness": [22, 18], "damping": 1.0},
        index=["front", "rear"],
    )
    car = pw.problems.half_car(axles).iloc[0]
    assert car[["cost", "safety", "tilt"]].tolist() == pytest.approx([220, 1.5, 0], abs=1e-9)
    with pytest.raises(ValueError, match="for each of"):
        pw.problems.half_car(axles.drop("rear"))
