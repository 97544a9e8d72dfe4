import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import PlanarArm
from armsim.dynamics.integrator import DT
from armsim.motion.profiles import BrakeThenMove, Hold, smooth_move
from tests.dynamics.mechanics import body_of
from tests.kinematics.arms import allowed_poses, inside, kit, limited, lopsided
from tests.motion.checks import motorised, sample, speed_share, torque_share

ARMS = [
    limited([1], (-100, 200)),
    PlanarArm([1, 0.7]),
    limited([2, 1, 0.5], (-170, 170), (-150, 150), (-90, 90)),
    kit(),
    lopsided(),
]


def from_rest(body, start, goal):
    return smooth_move(body, Hold(tuple(start)).state(0), tuple(goal))


@pytest.mark.parametrize("arm", ARMS, ids=repr)
@pytest.mark.parametrize("strength", [1.1, 3])
def test_a_move_from_rest_keeps_every_limit_and_the_joints_arrive_together(arm, strength):
    body, poses = motorised(arm, strength), allowed_poses(arm, np.random.default_rng(3), 8, delicate=0.3)
    for start, goal in zip(poses[::2], poses[1::2], strict=True):
        q = sample(from_rest(body, start, goal))
        assert_allclose(q[[0, -1]], [start, goal], atol=1e-12)
        assert inside(arm, q).all()
        assert speed_share(body, q) <= 1 + 1e-9
        assert torque_share(body, q) <= 1
        furthest = np.abs(goal - start).argmax()
        assert_allclose(
            (q - start) * (goal - start)[furthest],
            np.outer((q - start)[:, furthest], goal - start),
            atol=1e-9,
        )


def test_a_long_move_peaks_at_the_speed_limit():
    body = body_of(PlanarArm([1]), max_speed=1.0, max_torque=1000)
    assert from_rest(body, [0.0], [3.0]).duration == pytest.approx(15 / 8 * 3)


def test_motors_without_limits_still_get_a_finite_move():
    q = sample(from_rest(body_of(PlanarArm([1, 1])), [0.0, 0.0], [1.0, 2.0]))
    assert_allclose(q[-1], [1, 2])
    assert np.abs(np.diff(q, axis=0)).max() < 0.01


def test_a_motor_too_weak_to_hold_the_arm_gets_a_move_of_sensible_length():
    assert from_rest(motorised(PlanarArm([1, 0.7]), 0.5), [1.5, 0.0], [-1.0, 1.0]).duration < 30


def test_a_move_to_the_same_pose_stays_put():
    assert_allclose(sample(from_rest(motorised(PlanarArm([1, 1])), [1.0, 2.0], [1.0, 2.0])) - [1, 2], 0)


@pytest.mark.parametrize("arm", ARMS, ids=repr)
def test_a_new_goal_in_mid_move_keeps_the_speed_continuous_and_every_limit(arm):
    body, rng = motorised(arm), np.random.default_rng(4)
    start, goal, *goals = allowed_poses(arm, rng, 30, delicate=0.5)
    move = from_rest(body, start, goal)
    for goal in goals:
        time = DT * max(1, int(rng.uniform(0.1, 0.95) * move.duration / DT))
        before, now, after = move.at(time + DT * np.array([-1, 0, 1]))
        move = smooth_move(body, move.state(time), tuple(goal))
        q = sample(move)
        assert_allclose(q[[0, -1]], [now, goal], atol=1e-9)
        assert_allclose((q[1] - q[0]) / DT, (after - before) / (2 * DT), atol=0.03)
        assert inside(arm, q).all()
        assert speed_share(body, q) <= 1.001
        assert torque_share(body, q) <= 1


def test_rushing_at_a_limit_brakes_short_of_it():
    arm = limited([1], (-90, 90))
    q = sample(smooth_move(motorised(arm), np.array([[1.5], [2.0], [0.0]]), (-1.0,)))
    assert inside(arm, q).all()
    assert (q[1, 0] - q[0, 0]) / DT == pytest.approx(2, abs=0.03)
    assert q[-1, 0] == -1


def test_the_step_profile_is_at_its_goal_at_once():
    assert Hold((1.0, 2.0)).at(np.array([0, DT])).tolist() == [[1, 2], [1, 2]]
    assert Hold((1.0, 2.0)).state(0).tolist() == [[1, 2], [0, 0], [0, 0]]


def test_weak_motors_take_longer_to_brake():
    body = body_of(limited([1], (-10, 60)), gravity=0, max_torque=2.0, max_speed=3.0)
    q = sample(BrakeThenMove(body, np.array([[0.0], [1.5], [0.0]]), (0.0,)))
    assert inside(body.arm, q).all()
    assert torque_share(body, q) <= 1
