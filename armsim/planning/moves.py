"""Where a command takes the arm. Nothing here moves it, so `check` and the simulation agree."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.body import Body
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, Elbow, Goal, fixed_phi
from armsim.kinematics.limits import wrap
from armsim.motion import tip_paths
from armsim.motion.blending import Blend
from armsim.motion.path_ik import PathDoesNotFit, through_poses, trace
from armsim.motion.placement import extent, free_box, place
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import TipPath
from armsim.scene import commands as c
from armsim.scene.defaults import given

PEN_LIFT = 0.04  # of the reach, for a 3D arm
_LARGEST_JOG = 0.35  # rad that the joints may turn for one nudge of the tip

Move = c.MoveTo | c.MoveJoints | c.Steer | c.Jog | c.JogTip


class Plan(NamedTuple):
    goal: Pose
    target: Point
    problem: str | None = None
    phi: float | None = None  # that was asked for
    path: PathTrajectory | None = None
    misfit: PathDoesNotFit | None = None
    route: Blend | None = None  # round obstacles

    def target_phi(self, arm: Arm) -> float:
        """The φ that was asked for, or else the one that was chosen."""
        return wrap(given(self.phi, given(arm.held_phi(self.goal), arm.phi(self.goal))))


def plan_move(arm: Arm, command: Move, pose: Pose, goal: Pose, elbow: Elbow | None = None) -> Plan:
    """`pose` is the present setpoint. A jog or a drag goes on from `goal` instead, and keeps `elbow`."""
    match command:
        case c.MoveTo(point):
            return _solved(arm, point, command.aim, arm.solve(point, pose, command.aim, command.elbow))
        case c.Steer(point):
            return _solved(arm, point, command.aim, arm.steer(point, goal, command.aim, elbow))
        case c.MoveJoints(wanted):
            return _to_joints(arm, wanted, pose)
        case c.Jog(joint, angle):
            low, high = arm.limits.travel(goal, joint)
            turned = min(max(goal[joint] + angle, low), high)
            moved = (*goal[:joint], turned, *goal[joint + 1 :])
            stop = arm.limits.touching(moved) if turned != goal[joint] + angle else None
            return Plan(moved, arm.tip_point(moved), stop)
        case c.JogTip(shift):
            return _nudged(arm, shift, goal, elbow)


def _solved(arm: Arm, point: Point, aim: Aim, found: Goal) -> Plan:
    goal, problem = found
    if problem:
        nearest = arm.tip_point(goal)
        problem = f"{arm.unit.point(point)} is {problem}."
        if math.dist(nearest, point) > arm.tolerance:
            problem += f" The nearest point is {arm.unit.point(nearest)}."
    return Plan(goal, point, problem, fixed_phi(aim))


def _to_joints(arm: Arm, wanted: Pose, near: Pose) -> Plan:
    fitted = arm.limits.fit(wanted, near)
    if fitted is None:
        goal = arm.limits.clamp(wanted)
        return Plan(goal, arm.tip_point(wanted), f"{arm.limits.violation(wanted)}, so it stops at the limit.")
    # A limited joint goes to the very angle named, where it may. A free one goes the short way round.
    named = tuple(
        angle if math.isfinite(high - low) else short
        for angle, short, (low, high) in zip(wanted, fitted, arm.limits.ranges, strict=True)
    )
    goal = fitted if arm.limits.violation(named) else named
    return Plan(goal, arm.tip_point(goal))


def _nudged(arm: Arm, shift: Point, goal: Pose, elbow: Elbow | None) -> Plan:
    tip = arm.tip_point(goal)
    point = tuple(np.add(tip, shift).tolist())
    moved, problem = arm.steer(point, goal, None, elbow)
    if (turn := arm.distance(moved, goal)) > _LARGEST_JOG:
        # At a singular pose the joints must turn far while the tip hardly moves. Each nudge does a part.
        moved = tuple(at + (to - at) * _LARGEST_JOG / turn for at, to in zip(goal, moved, strict=True))
        if math.dist(arm.tip_point(moved), point) > 1.5 * math.hypot(*shift):
            moved, problem = goal, "a joint would have to swing round to go on that way"
    return Plan(moved, arm.tip_point(moved), problem and f"the tip stops here: {problem}.")


@lru_cache(maxsize=16)
def plan_path(body: Body, command: c.PathCommand, pose: Pose) -> Plan:
    """From rest at `pose`. A path that does not fit leaves the goal there."""
    arm = body.arm
    try:
        if isinstance(command, c.Follow) and command.are_joints:
            joint_path = through_poses(arm, on_nearest_turns(arm, command.points, pose), _kinds(command))
        else:
            joint_path = trace(arm, tip_path(arm, command, pose), pose, command.aim, command.elbow)
    except PathDoesNotFit as misfit:
        first_bad = tuple(misfit.path.points[misfit.bad.argmax()].tolist())
        return Plan(pose, first_bad, f"{misfit}.", misfit=misfit.with_traceback(None))
    except InputError as error:
        return Plan(pose, arm.tip_point(pose), f"{error}.")
    path = PathTrajectory(body, joint_path, pose, command.speed)
    return Plan(path.goal, arm.tip_point(path.goal), path=path)


def _kinds(command: c.Follow) -> tip_paths.Kinds:
    """With the pen lifted, the tip of a plotter may take any way.

    In space it keeps to the line, as that lifts it.
    """
    kinds = np.full(len(command.points), tip_paths.TRACE, np.int8)
    if command.pen is not None:
        flat = command.points.shape[1] == 2 and not command.are_joints
        kinds[:] = np.where(command.pen, tip_paths.INK, tip_paths.TRAVEL if flat else tip_paths.GLIDE)
    kinds[0] = tip_paths.TRAVEL
    return kinds


def on_nearest_turns(arm: Arm, poses: Array, near: Pose) -> Array:
    """As for `joints`, a joint that turns freely takes the short way, to the first pose and between them."""
    free = [
        math.isinf(high - low) and not slides
        for (low, high), slides in zip(arm.limits.ranges, arm.sliding, strict=True)
    ]
    return np.where(free, np.unwrap(np.vstack([near, poses]), axis=0)[1:], poses)


@lru_cache(maxsize=1)  # `forecast` measures it before it is planned
def tip_path(arm: Arm, command: c.PathCommand, pose: Pose) -> TipPath:
    tip = arm.tip_point(pose)
    match command:
        case c.LineTo():
            return TipPath.through(np.array([tip, command.point]))
        case c.ArcTo():
            return tip_paths.arc(tip, command.via, command.point, arm.reach)
        case c.Circle():
            return tip_paths.circle(command.centre, command.radius, tip, arm.reach)
        case c.Through():
            return TipPath.through(np.array([tip, *command.points]))
        case c.Follow():
            return TipPath(command.points, _kinds(command))
        case c.Draw():
            height = given(command.height, tip[-1]) if arm.dimensions == 3 else None
            box = command.box or free_box(arm, extent(command.strokes)[1], pose, height, command.aim)
            strokes = place(command.strokes, box)
            if command.sort:
                from armsim.motion.sorting import sorted_strokes

                strokes = sorted_strokes(strokes, np.array(tip[:2]))
            return tip_paths.strokes_path(strokes, height, PEN_LIFT * arm.reach)
    raise InputError(f"{command!r} is not a kind of path")
