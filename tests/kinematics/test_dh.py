from math import nan, pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm
from armsim.errors import InputError
from tests.kinematics.arms import MEARM_ROWS, joints_of, kit, lopsided, reference

TABLES = reference("dh-poses.json")


def arm_of(table):
    return DHArm([(row["a"], np.radians(row["alpha"]), row["d"]) for row in table["dh"]])


def pose_error(table):
    joints, transforms = ([pose[key] for pose in table["poses"]] for key in ("joints", "transform"))
    return np.abs(arm_of(table).fk(np.radians(joints)) - transforms).max()


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table["name"])
def test_fk_matches_the_robotics_toolbox(table):
    assert pose_error(table) < 1e-9
    for pose in table["poses"]:
        tip = arm_of(table).tip(np.radians(pose["joints"]))
        assert_allclose(tip, np.array(pose["transform"])[:3, 3], atol=1e-9)


@pytest.mark.parametrize("arm", [DHArm(MEARM_ROWS), kit(), lopsided()], ids=["mearm", "kit", "lopsided"])
def test_offsets_and_the_level_gripper(arm):
    q = np.random.default_rng(0).uniform(-4, 4, (3, 5, 3))
    expected = joints_of(arm, q)
    assert_allclose(arm.points(q), expected[..., : 5 if arm.gripper else 4, :], atol=1e-12)
    assert_allclose([arm.tip(q), arm.fk(q)[..., :3, 3]], [expected[..., -1, :]] * 2, atol=1e-12)


@pytest.mark.parametrize("arm", [*map(arm_of, TABLES), lopsided()], ids=["mearm", "puma", "lopsided"])
def test_the_jacobian_matches_finite_differences(arm):
    q = np.random.default_rng(1).uniform(-4, 4, (10, arm.joint_count))
    for joint, step in enumerate(1e-6 * np.eye(arm.joint_count)):
        slope = (arm.fk(q + step) - arm.fk(q - step)) / 2e-6
        spin = slope[:, :3, :3] @ arm.fk(q)[:, :3, :3].transpose(0, 2, 1)
        expected = np.hstack([slope[:, :3, 3], spin[:, [2, 0, 1], [1, 2, 0]]])
        assert_allclose(arm.jacobian(q)[..., joint], expected, atol=1e-8)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: DHArm([]), "at least one row"),
        (lambda: DHArm([(1, 0)]), "three or four numbers"),
        (lambda: DHArm([(1, nan, 0)]), "finite"),
        (lambda: DHArm([(1, pi / 2, 0)], gripper=0.1), "meArm's shape"),
        (lambda: kit().solve((0, 0.1, 0), (0, 1, -1), phi=0), "Leave φ out"),
    ],
)
def test_bad_input_gets_a_clear_message(call, words):
    with pytest.raises(InputError, match=words):
        call()
