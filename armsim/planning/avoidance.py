"""Moves among solid things: straight where that is clear, and otherwise round them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import is_fixed
from armsim.motion.blending import blended
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.profiles import Trajectory, moments
from armsim.motion.rrt_connect import rrt_connect
from armsim.motion.shortcutting import shortcut
from armsim.planning.incremental import Work
from armsim.planning.moves import plan_move
from armsim.planning.stages import Plan
from armsim.scene import commands as c
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

BUDGET = 1.0  # of Clearance's work, for one search
NO_WAY = (
    "no way round the obstacles was found, so the arm stays put. Move one, or go by way of another point."
)
_OPENING, _SLOW_OPENING = 0.1, 0.01  # how fast a gap must open, on leaving a tight spot
JOG_GAP = 2  # touches
_MOST_GOALS, _MOST_TIGHT_GOALS = 24, 3
_PHIS = 120
_SEEDS = 40


def plan_avoiding(
    body: Body, environment: Environment, command: c.MoveTo | c.MoveJoints, pose: Pose
) -> Work[Plan]:
    """From rest. With no way there, the goal is `pose`."""
    arm, distances = body.arm, distance_table(environment)
    plan = plan_move(arm, command, pose, pose)
    if keeping(environment, pose, plan.goal).clear(np.array([pose]), np.array([plan.goal]))[0] and _is_roomy(
        environment, command, plan
    ):
        return plan
    best, others = [plan.goal], []
    if isinstance(command, c.MoveTo) and not plan.problem:
        best = arm.solutions(command.point, command.aim, pose, command.elbow, most=8)
        for found in _other_postures(arm, command, pose):
            others += found
            yield
    free = [_free(environment, goals, pose) for goals in (best, best + others)]
    if not free[1]:
        pair = distances.nearest(plan.goal)[1]
        if plan.problem:
            return plan._replace(goal=pose, problem=f"{plan.problem} There {pair.describe('would be in')}.")
        return plan._replace(
            goal=pose, problem=f"{_inside(environment, command, plan)}, so the arm stays put."
        )
    roomy = distances.least(free[1]) >= environment.clearance
    preferred = (
        free[0]
        if free[0] and (distances.least(free[0]).max() >= environment.clearance or not roomy.any())
        else free[1]
    )
    routed = yield from plan_route(body, environment, pose, preferred, free[1])
    return plan._replace(goal=routed.goal, route=routed.route, problem=plan.problem or routed.problem)


def _is_roomy(environment: Environment, command: c.Command, plan: Plan) -> bool:
    """Whether there is no call to look for a posture with more room."""
    gap = float(distance_table(environment).least([plan.goal])[0])
    return gap >= (environment.clearance if isinstance(command, c.MoveTo) else -environment.arm.tolerance)


def _inside(environment: Environment, command: c.Command, plan: Plan) -> str:
    arm, distances = environment.arm, distance_table(environment)
    pair, place = distances.nearest(plan.goal)[1], arm.unit.point(plan.target)
    if thing := distances.enclosing(plan.target):
        return f"the goal {place} is {thing}"
    if isinstance(command, c.MoveTo):
        return f"no pose that reaches {place} is free. In the nearest, {pair.describe('is in')}"
    return f"in that pose {pair.describe('is in')}"


def _other_postures(arm: Arm, command: c.MoveTo, pose: Pose) -> Iterator[list[Pose]]:
    """With φ left open, or a joint to spare, there are many more than the first few."""
    point, aim = command.point, command.aim
    if arm.formulas_for(aim):
        if arm.takes_phi and not is_fixed(aim):
            phis = np.linspace(-math.pi, math.pi, _PHIS, endpoint=False)
            poses = arm.ik_batch(np.column_stack([np.tile(point, (_PHIS, 1)), phis])).reshape(-1, len(pose))
            fitted = (arm.limits.fit(found, pose) for found in poses[~np.isnan(poses).any(axis=1)].tolist())
            yield [found for found in fitted if found and command.elbow in (None, arm.elbow(found))]
        return
    for seed in arm.search.starts[:_SEEDS]:
        reached, found = arm.search.local(point, aim if is_fixed(aim) else None, seed)
        allowed = arm.limits.fit(found, pose) if reached else None
        yield [allowed] if allowed else []


def _free(environment: Environment, goals: list[Pose], pose: Pose) -> list[Pose]:
    """Those that keep the clearance, the nearest first; or else the few with most room."""
    arm, distances = environment.arm, distance_table(environment)
    goals = sorted(goals, key=lambda goal: round(arm.distance(goal, pose), 9))
    spare = MotionValidator(distances, environment.clearance).spare(np.array(goals)).min(axis=1)
    roomy = [goal for goal, room in zip(goals, spare, strict=True) if room >= 0]
    least = distances.least(goals)
    tight = [
        i for i in np.argsort(-spare.round(9), kind="stable") if spare[i] < 0 and least[i] >= -arm.tolerance
    ]
    return [*roomy[:: len(roomy) // _MOST_GOALS + 1], *(goals[i] for i in tight[:_MOST_TIGHT_GOALS])]


def keeping(
    environment: Environment, *ends: Pose, gap: float | None = None, slope: float = _OPENING
) -> MotionValidator:
    return MotionValidator(distance_table(environment), gap or environment.clearance, ends, slope)


def plan_route(
    body: Body,
    environment: Environment,
    pose: Pose,
    preferred: Sequence[Pose],
    goals: Sequence[Pose],
    budget: float = BUDGET,
) -> Work[Plan]:
    """To one of the `preferred` goals if that is easy, or else to any of `goals`. All are free."""
    arm, start = body.arm, np.array(pose)
    # The default clearance is a courtesy, and gives way in a narrow place. One that was asked for does not.
    narrow = environment.clearance / (4 if environment.world.clearance is None else 1)
    for aims, gap, slope, share in (
        (preferred, None, _OPENING, 0.1),
        (goals, None, _OPENING, 0.4),
        (goals, narrow, _SLOW_OPENING, 0.5),
    ):
        clearance, ends = keeping(environment, pose, *aims, gap=gap, slope=slope), np.array(aims)
        if (direct := clearance.clear(np.tile(start, (len(ends), 1)), ends)).any():
            goal = aims[int(direct.argmax())]
            return Plan(goal, arm.tip_point(goal))
        corners: Array | None = yield from rrt_connect(clearance, start, ends, share * budget)
        if corners is not None:
            route = blended(body, clearance, (yield from shortcut(clearance, corners)))
            return Plan(route.goal, arm.tip_point(route.goal), route=route)
    return Plan(pose, arm.tip_point(goals[0]), NO_WAY)


def stop_short(environment: Environment, plan: Plan, pose: Pose) -> Plan:
    """A jog or a drag goes straight from `pose`, as far as it can without touching."""
    start, end = np.array(pose), np.array(plan.goal)
    share = keeping(environment, pose, gap=JOG_GAP * environment.touch, slope=0.0).furthest(start, end)
    if share == 1:
        return plan
    goal = tuple((start + share * (end - start)).tolist())
    pair = distance_table(environment).closing(goal, plan.goal)
    return plan._replace(goal=goal, problem=f"the arm stops here: {pair.describe('would hit')}.")


def stays_clear(environment: Environment, move: Trajectory, gap: float) -> bool:
    """Whether a curve that was made with no thought of the world will do."""
    poses = move.at(moments(move.duration, 10 * DT))
    ends = [tuple(poses[0].tolist()), move.goal]
    if distance_table(environment).collision(move.goal):
        return False
    return len(poses) < 2 or bool(keeping(environment, *ends, gap=gap, slope=0.0).clear_along(poses).all())
