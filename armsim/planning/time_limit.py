"""Refusing a scene that lasts too long, before the time is spent to plan it."""

import math

import numpy as np

from armsim.arrays import Point, Pose
from armsim.dynamics.body import Body
from armsim.errors import SceneError
from armsim.motion.time_parameterisation import PEN_LIFT_SECONDS, least_path_duration, least_tip_path_duration
from armsim.planning.paths import on_nearest_turns, tip_path
from armsim.scene import commands as c
from armsim.scene.scene import MOST_SECONDS, Scene
from armsim.units import figures


def refuse_if_plainly_too_long(scene: Scene) -> None:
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


def least_of_file(body: Body, command: c.Command, pose: Pose) -> float:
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
