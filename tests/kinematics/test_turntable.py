from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, Unreachable
from tests.kinematics.arms import (
    MEARM_ROWS,
    allowed_poses,
    inside,
    kit,
    lopsided,
    notebook,
    rad,
    tip_of,
    turn_apart,
    upright,
)

FREE = DHArm(MEARM_ROWS)
NARROW = DHArm(lopsided().rows, [rad(120, 260), rad(-200, 30), rad(-100, 170)], gripper=0.15)
ARMS = {"free": FREE, "upright": upright(), "notebook": notebook(), "kit": kit(), "lopsided": lopsided()}
each_arm = pytest.mark.parametrize("arm", [*ARMS.values(), NARROW], ids=[*ARMS, "narrow"])


@pytest.mark.parametrize(
    ("name", "servos", "tip"),
    [
        ("notebook", (90, 113, 78), (0, 129.557, 50.189)),
        ("notebook", (42, 110, 114), (-109.294, 98.409, -28.546)),
        ("upright", (90, 113, 78), (0, 129.557, 59.811)),
        ("kit", (0, 90, 0), (0, 148, 80)),
    ],
)
def test_fk_from_servo_angles(name, servos, tip):
    arm = ARMS[name]
    assert_allclose(1000 * arm.tip(arm.servos.to_joints(rad(*servos))), tip, atol=1e-3)


@pytest.mark.parametrize(
    ("target", "servos"),
    [
        ((0, 130, 50), (90, 113.19, 78.36)),
        ((-110, 100, -30), (42.27, 111.35, 116.36)),
        ((0, 80, 50), (90, 79.37, 41.52)),
    ],
)
def test_ik_in_the_notebooks_servo_angles(target, servos):
    arm = notebook()
    assert_allclose(
        np.degrees(arm.servos.from_joints(arm.ik(*np.divide(target, 1000)))), [servos], atol=0.006
    )


def test_a_target_behind_the_notebooks_arm_blames_the_base_servo():
    with pytest.raises(
        Unreachable, match="joint 1's servo would need 315°, outside its limits of 0° to 180°"
    ):
        notebook().ik(-0.1, -0.1, 0.05)


def test_the_linked_servo_reads_the_forearms_slope():
    arm = kit()
    poses = allowed_poses(arm, np.random.default_rng(0), 50)
    forearms = np.diff(arm.points(poses), axis=1)[:, 2]
    assert_allclose(arm.servos.from_joints(poses)[:, 2], np.arcsin(forearms[:, 2] / 0.08))
    with pytest.raises(Unreachable, match="joint 3's servo would need -60°"):
        arm.ik(*tip_of(arm, rad(0, 90, -150)))


def test_four_solutions_come_facing_first_and_elbow_down_first():
    target = (0.06, 0.08, 0.1)
    found = FREE.ik(*target)
    assert_allclose(tip_of(FREE, found), [target] * 4)
    assert_allclose([pose[0] for pose in found], np.arctan2(8, 6) - np.array([0, 0, pi, pi]))
    assert [FREE.is_facing(pose) for pose in found] == [True, True, False, False]
    assert [FREE.elbow(pose) for pose in found] == ["down", "up"] * 2
    assert [pose[2] > 0 for pose in found] == [True, False] * 2
    assert_allclose(FREE.ik_batch([target])[0], found)


def test_on_the_axis_the_turntable_stays_as_it_is():
    found = FREE.ik(0, 0, 0.2, near=(0.7, 1, 1))
    assert_allclose([pose[0] for pose in found], [0.7, 0.7])
    assert_allclose(tip_of(FREE, found), [(0, 0, 0.2)] * 2, atol=1e-12)


@pytest.mark.parametrize(
    ("target", "words", "nearest"),
    [
        ((0.3, 0, 0.055), "too far by 0.1 m", (0.2, 0, 0.055)),
        ((0, 0, 1), "too far by 0.745 m", (0, 0, 0.255)),
        ((0, 0.01, 0.055), "too close by 0.03 m", (0, 0.04, 0.055)),
    ],
)
def test_out_of_reach_says_why(target, words, nearest):
    with pytest.raises(Unreachable, match=words) as caught:
        FREE.ik(*target)
    assert_allclose(caught.value.nearest, nearest, atol=1e-12)


@each_arm
def test_the_original_pose_is_among_the_solutions(arm):
    poses = allowed_poses(arm, np.random.default_rng(1), 10_000)
    tips = tip_of(arm, poses)
    assert np.nanmin(turn_apart(arm.ik_batch(tips), poses[:, None]), axis=1).max() < 1e-6
    for pose, tip in zip(poses[:300], tips.tolist(), strict=False):
        found = arm.ik(*tip)
        assert np.abs(tip_of(arm, found) - tip).max() < 1e-9
        assert turn_apart(found, pose).min() < 1e-6


@each_arm
def test_delicate_poses_are_never_refused(arm):
    poses = allowed_poses(arm, np.random.default_rng(2), 300, delicate=0.7)
    tips = tip_of(arm, poses)
    assert inside(arm, arm.ik_batch(tips)).any(axis=1).all()
    for tip, near in zip(tips.tolist(), poses[::-1], strict=True):
        found = arm.ik(*tip, near=near)
        assert inside(arm, found).all()
        assert np.abs(tip_of(arm, found) - tip).max() < 2e-6 * arm.reach


@each_arm
@pytest.mark.parametrize("elbow", [None, "down", "up"])
def test_no_sampled_pose_beats_the_nearest_point(arm, elbow):
    rng = np.random.default_rng(3)
    poses = allowed_poses(arm, rng, 3000, delicate=0.3)
    bends = np.sin(poses[:, 2] + arm.rows[2].theta) * np.sin(arm.rows[0].alpha)
    tips = tip_of(arm, poses[{None: bends < 2, "down": bends > 0, "up": bends < 0}[elbow]])
    for target in rng.uniform(-1, 1, (40, 3)) * arm.reach:
        pose, problem = arm.solve(tuple(target.tolist()), tuple(poses[0].tolist()), elbow=elbow)
        miss = np.linalg.norm(tip_of(arm, pose) - target)
        assert inside(arm, pose)
        assert miss <= np.linalg.norm(tips - target, axis=1).min(initial=np.inf) + 1e-9
        assert bool(problem) == (miss > 1e-4 * arm.reach)
