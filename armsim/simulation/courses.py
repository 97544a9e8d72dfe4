"""The stages of any command that starts from rest, in its world. `check` and the simulation share them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.kinematics.aims import OTHER_ELBOW
from armsim.motion.clearance import Clearance
from armsim.motion.shapes import TRAVEL, Route
from armsim.motion.timing import PathTrajectory
from armsim.motion.tracing import PathDoesNotFit
from armsim.scene import commands as c
from armsim.simulation.detours import plan_detour, plan_route
from armsim.simulation.handling import plan_pick, plan_place
from armsim.simulation.jobs import Job, Work
from armsim.simulation.planner import Plan, plan_move, plan_path
from armsim.simulation.stages import Stage, Stages, moving
from armsim.world.gaps import gaps_in
from armsim.world.surroundings import Surroundings

Planned = c.MoveTo | c.MoveJoints | c.PathCommand | c.Pick | c.Place | c.Grip
_CHUNK = 2000  # spans of a path that are checked in one slice


@lru_cache(maxsize=64)
def course(body: Body, around: Surroundings, command: Planned, pose: Pose) -> Job[Stages]:
    """`body` carries whatever is held. A stage with a problem is the last."""
    return Job(_stages, body, around, command, pose)


def _stages(body: Body, around: Surroundings, command: Planned, pose: Pose) -> Work[Stages]:
    arm, solid = body.arm, around.world.is_solid
    around = around.reaching(
        pose, getattr(command, "point", None) if isinstance(command, c.MoveTo | c.LineTo) else None
    )
    match command:
        case c.Grip(closed):
            return (Stage(Plan(pose, arm.tip_point(pose)), around.straddled, grip=closed),)
        case c.Pick():
            return (yield from plan_pick(body, around, command, pose))
        case c.Place():
            return (yield from plan_place(body, around, command, pose))
        case c.PathCommand():
            return (
                (yield from _path(body, around, command, pose))
                if solid
                else (Stage(plan_path(body, command, pose)),)
            )
    if solid and command.avoid:
        plan = yield from plan_detour(body, around, command, pose)
        return (moving(around, plan, [pose, plan.goal]),)
    plan = plan_move(arm, command, pose, pose)
    return (moving(around, plan, [pose]) if solid else Stage(plan),)


def _path(body: Body, around: Surroundings, command: c.PathCommand, pose: Pose) -> Work[Stages]:
    """Checked whole, on the other elbow too. Only the way to its start may go round things."""
    plan = plan_path(body, command, pose)
    if plan.path is None:
        return (moving(around, plan, [pose]),)
    misfit = yield from _blocked(around, plan.path)
    if misfit and command.elbow is None and body.arm.closed_form:
        other = plan_path(body, replace(command, elbow=OTHER_ELBOW[body.arm.elbow(plan.goal)]), pose)
        if other.path and not (yield from _blocked(around, other.path)):
            plan, misfit = other, None
    if misfit:
        first_bad = tuple(misfit.route.points[misfit.bad.argmax()].tolist())
        return (moving(around, Plan(pose, first_bad, f"{misfit}.", misfit=misfit), [pose]),)
    assert plan.path
    first = tuple(plan.path.poses[_lead_in(plan.path)].tolist())
    route = yield from plan_route(body, around, pose, [first], [first])
    if route.problem:
        return (moving(around, route, [pose]),)
    if route.route is None:
        return (moving(around, plan, plan.path.poses),)
    path = plan.path.starting_at(body, _lead_in(plan.path), route.goal)
    return moving(around, route, [pose, first]), moving(
        around, plan._replace(goal=path.goal, path=path), path.poses
    )


def _lead_in(path: PathTrajectory) -> int:
    """The knot at which the path proper begins."""
    on_path = path.kinds != TRAVEL
    return int(on_path.argmax()) - 1 if on_path.any() else len(on_path) - 1


def _blocked(around: Surroundings, path: PathTrajectory) -> Work[PathDoesNotFit | None]:
    arm, gaps, first = around.arm, gaps_in(around), _lead_in(path)
    poses, clearance = path.poses[first:], Clearance(gaps, -around.arm.tolerance)
    bad = np.zeros(len(poses), bool)
    bad[0] = bool(gaps.collision(poses[0].tolist()))
    for start in range(1, len(poses), _CHUNK):
        bad[start : start + _CHUNK] = ~clearance.clear_along(poses[start - 1 : start + _CHUNK])
        yield
    if not bad.any():
        return None
    index, route = int(bad.argmax()), Route(path.points[first:], path.kinds[first:])
    place, meeting = arm.unit.point(route.points[index].tolist()), gaps.nearest(poses[index].tolist())[1]
    problem = f"The first bad point is {place}, where {meeting.told('would hit')}"
    return PathDoesNotFit(f"the path is blocked, so the arm stays put. {problem}", route, bad)
