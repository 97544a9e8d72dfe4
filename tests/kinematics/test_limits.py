from math import inf, pi, tau

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import PlanarArm
from armsim.errors import InputError
from armsim.kinematics.limits import Bound, Limits, wrap, wrap_all
from armsim.kinematics.servos import Servo
from tests.kinematics.arms import allowed_poses, inside, kit, limited, rad, random_planar, turn_apart


def test_wrapping_counts_a_half_turn_as_positive():
    angles, wrapped = [0, pi, -pi, 3 * pi, -pi + 1e-12, 7, -4], [0, pi, pi, pi, pi, 7 - tau, tau - 4]
    assert_allclose([[wrap(a) for a in angles], wrap_all(np.array(angles))], [wrapped] * 2)


def test_a_linked_servo_narrows_the_joints_range():
    limits = kit().limits
    assert_allclose(limits.ranges[2], rad(-180, 0), atol=1e-12)
    assert_allclose(limits.travel(rad(0, 90, -90), 2), rad(-135, -45))
    assert_allclose(limits.travel(rad(0, 90, -60), 1), rad(45, 105))
    assert Limits(1).travel((0,), 0) == (-inf, inf)


def test_limits_that_leave_no_pose_are_refused():
    with pytest.raises(InputError, match="no pose"):
        Limits(2, [Bound(0, 0, 0, 1, "a"), Bound(1, 1, 0, 1, "b"), Bound(0, 1, 3, 4, "c")])


def test_any_turn_of_an_allowed_posture_is_brought_inside():
    rng = np.random.default_rng(0)
    for _ in range(150):
        arm = random_planar(rng, 3)
        poses = allowed_poses(arm, rng, 6, delicate=0.3)
        turned = poses + tau * rng.integers(-2, 3, poses.shape)
        fitted = [arm.limits.fit(pose, poses[0]) for pose in turned]
        shifted = [pose + arm.limits.shift(pose[None], poses[0]) for pose in turned]
        for found in (fitted, shifted, arm.limits.squeeze(turned)):
            assert inside(arm, found).all()
            assert turn_apart(found, poses).max() < 1e-8


def test_clamping_always_ends_inside_and_leaves_allowed_poses_alone():
    rng = np.random.default_rng(1)
    for _ in range(50):
        arm, wild = random_planar(rng, 3), rng.uniform(-9, 9, (20, 3))
        assert inside(arm, [arm.limits.clamp(pose) for pose in wild]).all()
        assert inside(arm, arm.limits.squeeze(wild)).all()
        assert (arm.limits.allows(wild) == inside(arm, wild)).all()
        pose = allowed_poses(arm, rng, 1)[0]
        assert_allclose(arm.limits.clamp(pose), pose)


def test_limits_that_clash_in_one_part_of_the_arm_are_refused():
    with pytest.raises(InputError, match="no pose"):
        Limits(3, [Bound(0, 0, 0, 1, "a"), Bound(0, 0, 2, 3, "b")])


@pytest.mark.parametrize("near", [-14, -7, -2, 4, 11, 40])
def test_of_several_allowed_turns_the_nearest_is_taken(near):
    limits = PlanarArm([1], [(-13, 15)]).limits
    best = min((1 + tau * turns for turns in range(-2, 3)), key=lambda angle: abs(angle - near))
    assert limits.fit((1,), (near,)) == pytest.approx([best])
    assert limits.shift(np.array([[1.0], [1.5]]), (near,)) == pytest.approx([best - 1])


@pytest.mark.parametrize("pose", [(0.5, -0.1), (-0.1, 0.5), (0.5, 1.1), (1.1, 0.5)])
def test_one_joint_past_its_limit_is_enough_for_a_pose_not_to_fit(pose):
    assert PlanarArm([1, 1], [(0, 1), (0, 1)]).limits.fit(pose, (0.5, 0.5)) is None


def test_a_joint_that_slides_has_no_other_turns():
    limits = Limits(1, [Bound(0, 0, 0, 7, "a")], sliding=[True])
    assert limits.fit((0.1,), (6.5,)) == (0.1,) and limits.fit((7.5,), (1,)) is None
    assert limits.squeeze(np.array([[-1.0], [8.0]])).tolist() == [[0], [7]]


def test_limits_of_minus_to_plus_infinity_leave_a_joint_free():
    assert PlanarArm([1, 1], [(-inf, inf), (0, 1)]).limits.ranges == ((-inf, inf), (0, 1))


def test_a_forbidden_angle_has_no_turn_and_is_squeezed_to_the_nearer_limit():
    limits = limited([1], (150, 250)).limits
    assert limits.fit(rad(-90), (0,)) is None
    assert limits.shift(np.radians([[160], [260]]), (0,)) is None
    assert_allclose(limits.squeeze(np.radians([[-90], [100]])), np.radians([[250], [150]]))


def test_limits_are_described_in_the_users_own_angles():
    limits = PlanarArm([1, 1], [rad(-10, 10), None], servos=[None, Servo(pi, -1, rad(20, 160))]).limits
    assert limits.violation(rad(0, 90)) is None
    assert limits.violation(rad(15, 90)) == "joint 1 would need 15°, outside its limits of -10° to 10°"
    assert limits.violation(rad(0, 5)) == "joint 2's servo would need 175°, outside its limits of 20° to 160°"
    assert limits.touching(rad(0, 20)) == "joint 2's servo is at its limit of 160°"
    assert "would need 12°" in limits.blame([rad(50, 90), rad(372, 90)])
