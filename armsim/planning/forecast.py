"""What a scene's steps will do, worked out without simulating them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.arrays import Point, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.errors import SceneError
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.profiles import least_duration
from armsim.motion.time_parameterisation import PEN_LIFT_SECONDS, least_path_duration, least_tip_path_duration
from armsim.planning.moves import Plan, on_nearest_turns, tip_path
from armsim.planning.planner import Planned, course
from armsim.planning.stages import Stage, after
from armsim.scene import commands as c
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.simulation.jaws import GRIP_TICKS
from armsim.units import figures
from armsim.world.distances import distance_table
from armsim.world.environment import Environment


class Forecast(NamedTuple):
    command: c.Command
    plan: Plan | None
    duration: float  # at least
    payload: float  # with any part that is held at its end
    environment: Environment  # at its end


def forecast(scene: Scene) -> Iterator[Forecast]:
    """Each step's plan, if every move arrives. Raises SceneError once the steps pass the time limit."""
    _refuse_if_plainly_too_long(scene)
    body, environment, pose, profile, total = scene.body, scene.environment, scene.start, scene.profile, 0.0
    for number, command in enumerate(scene.steps, 1):
        plan, duration = None, getattr(command, "duration", 0.0)
        if (
            isinstance(command, c.PathCommand)
            and (least := total + _least_of_file(body, command, pose)) > MOST_SECONDS
        ):
            raise too_long(scene, number, least)
        if isinstance(command, Planned):
            for stage in course(body.carrying(environment.load), environment, command, pose).result():
                duration += _least_of_stage(body, stage, pose, profile)
                plan = _unless_it_hits(command, stage.plan, environment, pose)
                pose, environment = plan.goal, after(stage, environment, plan.goal)
            duration = getattr(command, "watch", None) or duration
        elif isinstance(command, c.Payload):
            body = replace(body, payload=command.mass)
        elif isinstance(command, c.Control):
            profile = command.profile or profile
        total += duration
        if total > MOST_SECONDS:
            raise too_long(scene, number, total)
        yield Forecast(command, plan, duration, body.payload + environment.load, environment)


def _least_of_stage(body: Body, stage: Stage, pose: Pose, profile: c.Profile) -> float:
    if stage.grip is not None:
        return GRIP_TICKS * DT
    if curve := stage.plan.path or stage.plan.route:
        return curve.duration
    return least_duration(body, pose, stage.plan.goal) if profile == "smooth" else 0.0


def _unless_it_hits(command: c.Command, plan: Plan, environment: Environment, pose: Pose) -> Plan:
    """A move that avoids nothing ends where it meets something."""
    if getattr(command, "avoid", True) or not environment.world.is_solid:
        return plan
    environment = environment.reaching(pose, plan.target if isinstance(command, c.MoveTo) else None)
    distances, start, end = distance_table(environment), np.array(pose), np.array(plan.goal)
    share = MotionValidator(distances, -environment.arm.tolerance, [pose]).furthest(start, end)
    if share == 1:
        return plan
    goal = tuple((start + share * (end - start)).tolist())
    return plan._replace(
        goal=goal, problem=f"with avoid = false, {distances.closing(goal, plan.goal).describe('hits')}."
    )


def _refuse_if_plainly_too_long(scene: Scene) -> None:
    """From the paths' lengths alone, which is far quicker than planning thousands of them."""
    arm, total = scene.arm, 0.0
    tip: Point | None = arm.tip_point(scene.start)
    for number, command in enumerate(scene.steps, 1):
        length, end = 0.0, tip if isinstance(command, c.Setting | c.Wait | c.Push) else None
        if isinstance(command, c.LineTo | c.ArcTo) and math.hypot(*command.point) <= arm.reach:
            length, end = math.dist(tip or command.point, command.point), command.point
        elif isinstance(command, c.Circle) and math.hypot(*command.centre) + command.radius <= arm.reach:
            length = math.tau * command.radius
        if length and isinstance(command, c.PathCommand):
            total += least_path_duration(length, command.speed, arm.reach)
        tip, total = end, total + getattr(command, "duration", 0.0)
        if total > MOST_SECONDS:
            raise too_long(scene, number, total)


def _least_of_file(body: Body, command: c.PathCommand, pose: Pose) -> float:
    """The least time that a drawing or a table can take. 0 if it is plainly out of reach."""
    arm = body.arm
    if isinstance(command, c.Follow) and command.are_joints:
        poses = on_nearest_turns(arm, command.points, pose)
        turns = np.abs(np.diff(poses, axis=0)) / body.max_speeds
        return float(turns.max(axis=1).sum()) if arm.limits.allows(poses).all() else 0.0
    if not isinstance(command, c.Follow | c.Draw):
        return 0.0
    if isinstance(command, c.Draw) and command.sort:  # sorting so many would take seconds
        from armsim.motion.sorting import least_lifts

        if (pauses := PEN_LIFT_SECONDS * (least_lifts(command.strokes) - 1)) > MOST_SECONDS:
            return pauses
    route = tip_path(arm, command, pose)
    if np.linalg.norm(route.points[:, :2] - arm.points(pose)[0, :2], axis=1).max() > arm.reach:
        return 0.0
    return least_tip_path_duration(route, command.speed, arm.reach, arm.joint_count)


def too_long(scene: Scene, step_number: int, seconds: float) -> SceneError:
    return SceneError(
        scene.source,
        f"by here the scene lasts {figures(seconds, 4)} s or more, past the limit of {MOST_SECONDS} s. "
        "Shorten it, raise its speeds, or split it.",
        f"step {step_number}",
    )
