"""A move whose pose comes from a user's `ik`. From there on it is planned and checked as any other is."""

import math

from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import fixed_phi, has_side
from armsim.kinematics.limits import wrap
from armsim.planning.state import ArmState
from armsim.scene import commands as c
from armsim.units import angle_text, significant
from armsim.usercode.functions import UserFunction
from armsim.usercode.kinematics import ik_takes_phi, their_poses

MISS = 1e-3  # of the reach, and radians of φ: further off than this, an answer is wrong


def solved_by(ik: UserFunction, command: c.MoveTo | c.Steer, state: ArmState) -> c.Solved:
    """Of its poses, the nearest that is within the limits and has the elbow asked for. Raises CodeError."""
    arm, near, point = state.body.arm, state.plan.goal, command.point
    elbow = command.elbow if isinstance(command, c.MoveTo) else None
    ours = arm.solve(point, near, command.aim, elbow)
    phi = fixed_phi(command.aim) if ik_takes_phi(arm) else None
    phi = arm.phi(ours.pose) if phi is None and ik_takes_phi(arm) else phi
    poses = their_poses(ik, arm, point, phi)

    def rank(pose: tuple[float, ...]) -> tuple[bool, bool, float]:
        fitted = arm.limits.fit(pose, near)
        return fitted is None, not has_side(arm.bend(pose), elbow), arm.distance(fitted or pose, near)

    if poses:
        pose = min(poses, key=rank)
        pose, problem = arm.limits.fit(pose, near) or pose, _miss(arm, pose, point, phi)
    else:
        pose, problem = near, f"your ik finds no pose for {arm.unit.point(point)}."
        problem += "" if ours.problem else f" There is one: {arm.pose_text(ours.pose)}."
    if problem and ours.problem:
        problem += f" It is {ours.problem}."
    watch, avoid = (command.watch, command.avoid) if isinstance(command, c.MoveTo) else (None, True)
    return c.Solved(pose, watch, avoid=avoid, point=point, problem=problem)


def _miss(arm: Arm, pose: tuple[float, ...], point: tuple[float, ...], phi: float | None) -> str | None:
    if (off := math.dist(arm.tip_point(pose), point)) > MISS * arm.reach:
        return f"your ik misses {arm.unit.point(point)} by {arm.unit.length(significant(off, 3))}."
    if phi is not None and abs(wrap(arm.phi(pose) - phi)) > MISS:
        return f"your ik gives φ = {angle_text(arm.phi(pose))}, and {angle_text(phi)} was asked for."
    return None
