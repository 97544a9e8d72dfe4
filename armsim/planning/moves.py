"""Where a move ends: the IK of a target, or a jog. No obstacle is considered here."""

import math

import numpy as np

from armsim.arrays import Point, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, Elbow, Goal, fixed_phi
from armsim.planning.stages import Plan
from armsim.scene import commands as c

_LARGEST_JOG = 0.35  # rad that the joints may turn for one nudge of the tip

Move = c.MoveTo | c.MoveJoints | c.Steer | c.Jog | c.JogTip


def plan_move(arm: Arm, command: Move, pose: Pose, goal: Pose, elbow: Elbow | None = None) -> Plan:
    """`pose` is the present setpoint. A jog or a drag goes on from `goal` instead, and keeps `elbow`."""
    match command:
        case c.MoveTo(point):
            return _solved(arm, point, command.aim, arm.solve(point, pose, command.aim, command.elbow))
        case c.Steer(point):
            return _solved(arm, point, command.aim, arm.steer(point, goal, command.aim, elbow))
        case c.Solved(wanted):
            plan = _to_joints(arm, wanted, pose)
            return Plan(
                plan.goal, command.point, " ".join(filter(None, [command.problem, plan.problem])) or None
            )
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
