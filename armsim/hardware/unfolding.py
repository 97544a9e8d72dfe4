"""The first move of an arm that is found beyond its limits, folded on itself or on the table."""

import math

import numpy as np

from armsim.arrays import Pose
from armsim.planning.incremental import Work
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

_DEGREES = (2, 5, 10, 15, 20, 30, 45, 60, 90)  # the most that any joint turns, in each round of tries
_DIRECTIONS = 120
_LOOKS = 12  # along each try
_GIVE = 0.003  # of the reach, by which an overlap may grow: the depth of one between hulls is not exact


def unfolded(environment: Environment, start: Pose, goal: Pose) -> Work[Pose | None]:
    """A near pose that is free and within the limits, to which a straight move presses on nothing.

    What overlaps at the `start` goes no deeper on the way, and nothing else is met.
    """
    arm, distances, touch = environment.arm, distance_table(environment), environment.touch
    gaps = distances.table(np.array([start]), 2 * touch)[0]
    if gaps.min() >= -arm.tolerance and arm.limits.clamp(start) == start:
        return start
    floors = np.where(gaps < touch, gaps - _GIVE * arm.reach, 0.0)
    towards, axes = np.subtract(goal, start) / arm.levers, np.eye(arm.joint_count)
    random = np.random.default_rng(0).uniform(-1, 1, (_DIRECTIONS, arm.joint_count))
    directions = np.vstack([axes, -axes, towards / max(np.abs(towards).max(), 1e-9), random]) * arm.levers
    for degrees in _DEGREES:
        ends = np.array([arm.limits.clamp(end) for end in start + directions * math.radians(degrees)])
        room = distances.least(ends, environment.clearance)
        for index in np.argsort(-np.minimum(room, environment.clearance), kind="stable"):
            if room[index] < touch:
                break
            if (
                distances.table(np.linspace(start, ends[index], _LOOKS + degrees), 2 * touch) >= floors
            ).all():
                return tuple(ends[index].tolist())
            yield
        yield
    return None
