"""One stretch of a command. A path with a route to its start has two, and a pick has four."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.planning.moves import Plan
from armsim.world.distances import ContactPair, distance_table
from armsim.world.environment import Environment


class Stage(NamedTuple):
    plan: Plan
    straddled: frozenset[int] = frozenset()  # parts that the gripper may reach around
    allowed: frozenset[ContactPair] = frozenset()  # touches that are no collision
    grip: bool | None = None  # the jaws close or open, while the arm keeps still
    part: int | None = None  # that they must close on
    opens: bool = False  # the jaws open on the way
    landings: frozenset[ContactPair] = frozenset()  # touches on which it may come to rest short of its goal


Stages = tuple[Stage, ...]


def moving(environment: Environment, plan: Plan, poses: Array | Sequence[Pose]) -> Stage:
    """What the arm touches in `poses`, it is meant to."""
    return Stage(plan, environment.straddled, distance_table(environment).touching(np.asarray(poses)))


def refusal(environment: Environment, pose: Pose, problem: str) -> Stages:
    return (moving(environment, Plan(pose, environment.arm.tip_point(pose), problem), [pose]),)


def after(stage: Stage, environment: Environment, pose: Pose) -> Environment:
    """The world once the stage has ended with the arm at `pose`."""
    if stage.grip is None:
        return environment.straddling(stage.straddled)
    return environment.gripping(stage.grip, pose, stage.part)
