"""The manipulability ellipsoid (Yoshikawa 1985): how fast the tip can move in each direction."""

from functools import lru_cache

import numpy as np

from armsim.arrays import Array, Pose
from armsim.kinematics.arm import Arm

_NEAR_SINGULAR = 0.06  # the ellipse's shortest axis over its longest


def velocity_ellipse(arm: Arm, pose: Pose) -> tuple[Array, Array]:
    """The tip velocities for joint speeds of norm 1 rad/s: (directions as columns, half-axes in m/s)."""
    directions, sizes, _ = np.linalg.svd(
        arm.jacobian(pose)[: arm.dimensions] * arm.levers, full_matrices=False
    )
    return directions, sizes


@lru_cache(maxsize=1)
def _generic_rank(arm: Arm) -> int:
    """How many ways the tip can move in an ordinary pose. An arm that lies flat in space has only two."""
    _, sizes = velocity_ellipse(arm, tuple(np.linspace(0.7, 1.9, arm.joint_count).tolist()))
    return int((sizes > 1e-4 * sizes[0]).sum())


def singular_warning(arm: Arm, pose: Pose) -> str | None:
    """Words for a pose that is near a singularity, or None."""
    if _generic_rank(arm) < 2:
        return None
    _, sizes = velocity_ellipse(arm, pose)
    if sizes[_generic_rank(arm) - 1] < _NEAR_SINGULAR * sizes[0]:
        return "Near a singular pose: the tip can hardly move in one direction"
    if arm.closed_form and arm.closed_form.takes_phi and abs(np.sin(arm.bend(pose))) < _NEAR_SINGULAR:
        return "Near a singular pose: the elbow is in line, so φ may have to give way"
    return None
