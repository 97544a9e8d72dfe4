"""One stretch of a command. A path with a route to its start has two, and a pick has four."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.simulation.planner import Plan
from armsim.world.gaps import Meeting, gaps_in
from armsim.world.surroundings import Surroundings


class Stage(NamedTuple):
    plan: Plan
    straddled: frozenset[int] = frozenset()  # parts that the gripper may reach around
    meant: frozenset[Meeting] = frozenset()  # touches that are no collision
    grip: bool | None = None  # the jaws close or open, while the arm keeps still
    part: int | None = None  # that they must close on
    opens: bool = False  # the jaws open on the way
    lands: frozenset[Meeting] = frozenset()  # touches on which it may come to rest short of its goal


Stages = tuple[Stage, ...]


def moving(around: Surroundings, plan: Plan, poses: Array | Sequence[Pose]) -> Stage:
    """What the arm touches in `poses`, it is meant to."""
    return Stage(plan, around.straddled, gaps_in(around).touching(np.asarray(poses)))


def refusal(around: Surroundings, pose: Pose, problem: str) -> Stages:
    return (moving(around, Plan(pose, around.arm.tip_point(pose), problem), [pose]),)


def after(stage: Stage, around: Surroundings, pose: Pose) -> Surroundings:
    """The world once the stage has ended with the arm at `pose`."""
    if stage.grip is None:
        return around.straddling(stage.straddled)
    return around.gripping(stage.grip, pose, stage.part)
