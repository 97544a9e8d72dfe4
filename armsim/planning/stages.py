"""What the planner makes of a command. A path with a route to its start is two stages, and a pick four."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose, Shared
from armsim.kinematics.arm import Arm
from armsim.kinematics.limits import wrap
from armsim.motion.blending import Blend
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.profiles import Trajectory
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.scene.commands import Setting
from armsim.scene.defaults import given
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

GRIP_TICKS = 300  # for the jaws to open or to close


class Plan(NamedTuple):
    """Where the setpoint is going. With no `path` or `route`, it goes straight in joint space."""

    goal: Pose
    target: Point
    problem: str | None = None
    phi: float | None = None  # that was asked for
    path: PathTrajectory | None = None  # of the tip
    misfit: PathDoesNotFit | None = None
    route: Blend | None = None  # of the joints, round obstacles

    @classmethod
    def at(cls, arm: Arm, pose: Pose, problem: str | None = None) -> "Plan":
        return cls(pose, arm.tip_point(pose), problem)

    def target_phi(self, arm: Arm) -> float:
        """The φ that was asked for, or else the one that was chosen."""
        return wrap(given(self.phi, given(arm.held_phi(self.goal), arm.phi(self.goal))))


@dataclass(frozen=True)
class Motion(Shared):
    """The setpoint follows the plan, and the arm settles at its goal."""

    plan: Plan
    straddled: frozenset[int] = frozenset()  # parts that the gripper may reach around
    allowed: frozenset[ContactPair] = frozenset()  # contacts that are no collision
    landings: frozenset[ContactPair] = frozenset()  # those on which it may come to rest short of its goal
    opens: bool = False  # the jaws open on the way
    avoids: bool = True  # whether it was planned round the obstacles
    watch: float | None = None  # seconds that it lasts, settled or not
    warning: str | None = None


@dataclass(frozen=True)
class Gripping(Shared):
    """The jaws close or open, while the arm keeps still. Opening lets go of a part."""

    plan: Plan
    closes: bool
    straddled: frozenset[int] = frozenset()
    allowed: frozenset[ContactPair] = frozenset()
    part: int | None = None  # that they must close on
    opening: float = 1.0  # that real fingers go to, if they do not close
    landings: frozenset[ContactPair] = frozenset()  # what a drooping hand may be resting on

    def applied(self, environment: Environment, pose: Pose) -> Environment:
        """The world once they have done so, with the arm in `pose`."""
        return environment.straddling(self.straddled).gripping(self.closes, pose, self.part, self.opening)


@dataclass(frozen=True)
class Refusal(Shared):
    """The command fails, and the arm stays put. The plan's `problem` says why."""

    plan: Plan
    straddled: frozenset[int] = frozenset()
    warning: str | None = None


@dataclass(frozen=True)
class Dwell(Shared):
    """Time passes: with a force on the tip, or with torques in place of the controllers', or neither."""

    ticks: int
    force: Point | None = None
    torques: Pose | None = None
    warning: str | None = None


@dataclass(frozen=True)
class Stop(Shared):
    """The setpoint comes to rest, and the command is then planned again.

    With no `plan` it ends the motion that it is on. Otherwise it goes to that goal, by `braking` if given.
    """

    plan: Plan | None = None
    braking: Trajectory | None = None


@dataclass(frozen=True)
class Reset(Shared):
    """The setpoint jumps to where the arm is, and the controllers start afresh."""

    plan: Plan


@dataclass(frozen=True)
class PowerOff(Shared):
    """The motors go limp."""


Stage = Motion | Gripping | Refusal | Dwell | Stop | Reset | PowerOff | Setting
Stages = tuple[Stage, ...]


def moving(environment: Environment, plan: Plan, poses: Array | Sequence[Pose]) -> Motion:
    """A motion that is allowed whatever contacts the arm has in `poses`."""
    if not environment.world.is_solid:
        return Motion(plan)
    return Motion(plan, environment.straddled, distance_table(environment).touching(np.asarray(poses)))


def refusal(environment: Environment, pose: Pose, problem: str) -> Stages:
    return (Refusal(Plan.at(environment.arm, pose, problem), environment.straddled),)
