"""The bundled meArms against Eric Wanjau's R notebook and York Hackspace's library. In mm and degrees."""

import numpy as np
import pytest

import armsim
from tests.kinematics.arms import allowed_poses, tip_of, turn_apart


def arm_of(name):
    return armsim.load_scene(name).arm


def tip_for(arm, servos):
    return 1000 * arm.fk(arm.servos.to_joints(np.radians(servos)))[:3, 3]


@pytest.mark.parametrize(
    ("name", "servos", "tip"),
    [
        ("mearm-notebook", (90, 113, 78), (0, 129.557, 50.189)),
        ("mearm-notebook", (42, 110, 114), (-109.294, 98.409, -28.546)),
        ("mearm", (90, 113, 78), (0, 129.557, 59.811)),
        ("mearm-kit", (90, 90, 90), (0, 148, 80)),
    ],
)
def test_servo_angles_give_the_known_tip(name, servos, tip):
    assert tip_for(arm_of(name), servos) == pytest.approx(tip, abs=5e-4)


@pytest.mark.parametrize(
    ("target", "servos"),
    [
        ((0, 130, 50), (90, 113.19, 78.36)),
        ((-110, 100, -30), (42.27, 111.35, 116.36)),
        ((0, 80, 50), (90, 79.37, 41.52)),
    ],
)
def test_the_notebooks_targets_give_the_known_servo_angles(target, servos):
    arm = arm_of("mearm-notebook")
    found = np.degrees(arm.servos.from_joints(arm.ik(*np.divide(target, 1000))))
    assert np.abs(found - servos).max(axis=1).min() < 0.005


def test_a_target_behind_the_base_servo_is_refused_not_mirrored():
    with pytest.raises(armsim.Unreachable, match="315"):
        arm_of("mearm-notebook").ik(-0.1, -0.1, 0.05)


@pytest.mark.parametrize("name", ["mearm", "mearm-notebook"])
def test_the_dh_table(name):
    rows = [(1000 * row.a, np.degrees(row.alpha), 1000 * row.d) for row in arm_of(name).rows]
    assert np.array(rows) == pytest.approx(np.array([(0, 90, 55), (80, 0, 0), (120, 0, 0)]))


@pytest.mark.parametrize("joint", range(3))
@pytest.mark.parametrize(("turn", "allowed"), [(-45.1, False), (-44.9, True), (44.9, True), (45.1, False)])
def test_the_kits_travel(joint, turn, allowed):
    arm = arm_of("mearm-kit")
    base, shoulder, forearm = np.radians(np.array([90, 90, 0]) + turn * np.eye(3)[joint])
    out = 0.08 * (np.cos(shoulder) + np.cos(forearm)) + 0.068
    target = out * np.cos(base), out * np.sin(base), 0.08 * (np.sin(shoulder) + np.sin(forearm))
    pose = arm.solve(target, (np.pi / 2, np.pi / 2, -np.pi / 2)).pose
    assert (turn_apart(pose, (base, shoulder, forearm - shoulder)) < 1e-6) == allowed


@pytest.mark.parametrize("name", ["mearm", "mearm-notebook", "mearm-kit"])
def test_random_poses_come_back_from_their_tips(name):
    arm = arm_of(name)
    poses = allowed_poses(arm, np.random.default_rng(3), 10_000)
    tips = arm.fk(poses)[:, :3, 3]
    assert len(poses) == 10_000
    assert np.abs(tips - tip_of(arm, poses)).max() < 1e-12
    solutions = [arm.ik(*tip) for tip in tips.tolist()]
    counts = np.array([len(found) for found in solutions])
    found, owner = np.concatenate(solutions), np.repeat(np.arange(len(poses)), counts)
    assert np.linalg.norm(tip_of(arm, found) - tips[owner], axis=1).max() < 1e-9
    assert np.minimum.reduceat(turn_apart(found, poses[owner]), counts.cumsum() - counts).max() < 1e-6
