"""Numerical continuation: IK along one span of a path, in steps that shrink where the joints move fast.

Beside a singular pose the joints turn far while the tip hardly moves. That looks like a leap to another
branch, but a leap stays as large however short the step is.
"""

from collections.abc import Callable

import numpy as np

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim

LARGEST_STEP = 0.1  # rad between two neighbouring poses
_SHORTEST = 2.0**-8  # of a span
_SHRINKS = 0.8  # of a self-motion's length, the most that either half may have

Target = Callable[[float], tuple[Point, Aim]]  # at a share of the span


def continued(arm: Arm, target: Target, pose: Pose) -> list[tuple[Point, Pose]] | None:
    """The points and poses after `pose`, up to the span's end. None if the branch ends before that."""
    done, step, found = 0.0, 0.5, list[tuple[Point, Pose]]()
    while done < 1:
        share = min(done + step, 1.0)
        point, aim = target(share)
        reached, there = arm.search.local(point, aim, pose)
        if step > _SHORTEST and not (reached and arm.distance(there, pose) < LARGEST_STEP):
            step /= 2
            continue
        if not reached or not (way := _self_motion(arm, point, aim, pose, there)):
            return None
        found += [(point, between) for between in way]
        done, step, pose = share, 2 * step, there
    return found


def _self_motion(arm: Arm, point: Point, aim: Aim, first: Pose, last: Pose) -> list[Pose] | None:
    """Poses after `first` up to `last` that all hold the target, as there are at a singular pose."""
    length = arm.distance(first, last)
    if length < LARGEST_STEP:
        return [last]
    reached, middle = arm.search.local(point, aim, tuple((np.add(first, last) / 2).tolist()))
    if not reached or max(arm.distance(middle, first), arm.distance(middle, last)) > _SHRINKS * length:
        return None
    before = _self_motion(arm, point, aim, first, middle)
    after = before and _self_motion(arm, point, aim, middle, last)
    return before + after if before and after else None
