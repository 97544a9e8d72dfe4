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
from armsim.motion.upright import Upright
from armsim.planning.grasps import other_postures, upright_aims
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
NO_LEVEL_WAY = "no way was found that keeps the tool level, so the arm stays put. Go by way of another point."
_FOR_HULLS = 3  # times the budget, as each look takes more
_OPENING, _SLOW_OPENING = 0.1, 0.01  # how fast a gap must open, on leaving a tight spot
JOG_GAP = 2  # touches
_MOST_GOALS, _MOST_TIGHT_GOALS = 24, 3
_PHIS = 120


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
    yield
    if isinstance(command, c.MoveTo) and not plan.problem:
        best = arm.solutions(command.point, command.aim, pose, command.elbow, most=8)
        for found in _more_goals(arm, command, pose):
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
    is_enough = free[0] and (
        distances.has_clearance(free[0]).any() or not distances.has_clearance(free[1]).any()
    )
    preferred = free[0] if is_enough else free[1]
    routed = yield from plan_route(body, environment, pose, preferred, free[1])
    return plan._replace(goal=routed.goal, route=routed.route, problem=plan.problem or routed.problem)


def _is_roomy(environment: Environment, command: c.Command, plan: Plan) -> bool:
    """Whether there is no call to look for a posture with more room."""
    distances = distance_table(environment)
    if isinstance(command, c.MoveTo):
        return bool(distances.has_clearance([plan.goal])[0])
    return not distances.collision(plan.goal)


def _inside(environment: Environment, command: c.Command, plan: Plan) -> str:
    arm, distances = environment.arm, distance_table(environment)
    pair, place = distances.nearest(plan.goal)[1], arm.unit.point(plan.target)
    if thing := distances.enclosing(plan.target):
        return f"the goal {place} is {thing}"
    if isinstance(command, c.MoveTo):
        return f"no pose that reaches {place} is free. In the nearest, {pair.describe('is in')}"
    return f"in that pose {pair.describe('is in')}"


def _more_goals(arm: Arm, command: c.MoveTo, pose: Pose) -> Iterator[list[Pose]]:
    """With φ left open, or a joint to spare, there are many more than the first few."""
    point, aim = command.point, command.aim
    if arm.formulas_for(aim):
        if arm.takes_phi and not is_fixed(aim):
            phis = np.linspace(-math.pi, math.pi, _PHIS, endpoint=False)
            poses = arm.ik_batch(np.column_stack([np.tile(point, (_PHIS, 1)), phis])).reshape(-1, len(pose))
            fitted = (arm.limits.fit(found, pose) for found in poses[~np.isnan(poses).any(axis=1)].tolist())
            yield [found for found in fitted if found and command.elbow in (None, arm.elbow(found))]
        return
    yield from other_postures(arm, point, aim, pose)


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
    environment: Environment,
    *ends: Pose,
    gap: float | None = None,
    slope: float = _OPENING,
    upright: Upright | None = None,
) -> MotionValidator:
    """A validator for moves between those ends that keep the `gap`, which by default is the clearance."""
    return MotionValidator(distance_table(environment), gap or environment.clearance, ends, slope, upright)


def _on_other_turns(arm: Arm, goals: Sequence[Pose]) -> list[Pose]:
    """The short way round for each joint may turn the tool through a whole circle."""
    turns = math.tau * np.diag(np.logical_not(arm.sliding))
    others = (np.array(goals)[:, None] + np.vstack([turns, -turns])).reshape(-1, arm.joint_count)
    return [*goals, *map(tuple, others[arm.limits.allows(others)].tolist())]


def plan_route(
    body: Body,
    environment: Environment,
    pose: Pose,
    preferred: Sequence[Pose],
    goals: Sequence[Pose],
    budget: float = BUDGET,
    upright: Upright | None = None,
) -> Work[Plan]:
    """To one of the `preferred` goals if that is easy, or else to any of `goals`. All are free."""
    arm, start = body.arm, np.array(pose)
    budget *= _FOR_HULLS if environment.hulls else 1
    # The default clearance is a courtesy, and gives way in a narrow place. One that was asked for does not.
    narrow = environment.clearance / (4 if environment.world.clearance is None else 1)
    for aims, gap, slope, share in (
        (preferred, None, _OPENING, 0.1),
        (goals, None, _OPENING, 0.4),
        (goals, narrow, _SLOW_OPENING, 0.5),
    ):
        validator = keeping(environment, pose, *aims, gap=gap, slope=slope, upright=upright)
        ends = (
            sorted(_on_other_turns(arm, aims), key=lambda end: round(arm.distance(end, pose)))
            if upright
            else aims
        )
        if (direct := validator.clear(np.tile(start, (len(ends), 1)), np.array(ends))).any():
            plan = Plan.at(arm, ends[int(direct.argmax())])
            return (
                plan._replace(route=blended(body, validator, np.array([pose, plan.goal])))
                if upright
                else plan
            )
        corners: Array | None = yield from rrt_connect(validator, start, np.array(aims), share * budget)
        if corners is not None:
            route = blended(body, validator, (yield from shortcut(validator, corners)))
            return Plan(route.goal, arm.tip_point(route.goal), route=route)
    return Plan(pose, arm.tip_point(goals[0]), NO_LEVEL_WAY if upright else NO_WAY)


def plan_level(body: Body, environment: Environment, command: c.MoveTo, pose: Pose) -> Work[Plan]:
    """With what the tool carries upright all the way, or else not at all."""
    arm, upright, point = body.arm, Upright(body.arm, pose), command.point
    level: list[Pose] = []
    for aim, near in upright_aims(arm, pose, point, command.aim).items():
        level += filter(upright.holds, arm.solutions(point, aim, near, command.elbow, most=2))
        yield
    direct = plan_move(arm, command, pose, pose)
    if not level:
        why = direct.problem or f"no pose at {arm.unit.point(point)} has the tool at its present angle."
        return direct._replace(goal=pose, problem=f"{why} With level = true, the arm stays put.")
    if not (free := _free(environment, level, pose)):
        return direct._replace(
            goal=pose,
            problem=f"{_inside(environment, command, direct._replace(goal=level[0]))}, so the arm stays put.",
        )
    routed = yield from plan_route(
        body, environment, pose, [q for q in level if q in free][:1], free, upright=upright
    )
    return direct._replace(goal=routed.goal, route=routed.route, problem=routed.problem)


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
