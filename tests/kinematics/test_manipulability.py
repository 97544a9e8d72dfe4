from math import pi

import numpy as np
import pytest
from numpy.testing import assert_allclose

from armsim import DHArm, PlanarArm
from armsim.kinematics.manipulability import singular_warning, velocity_ellipse
from tests.kinematics.arms import MEARM_ROWS, kit, rad, tip_of


@pytest.mark.parametrize("arm", [PlanarArm([2]), PlanarArm([2, 1]), PlanarArm([2, 1, 0.5]), kit()], ids=repr)
def test_the_ellipse_is_the_image_of_unit_joint_speeds(arm):
    pose = (0.3, 1.1, -0.8)[: arm.joint_count]
    steps = 1e-6 * np.eye(arm.joint_count)
    slopes = (tip_of(arm, pose + steps) - tip_of(arm, pose - steps)) / 2e-6
    directions, sizes = velocity_ellipse(arm, pose)
    assert_allclose(directions.T @ directions, np.eye(len(sizes)), atol=1e-12)
    assert_allclose(directions * sizes**2 @ directions.T, slopes.T @ slopes, atol=1e-8)


@pytest.mark.parametrize(
    ("arm", "pose", "words"),
    [
        (PlanarArm([2, 1]), (1, 0), "hardly move"),
        (PlanarArm([2, 1]), (1, pi), "hardly move"),
        (PlanarArm([2, 1, 0.5]), (0, 0, 1.5), "φ may have to give way"),
        (DHArm(MEARM_ROWS), rad(0, 180, -131.81), "hardly move"),
    ],
)
def test_singular_poses_get_a_warning(arm, pose, words):
    assert words in singular_warning(arm, pose)


def test_ordinary_poses_get_none():
    assert singular_warning(PlanarArm([2]), (0,)) is None
    assert singular_warning(PlanarArm([2, 1]), (0, 1.5)) is None
    assert singular_warning(kit(), rad(0, 90, -90)) is None
