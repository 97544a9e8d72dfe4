"""Whether a user's `fk` or `ik` is right at one input. Any of the right answers will do, on any turn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Point, Pose
from armsim.errors import CodeError
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import AUTO
from armsim.kinematics.limits import wrap
from armsim.planning.user_ik import MISS
from armsim.usercode.functions import UserFunction
from armsim.usercode.kinematics import ik_takes_phi, their_poses, their_tip
from armsim.usercode.watchdog import Overdue


class Target(NamedTuple):
    """A place for the tip, and in the plane perhaps its direction."""

    point: Point
    phi: float | None = None


class FKMark(NamedTuple):
    """What `fk` gave for a pose: a tip, or an error."""

    pose: Pose
    answer: Target | None
    error: CodeError | None
    is_wrong: bool


class IKMark(NamedTuple):
    """What `ik` gave for a target. `right` holds poses within the limits, and `missed` those of theirs
    that do not reach it.
    """

    target: Target
    right: list[Pose]
    answer: list[Pose]
    missed: list[Pose]
    error: CodeError | None
    is_wrong: bool


def reaches(arm: Arm, pose: Sequence[float], target: Target) -> bool:
    """Whether that pose puts the tip there, limits aside."""
    return math.dist(arm.tip_point(pose), target.point) <= MISS * arm.reach and (
        target.phi is None or abs(wrap(arm.phi(pose) - target.phi)) <= MISS
    )


def target_of(arm: Arm, pose: Sequence[float]) -> Target:
    """What to ask of `ik`, to get this pose."""
    return Target(arm.tip_point(pose), arm.phi(pose) if ik_takes_phi(arm) else None)


def is_singular(arm: Arm, pose: Pose) -> bool:
    """Whether the Jacobian of what `ik` is given loses rank here, as on the workspace's rim."""
    rows = arm.jacobian(pose)[: arm.dimensions + ik_takes_phi(arm)] * arm.levers
    rows[: arm.dimensions] /= arm.reach
    return bool(np.linalg.svd(rows, compute_uv=False)[-1] < 1e-6)


def _stop_if_overdue(error: CodeError) -> None:
    if isinstance(error.__cause__, Overdue):
        raise error


def mark_fk(fk: UserFunction, arm: Arm, pose: Pose) -> FKMark:
    """Raises CodeError only for a call that was stopped as too slow."""
    try:
        with np.errstate(all="ignore"):
            answer = Target(*their_tip(fk, arm, pose))
    except CodeError as error:
        _stop_if_overdue(error)
        return FKMark(pose, None, error, True)
    return FKMark(pose, answer, None, not reaches(arm, pose, answer))


def mark_ik(ik: UserFunction, arm: Arm, target: Target, right: list[Pose]) -> IKMark:
    """Every pose given must reach the target, and there must be one if any is `right`.

    On the very edge of the workspace, rounding decides what is in reach, so there None will do too.
    Raises CodeError only for a call that was stopped as too slow.
    """
    try:
        with np.errstate(all="ignore"):
            answer = their_poses(ik, arm, *target)
            missed = [pose for pose in answer if not reaches(arm, pose, target)]
    except CodeError as error:
        _stop_if_overdue(error)
        return IKMark(target, right, [], [], error, True)
    gave_up = not answer and any(not arm.limits.touching(p) and not is_singular(arm, p) for p in right)
    return IKMark(target, right, answer, missed, None, bool(missed) or gave_up)


def ik_is_wrong(ik: UserFunction, arm: Arm, point: Point) -> bool:
    """At a φ that can be reached, if it takes one. Raises CodeError only for a call that was too slow."""
    right = arm.solutions(point, AUTO if ik_takes_phi(arm) else None, arm.zero_pose)
    if not ik_takes_phi(arm):
        return mark_ik(ik, arm, Target(point), right).is_wrong
    phi = arm.phi(right[0]) if right else math.atan2(point[1], point[0])
    return mark_ik(ik, arm, Target(point, phi), right[:1]).is_wrong
