import numpy as np
import pytest

import armsim
from armsim.control.pid import Gains, JointPID
from armsim.scene.commands import Retune
from tests.simulation.scenes import ROD_WEIGHT, rod, scene_of, watched


def test_the_terms_are_the_textbooks():
    pid = JointPID(Gains(10, 200, 0.5), 100)
    pid.update(0.0, 1.0, 0.0)
    p, i, d = 10 * 0.998, 200 * (1 + 0.998) * 0.001, -0.5 * 2
    assert pid.update(0.002, 1.0, 3.0) == pytest.approx((p + i + d + 3, p, i, d))


@pytest.mark.parametrize(("moving", "d"), [(True, 0.5 * 3), (False, 0)])
def test_d_follows_a_moving_setpoint_and_ignores_a_jump(moving, d):
    pid = JointPID(Gains(0, 0, 0.5), 100)
    pid.follow(moving)
    pid.update(0, 0, 0)
    assert pid.update(0, 0.003, 0)[3] == pytest.approx(d)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("anti_windup", "integral"), [(True, 0), (False, 5)])
def test_the_integral_rests_while_feedforward_and_p_fill_the_motor(sign, anti_windup, integral):
    pid = JointPID(Gains(2, 5, 0), 10, anti_windup)
    for _ in range(1000):
        torque, _, i, _ = pid.update(0, sign, sign * 9)
    assert torque == sign * 10
    assert i == pytest.approx(sign * integral, abs=0.006)


def test_a_saturated_integral_may_still_unwind():
    pid = JointPID(Gains(0, 5, 0), 10)
    for _ in range(1000):
        torque, _, i, _ = pid.update(1, 0, 20)
    assert (torque, i) == pytest.approx((10, -5))


@pytest.mark.parametrize(
    ("old", "new"),
    [((20, 0, 2), (200, 0, 8)), ((40, 200, 4), (400, 4000, 10)), ((40, 200, 4), (40, 0, 4))],
)
def test_new_gains_take_effect_without_a_jolt(old, new):
    simulation, log = watched(scene_of(rod(*old, max_torque=50), feedforward="none"))
    simulation.step(3000)
    simulation.send(Retune((Gains(*new),)))
    simulation.step(3000)
    # Switched at once, the first would step by 9 times the weight, and the last by all of it.
    assert np.abs(np.diff(log.rows().torques[2990:, 0])).max() < 0.05 * ROD_WEIGHT
    (angle,), (kp, ki, _) = simulation.joints, new
    assert angle == pytest.approx(0 if ki else -ROD_WEIGHT * np.cos(angle) / kp, abs=1e-6)


def test_a_jump_gives_no_derivative_kick():
    result = armsim.run(
        scene_of(rod(10, 0, 2), {"wait": 0.1}, {"joints": [20]}, gravity=0, profile="step"), 1000
    )
    assert result.torques.max() == pytest.approx(10 * np.radians(20))
