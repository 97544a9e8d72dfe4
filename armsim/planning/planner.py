"""The stages of any command that starts from rest, in its world. `check` and the simulation share them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.kinematics.ik.targets import OTHER_ELBOW
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.path_ik import PathDoesNotFit
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import TRAVEL, TipPath
from armsim.planning.avoidance import plan_avoiding, plan_route
from armsim.planning.incremental import Incremental, Work
from armsim.planning.moves import Plan, plan_move, plan_path
from armsim.planning.pick_and_place import plan_pick, plan_place
from armsim.planning.stages import Stage, Stages, moving
from armsim.scene import commands as c
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

Planned = c.MoveTo | c.MoveJoints | c.PathCommand | c.Pick | c.Place | c.Grip
_CHUNK = 2000  # spans of a path that are checked in one slice


@lru_cache(maxsize=64)
def course(body: Body, environment: Environment, command: Planned, pose: Pose) -> Incremental[Stages]:
    """`body` carries whatever is held. A stage with a problem is the last."""
    return Incremental(_stages, body, environment, command, pose)


def _stages(body: Body, environment: Environment, command: Planned, pose: Pose) -> Work[Stages]:
    arm, solid = body.arm, environment.world.is_solid
    environment = environment.reaching(
        pose, getattr(command, "point", None) if isinstance(command, c.MoveTo | c.LineTo) else None
    )
    match command:
        case c.Grip(closed):
            return (Stage(Plan(pose, arm.tip_point(pose)), environment.straddled, grip=closed),)
        case c.Pick():
            return (yield from plan_pick(body, environment, command, pose))
        case c.Place():
            return (yield from plan_place(body, environment, command, pose))
        case c.PathCommand():
            return (
                (yield from _path(body, environment, command, pose))
                if solid
                else (Stage(plan_path(body, command, pose)),)
            )
    if solid and command.avoid:
        plan = yield from plan_avoiding(body, environment, command, pose)
        return (moving(environment, plan, [pose, plan.goal]),)
    plan = plan_move(arm, command, pose, pose)
    return (moving(environment, plan, [pose]) if solid else Stage(plan),)


def _path(body: Body, environment: Environment, command: c.PathCommand, pose: Pose) -> Work[Stages]:
    """Checked whole, on the other elbow too. Only the way to its start may go round things."""
    plan = plan_path(body, command, pose)
    if plan.path is None:
        return (moving(environment, plan, [pose]),)
    misfit = yield from _blocked(environment, plan.path)
    if misfit and command.elbow is None and body.arm.closed_form:
        other = plan_path(body, replace(command, elbow=OTHER_ELBOW[body.arm.elbow(plan.goal)]), pose)
        if other.path and not (yield from _blocked(environment, other.path)):
            plan, misfit = other, None
    if misfit:
        first_bad = tuple(misfit.path.points[misfit.bad.argmax()].tolist())
        return (moving(environment, Plan(pose, first_bad, f"{misfit}.", misfit=misfit), [pose]),)
    assert plan.path
    first = tuple(plan.path.poses[_lead_in(plan.path)].tolist())
    route = yield from plan_route(body, environment, pose, [first], [first])
    if route.problem:
        return (moving(environment, route, [pose]),)
    if route.route is None:
        return (moving(environment, plan, plan.path.poses),)
    path = plan.path.starting_at(body, _lead_in(plan.path), route.goal)
    return moving(environment, route, [pose, first]), moving(
        environment, plan._replace(goal=path.goal, path=path), path.poses
    )


def _lead_in(path: PathTrajectory) -> int:
    """The knot at which the path proper begins."""
    on_path = path.kinds != TRAVEL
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
    index, route = int(bad.argmax()), TipPath(path.points[first:], path.kinds[first:])
    place, pair = arm.unit.point(route.points[index].tolist()), distances.nearest(poses[index].tolist())[1]
    problem = f"The first bad point is {place}, where {pair.describe('would hit')}"
    return PathDoesNotFit(f"the path is blocked, so the arm stays put. {problem}", route, bad)
