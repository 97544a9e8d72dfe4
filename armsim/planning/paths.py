"""Lines, arcs, drawings and waypoints: checked whole, and never bent."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import OTHER_ELBOW, is_fixed
from armsim.motion import tip_paths
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.path_ik import JointPath, PathDoesNotFit, changes_elbow, through_poses, trace, traces
from armsim.motion.placement import extent, free_box, place
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import TRAVEL, TipPath
from armsim.planning.avoidance import plan_route
from armsim.planning.incremental import Work
from armsim.planning.moves import plan_move
from armsim.planning.stages import Plan, Refusal, Stages, moving
from armsim.scene import commands as c
from armsim.scene.defaults import given
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

PEN_LIFT = 0.04  # of the reach, for a 3D arm
_CHUNK = 2000  # spans of a path that are checked in one slice
_MOST_POSTURES = 4  # that are tried as advice

_Onwards = c.LineTo | c.Through | c.ArcTo  # paths that begin where the tip is


def plan_path(body: Body, environment: Environment, command: c.PathCommand, pose: Pose) -> Work[Stages]:
    """Only the way to its start may go round obstacles. A line or an arc has none, unless `elbow` asks."""
    stages = yield from _stages(body, environment, command, pose)
    last = stages[-1]
    if isinstance(command, _Onwards) and isinstance(last, Refusal) and last.plan.misfit:
        mend = yield from _mend(body, environment, command, pose)
        return (replace(last, plan=last.plan._replace(problem=f"{last.plan.problem} {mend}")),)
    return stages


def _stages(body: Body, environment: Environment, command: c.PathCommand, pose: Pose) -> Work[Stages]:
    warning = command.warning if isinstance(command, c.Draw) else None

    def refused(plan: Plan) -> Stages:
        return (Refusal(plan, environment.straddled, warning),)

    def along(plan: Plan) -> Stages:
        assert plan.path
        return (replace(moving(environment, plan, plan.path.poses), warning=warning),)

    plan = yield from _clear_trajectory(body, environment, command, pose)
    if plan.path is None:
        return refused(plan)
    travels = not isinstance(command, _Onwards) or changes_elbow(body.arm, pose, command.elbow)
    if travels and isinstance(command, _Onwards):
        warning = f'the arm changes to elbow "{command.elbow}" first, and the tip leaves the path to do so.'
    if not (travels and environment.world.is_solid):
        return along(plan)
    first = tuple(plan.path.poses[_lead_in(plan.path)].tolist())
    approach = yield from plan_route(body, environment, pose, [first], [first])
    if approach.problem:
        return (Refusal(approach, environment.straddled, None if isinstance(command, _Onwards) else warning),)
    if approach.route is None:
        return along(plan)
    path = plan.path.starting_at(body, _lead_in(plan.path), approach.goal)
    return moving(environment, approach, [pose, first]), *along(plan._replace(goal=path.goal, path=path))


def _clear_trajectory(body: Body, environment: Environment, command: c.PathCommand, pose: Pose) -> Work[Plan]:
    """From rest at `pose`, on the first branch that nothing blocks. With none, the goal stays there."""
    arm, blocks = body.arm, []
    try:
        for joint_path in _joint_paths(arm, command, pose):
            path = PathTrajectory(body, joint_path, pose, command.speed)
            block = (yield from _blocked(environment, path)) if environment.world.is_solid else None
            if not block:
                return Plan(path.goal, arm.tip_point(path.goal), path=path)
            blocks.append(block)
    except PathDoesNotFit as misfit:
        blocks.append(misfit)
    except InputError as error:
        return Plan(pose, arm.tip_point(pose), f"{error}.")
    return _misfit(pose, blocks[0])


def _joint_paths(arm: Arm, command: c.PathCommand, pose: Pose) -> Iterator[JointPath]:
    """The ways to carry it out, the best first. Raises PathDoesNotFit."""
    if isinstance(command, c.Follow) and command.are_joints:
        yield through_poses(arm, on_nearest_turns(arm, command.points, pose), _span_types(command))
        return
    path = tip_path(arm, command, pose)
    if isinstance(command, _Onwards):
        yield from traces(arm, path, pose, command.aim, command.elbow, onwards=True)
        return
    aims = command.aims if isinstance(command, c.Follow) else None
    yield (nearest := trace(arm, path, pose, command.aim, command.elbow, aims=aims))
    if command.elbow is None and arm.closed_form:
        other = OTHER_ELBOW[arm.elbow(nearest.poses[-1].tolist())]
        yield trace(arm, path, pose, command.aim, other, aims=aims)


def _mend(body: Body, environment: Environment, command: c.PathCommand, pose: Pose) -> Work[str]:
    """Advice for a line or an arc that does not fit. An elbow or a posture is named only if it works."""
    arm, path = body.arm, tip_path(body.arm, command, pose)

    def works(changed: c.PathCommand, start: Pose) -> Work[bool]:
        return not isinstance((yield from _stages(body, environment, changed, start))[-1], Refusal)

    if arm.closed_form:
        other = OTHER_ELBOW[command.elbow or arm.elbow(pose)]
        if (yield from works(replace(command, elbow=other), pose)):
            if command.elbow:
                return f'It fits with elbow = "{other}".'
            return f'Add elbow = "{other}", to change elbow first.'
    with suppress(PathDoesNotFit):
        for joint_path in islice(traces(arm, path, pose, command.aim, command.elbow), _MOST_POSTURES):
            written = np.round(arm.shown(joint_path.poses[0]), 3) + 0.0
            step = plan_move(arm, c.MoveJoints(tuple((written * arm.scales).tolist())), pose, pose)
            if step.problem or not (yield from works(command, step.goal)):
                continue
            if environment.world.is_solid:
                step = yield from plan_route(body, environment, pose, [step.goal], [step.goal])
            if not step.problem:
                return f"It fits from another posture: put joints = {written.tolist()} before it."
    if arm.solutions(tuple(path.points[-1].tolist()), command.aim, pose):
        return "Change the path, or use move_to, which need not keep to one."
    return "Change the path's end, which the arm cannot reach" + (
        " with the tool at that angle." if is_fixed(command.aim) else "."
    )


def _misfit(pose: Pose, misfit: PathDoesNotFit) -> Plan:
    first_bad = tuple(misfit.path.points[misfit.bad.argmax()].tolist())
    return Plan(pose, first_bad, f"{misfit}.", misfit=misfit.with_traceback(None))


def _span_types(command: c.Follow) -> tip_paths.SpanTypes:
    """With the pen lifted, the tip of a plotter may take any way.

    In space it keeps to the line, as that lifts it.
    """
    span_types = np.full(len(command.points), tip_paths.TRACE, np.int8)
    if command.pen is not None:
        flat = command.points.shape[1] == 2 and not command.are_joints
        span_types[:] = np.where(command.pen, tip_paths.INK, tip_paths.TRAVEL if flat else tip_paths.GLIDE)
    span_types[0] = tip_paths.TRAVEL
    return span_types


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
            return TipPath(command.points, _span_types(command))
        case c.Draw():
            height = given(command.height, tip[-1]) if arm.dimensions == 3 else None
            box = command.box or free_box(arm, extent(command.strokes)[1], pose, height, command.aim)
            strokes = place(command.strokes, box)
            if command.sort:
                from armsim.motion.sorting import sorted_strokes

                strokes = sorted_strokes(strokes, np.array(tip[:2]))
            return tip_paths.strokes_path(strokes, height, PEN_LIFT * arm.reach)
    raise InputError(f"{command!r} is not a kind of path")


def _lead_in(path: PathTrajectory) -> int:
    """The knot at which the path proper begins."""
    on_path = path.span_types != TRAVEL
    return int(on_path.argmax()) - 1 if on_path.any() else len(on_path) - 1


def _blocked(environment: Environment, path: PathTrajectory) -> Work[PathDoesNotFit | None]:
    arm, distances, first = environment.arm, distance_table(environment), _lead_in(path)
    poses, clearance = path.poses[first:], MotionValidator(distances, -environment.arm.tolerance)
    bad = np.zeros(len(poses), bool)
    bad[0] = bool(distances.collision(poses[0].tolist()))
    for start in range(1, len(poses), _CHUNK):
        bad[start : start + _CHUNK] = ~clearance.clear_along(poses[start - 1 : start + _CHUNK])
        yield
    if not bad.any():
        return None
    index, route = int(bad.argmax()), TipPath(path.points[first:], path.span_types[first:])
    place, pair = arm.unit.point(route.points[index].tolist()), distances.nearest(poses[index].tolist())[1]
    problem = f"The first bad point is {place}, where {pair.describe('would hit')}"
    return PathDoesNotFit(f"the path is blocked, so the arm stays put. {problem}", route, bad)
