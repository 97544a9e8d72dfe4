"""Picking a part up and putting it down: a route to above the spot, a line in, the jaws, and a line out."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.body import Body
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.path_ik import through_poses
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import GLIDE, TipPath
from armsim.motion.upright import Upright
from armsim.planning.avoidance import BUDGET, NO_LEVEL_WAY, NO_WAY, plan_route
from armsim.planning.grasps import (
    Grasp,
    aims_near,
    finger_grasps,
    grasp_point,
    placings,
    plain_grasps,
    standoff,
    tip_to_place,
    upright_aims,
)
from armsim.planning.gripping import jaws_problem
from armsim.planning.incremental import Work
from armsim.planning.stages import Gripping, Motion, Plan, Refusal, Stages, moving, refusal
from armsim.scene import commands as c
from armsim.units import significant
from armsim.world.contact_pairs import ContactPair
from armsim.world.distances import distance_table
from armsim.world.environment import Environment

_LIFT = 0.06  # of the reach, past what it takes to clear the part
_LINE_POINTS = 10
_MOST_SEARCHES = 3
_ENOUGH_GRASPS = 3  # with real fingers, each of which takes some finding
_NO_ROOM = "there is no room to come in and draw back along a straight line."
_ONLY_TIPPED = (
    "the arm cannot hold it upright there, and tipped, it leaves no room to draw back. "
    "Try a lower or nearer place."
)


class _Visit(NamedTuple):
    """Where the jaws act, and how."""

    grasps: Callable[[Aim], Iterable[Grasp | None]]
    aims: list[Aim]
    point: Point
    part: int
    closes: bool
    faults: list[str]  # why grasps would not do
    upright: Upright | None = None
    no_room: str = _NO_ROOM


def plan_pick(body: Body, environment: Environment, command: c.Pick, pose: Pose) -> Work[Stages]:
    arm, names, faults = body.arm, environment.world.part_names, list[str]()
    if command.part not in names:
        return refusal(environment, pose, f'no part is called "{command.part}".')
    part = names.index(command.part)
    if environment.held is not None:
        return refusal(
            environment, pose, f'the gripper holds "{names[environment.held]}" already. Place that first.'
        )
    if (above := environment.part_on(part)) is not None:
        return refusal(environment, pose, f'"{names[above]}" rests on "{command.part}". Move that first.')

    narrowest = 2 * min(environment.boxes[part].half[: 2 if environment.falls else 3])
    if environment.hand and narrowest > environment.hand.span:
        sizes = [arm.unit.length(significant(size, 3)) for size in (narrowest, environment.hand.span)]
        return refusal(
            environment,
            pose,
            f'"{command.part}" is {sizes[0]} across, too wide for jaws that span {sizes[1]} at most.',
        )

    def grasps(aim: Aim) -> Iterable[Grasp | None]:
        if environment.hand:
            return finger_grasps(environment, part, aim, pose, faults)
        return _nearest_first(environment, plain_grasps(environment, part, aim, pose), pose)

    aims = aims_near(arm, command.aim, -math.pi / 2 if environment.falls else arm.held_phi(pose))
    return (
        yield from _plan(
            body, environment, pose, _Visit(grasps, aims, grasp_point(environment, part), part, True, faults)
        )
    )


def plan_place(body: Body, environment: Environment, command: c.Place, pose: Pose) -> Work[Stages]:
    """With the part upright all the way if that can be done."""
    arm, part = body.arm, environment.held
    if part is None:
        return refusal(environment, pose, "the gripper holds nothing to place. Pick a part first.")

    seeds: dict[Aim, Pose] = {}
    tried: list[Grasp] = []

    def grasps(aim: Aim) -> Iterable[Grasp | None]:
        near = seeds.get(aim, pose)
        found = placings(environment, command.point, aim, near, not command.rpy)
        tried.extend(found)
        return _nearest_first(environment, found, near)

    tip = tip_to_place(environment, command.point, pose)
    visit = _Visit(grasps, aims_near(arm, command.aim, arm.held_phi(pose)), tip, part, False, [])
    if command.level or (command.level is None and environment.falls and arm.takes_phi):
        seeds |= upright_aims(arm, pose, tip, command.aim)
        upright = Upright(arm, pose)
        level = visit._replace(aims=list(seeds), faults=[], upright=upright)
        stages = yield from _plan(body, environment, pose, level)
        if command.level or not isinstance(stages[0], Refusal):
            return stages
        if not any(upright.holds(grasp.pose) for grasp in tried):
            visit = visit._replace(no_room=_ONLY_TIPPED)
    return (yield from _plan(body, environment, pose, visit))


def _nearest_first(environment: Environment, grasps: list[Grasp], pose: Pose) -> list[Grasp]:
    return sorted(grasps, key=lambda grasp: round(environment.arm.distance(grasp.pose, pose) / 2))


def _lines(environment: Environment, visit: _Visit, pose: Pose) -> Iterator[Array]:
    """Poses along straight ways out from `pose`: up; or back, as from under a shelf; or only a little."""
    arm, hand, (rotation, tip) = environment.arm, environment.hand, environment.tip_frame(pose)
    box = environment.box_of(visit.part, pose)
    up, back = np.eye(arm.dimensions)[-1], -arm.direction(pose)
    front = tip + rotation @ hand.front if hand else tip
    room = environment.tip_radius + 2 * environment.clearance
    over, behind = box.top - front[-1] + room, math.hypot(*box.half) * (2 if hand else 1) + room
    shifts = [up * (over + _LIFT * arm.reach), up * over, back * behind + up * 2 * environment.clearance]
    if hand and not (
        visit.closes or hand.is_two_sided
    ):  # a fixed jaw first backs off the part that it leaves
        tip = tip - rotation @ hand.across * (standoff(environment) - environment.touch)
    whole = [arm.rotation(pose)] if arm.dimensions == 3 and not arm.closed_form else []
    shifts = shifts if environment.falls else [back * behind, *shifts]
    aims = list(dict.fromkeys([*whole, arm.held_phi(pose), None]))
    ways = [(shift, aims) for shift in shifts]
    if hand:  # real fingers had better rise less than tilt
        shifts.insert(-1, up * (over - room + standoff(environment) + environment.touch))
        ways = [*((shift, aims[:-1]) for shift in shifts), *((shift, aims[-1:]) for shift in shifts)]
    for shift, held in ways:
        yield from islice(filter(len, (_line(arm, pose, tip, shift, aim) for aim in held)), 1)


def _line(arm: Arm, pose: Pose, start: Array, shift: Array, aim: Aim) -> Array:
    """Empty if the arm cannot follow it."""
    poses = [pose]
    for share in np.linspace(0, 1, _LINE_POINTS + 1)[1:]:
        goal = arm.steer(tuple((start + share * shift).tolist()), poses[-1], aim, arm.elbow(pose))
        if goal.problem or arm.distance(goal.pose, poses[-1]) > 0.5:
            return np.empty(0)
        poses.append(goal.pose)
    return np.array(poses)


def _states(environment: Environment, visit: _Visit, grasp: Grasp) -> tuple[Environment, Environment]:
    """On the way in, and on the way out."""
    inward = environment
    if visit.closes:
        inward = environment.straddling(environment.straddled | {visit.part}).opened(grasp.opening)
    return inward, inward.gripping(visit.closes, grasp.pose, visit.part, grasp.opening)


def _way_in(environment: Environment, visit: _Visit, grasp: Grasp) -> Array | str:
    """The poses of a clear line out from the grasp, or else what is wrong."""
    inward, outward = _states(environment, visit, grasp)
    if visit.upright and not visit.upright.holds(grasp.pose):
        return "there it would not be upright, as it is now."
    if pair := distance_table(inward).collision(grasp.pose):
        is_bare = (
            visit.closes
            and pair.names[0]
            and not environment.hand
            and pair.thing == environment.world.part_names[visit.part]
        )
        mend = (
            " The URDF has no fingers: give [arm] a tool that reaches beyond its shapes." if is_bare else ""
        )
        return f"there {pair.describe('would be in')}.{mend}"
    if problem := jaws_problem(inward, outward, grasp.pose, "would hit"):
        return problem
    tolerance = environment.arm.tolerance
    checks = [
        MotionValidator(distance_table(inward), -tolerance, upright=visit.upright),
        MotionValidator(distance_table(outward), -tolerance),
    ]
    for line in _lines(inward, visit, grasp.pose):
        arriving = environment.opened(grasp.opening) if visit.closes else environment
        if not distance_table(arriving).collision(line[-1].tolist()) and all(
            check.clear_along(line).all() for check in checks
        ):
            return line
    return visit.no_room


def _plan(body: Body, environment: Environment, pose: Pose, visit: _Visit) -> Work[Stages]:
    arm, name = body.arm, environment.world.part_names[visit.part]
    problem, searches = "", 0
    for aim in visit.aims:
        lines: dict[Pose, Array] = {}
        opening: float | None = None
        for grasp in visit.grasps(aim):
            yield
            if grasp is None:
                continue
            if isinstance(line := _way_in(environment, visit, grasp), str):
                problem = problem or line
            elif opening is None or abs(grasp.opening - opening) < 1e-3:  # one route is searched for them all
                lines.setdefault(tuple(line[-1].tolist()), line)
                opening = grasp.opening if opening is None else opening
            if environment.hand and len(lines) >= _ENOUGH_GRASPS:
                break
        if opening is not None:
            stages = yield from _by_route(body, environment, pose, visit, lines, opening)
            if not isinstance(stages, str):
                return stages
            problem, searches = stages, searches + 1
            if searches == (1 if visit.upright else _MOST_SEARCHES):
                break
        yield
    if not (problem := problem or next(iter(visit.faults), "")):
        reason = arm.solve(visit.point, pose, visit.aims[0] if len(visit.aims) == 1 else None).problem
        problem = f"{arm.unit.point(visit.point)} is {reason or 'in reach at no φ that was tried'}."
    return refusal(
        environment, pose, f'"{name}" cannot be {"picked" if visit.closes else "placed"}: {problem}'
    )


def _by_route(
    body: Body, environment: Environment, pose: Pose, visit: _Visit, lines: dict[Pose, Array], opening: float
) -> Work[Stages | str]:
    """The stages, by way of one of the `lines`. Real fingers are set before the route, or else after it."""
    arm, hovers = body.arm, list(lines)
    opened = environment.opened(opening) if visit.closes else environment
    sets_first = not jaws_problem(environment, opened, pose)
    travelling = opened if sets_first else environment
    hovers = [hover for hover in hovers if sets_first or not jaws_problem(environment, opened, hover)]
    if not hovers:
        return "the jaws have no room to open."
    route = yield from plan_route(
        body, travelling, pose, hovers[:1], hovers, BUDGET / _MOST_SEARCHES, visit.upright
    )
    if route.problem:
        return NO_LEVEL_WAY if visit.upright else NO_WAY
    line = lines[min(hovers, key=lambda q: arm.distance(arm.limits.fit(q, route.goal) or q, route.goal))]
    stages: Stages = (
        replace(moving(travelling, route, [pose, route.goal]), opens=visit.closes and not environment.hand),
    )
    if opened != environment:
        at = pose if sets_first else route.goal
        setting = Gripping(
            Plan.at(arm, at),
            False,
            environment.straddled,
            moving(opened, route, [at]).allowed,
            opening=opening,
        )
        stages = (setting, *stages) if sets_first else (*stages, setting)
    return (*stages, *_visit_stages(body, environment, visit, line + (route.goal - line[-1]), opening))


def _landings(environment: Environment, part: int, pose: Pose) -> frozenset[ContactPair]:
    """On an arm that droops, the part or the gripper meets what the part stands on early."""
    distances, tops = (
        distance_table(environment),
        environment.tops_under(part, environment.box_of(part, pose).levelled()),
    )
    if not environment.falls or max(tops) == -math.inf:
        return frozenset()
    beneath = {
        solid
        for solid, top in zip(distances.solids, tops, strict=True)
        if top > max(tops) - environment.touch
    }
    pairs = [pair for pair in map(distances.pair, range(distances.first_own)) if pair.thing in beneath]
    hand, name = max(pair.link for pair in pairs if pair.part is None), environment.world.part_names[part]
    held = (ContactPair(environment.arm.joint_count, solid, name) for solid in beneath)
    return frozenset([*(pair for pair in pairs if pair.link == hand), *held])


def _visit_stages(body: Body, environment: Environment, visit: _Visit, line: Array, opening: float) -> Stages:
    arm, posture = body.arm, tuple(line[0].tolist())

    def glide(state: Environment, poses: Array) -> Motion:
        joint_path = through_poses(arm, poses, TipPath.through(poses, GLIDE).span_types)
        path = PathTrajectory(
            body.carrying(state.load - environment.load), joint_path, tuple(poses[0].tolist()), None
        )
        motion = moving(state, Plan(path.goal, arm.tip_point(path.goal), path=path), poses)
        return replace(motion, allowed=motion.allowed | landings)

    inward, outward = _states(environment, visit, Grasp(posture, opening))
    landings = frozenset() if body.is_ideal else _landings(environment, visit.part, posture)
    going_in, going_out = replace(glide(inward, line[::-1]), landings=landings), glide(outward, line)
    allowed = going_in.allowed | going_out.allowed
    still = Gripping(
        Plan.at(arm, posture), visit.closes, inward.straddled, allowed, visit.part, opening, landings
    )
    return going_in, still, going_out
