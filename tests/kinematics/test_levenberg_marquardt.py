import numpy as np
import pytest

from armsim import PlanarArm
from tests.kinematics.arms import tip_of


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("bend", [0.3, 0.7])
def test_the_other_joints_make_up_for_one_that_presses_on_its_limit(side, bend):
    """The first joint has most of the leverage, so a step that counts on it gets next to nowhere."""
    arm = PlanarArm([3, 0.3, 0.3, 0.3], [(-0.5, 0.5), None, None, None])
    pose = side * np.array([0.5, np.pi / 2 - bend, bend, bend])
    near = pose + side * np.array([0, -0.1, 0.1, 0.1])
    (found,) = arm.ik(*tip_of(arm, pose), pose.sum(), near=tuple(near))
    assert found == pytest.approx(pose, abs=1e-4)  # with that joint held, no other solution is near
