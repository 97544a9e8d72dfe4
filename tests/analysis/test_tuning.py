"""The tuner's gains, judged by running them as a scene of their own."""

from dataclasses import replace

import numpy as np
import pytest

import armsim
from armsim.analysis import tuning
from armsim.control.pid import Gains
from tests.kinematics.tables import SNAKE, UR5
from tests.simulation.scenes import ROD, rod, scene_of

GOAL = [60, -50, 40]
SOUND = {  # gains for links of 2, 1 and 0.5 m
    "smooth": [[54_300, 814_000, 1210], [5980, 89_700, 133], [443, 6640, 9.84]],
    "step": [[7490, 15_500, 1210], [1190, 3560, 133], [116, 453, 9.84]],
}


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(tuning, "BUDGET", 30_000)


def tuned(scene):
    search, shares = tuning.tune(scene), []
    while True:
        try:
            shares.append(next(search))
        except StopIteration as done:
            assert 0 <= min(shares) <= max(shares) <= 1
            assert shares == sorted(shares)
            return done.value


def response(scene, gains, watch=8):
    """The worst overshoot in percent and the 2% settling time, from the log of the scene's one move."""
    (move,) = scene.steps
    result = armsim.run(replace(scene, tuned=gains, steps=(replace(move, watch=watch),)), rate=1000)
    shares = result.joints / move.pose
    return 100 * (shares.max() - 1), result.time[(np.abs(shares - 1) > 0.02).any(axis=1)][-1]


@pytest.mark.parametrize("profile", ["smooth", "step"])
@pytest.mark.parametrize("factors", [(0.1, 0.1, 0.1), (1, 1, 0.1)], ids=["soft", "oscillating"])
def test_poor_gains_lose_their_overshoot_and_half_their_settling_time(profile, factors):
    scene = scene_of([2, 1, 0.5], {"joints": GOAL}, profile=profile)
    poor = tuple(Gains(*row) for row in (np.array(SOUND[profile]) * factors).tolist())
    found = tuned(replace(scene, tuned=poor))
    (_, slow), (overshoot, settling) = response(scene, poor), response(scene, found.gains)
    assert overshoot < 2
    assert settling <= slow / 2
    assert found.after.settling_time == pytest.approx(settling, abs=0.002)
    assert found.warning is None


@pytest.mark.slow
@pytest.mark.parametrize("table", [UR5, SNAKE], ids=repr)
def test_soft_gains_of_many_joints_are_mended(table, monkeypatch):
    monkeypatch.setattr(tuning, "BUDGET", 3000)
    monkeypatch.setattr(tuning, "PATIENCE", 2.0)
    scene = scene_of(table.links(), {"joints": [30, -30] * (len(table.rows) // 2)})
    poor = tuple(Gains(*row) for row in (np.array(scene.gains) * (0.1, 0.1, 0.03)).tolist())
    found = tuned(replace(scene, tuned=poor))
    (ringing, slow), (overshoot, settling) = response(scene, poor, 2), response(scene, found.gains, 2)
    assert overshoot < 2 < ringing
    assert settling <= slow / 2


@pytest.mark.parametrize("gains", [(2000, 20_000, 40), (30, 30, 4), (300, 0, 12)])
def test_gains_never_come_back_worse(gains):
    scene = scene_of(rod(*gains, max_torque=100), {"joints": [30]}, profile="step")
    before, after = response(scene, scene.gains), response(scene, tuned(scene).gains)
    assert after[0] <= max(before[0], 2)
    assert after[1] <= before[1]


def test_a_weak_motor_is_named():
    found = tuned(scene_of([ROD | {"max_torque": 1}], {"joints": [0]}, start=[-90]))
    assert "too weak" in found.warning
    assert found.after.resting_time is None
