"""How fast the tip can move in each direction, and when it hardly can."""

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm

_NEAR_SINGULAR = 0.06  # the ellipse's shortest axis over its longest


def velocity_ellipse(arm: Arm, pose: Pose) -> tuple[Array, Array]:
    """The tip velocities for joint speeds of norm 1 rad/s: (directions as columns, half-axes in m/s)."""
    directions, sizes, _ = np.linalg.svd(arm.jacobian(pose)[: arm.dimensions], full_matrices=False)
    return directions, sizes


def singular_warning(arm: Arm, pose: Pose) -> str | None:
    if arm.joint_count == 1:
        return None
    _, sizes = velocity_ellipse(arm, pose)
    if sizes[-1] < _NEAR_SINGULAR * sizes[0]:
        return "Near a singular pose: the tip can hardly move in one direction"
    if arm.takes_phi and abs(np.sin(pose[1])) < _NEAR_SINGULAR:
        return "Near a singular pose: the elbow is in line, so φ may have to give way"
    return None
