"""Picking a part up and putting it down: a route to above the spot, a line in, the jaws, and a line out."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.dynamics.body import Body
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, is_fixed
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.path_ik import through_poses
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import GLIDE, TipPath
from armsim.planning.avoidance import BUDGET, NO_WAY, plan_route
from armsim.planning.incremental import Work
from armsim.planning.stages import Gripping, Motion, Plan, Stages, moving, refusal
from armsim.scene import commands as c
from armsim.world.distances import ContactPair, distance_table
from armsim.world.environment import Environment

_LIFT = 0.06  # of the reach, past what it takes to clear the part
_LINE_POINTS = 10
_TURNS = (
    0,
    15,
    -15,
    30,
    -30,
    45,
    -45,
    60,
    -60,
    90,
    -90,
    75,
    -75,
    120,
    -120,
    150,
    -150,
    180,
)  # ° from the best φ
_MOST_SEARCHES = 3


class _Visit(NamedTuple):
    """Where the jaws act, and how."""

    postures: Callable[[Aim], list[Pose]]  # that put them there
    aims: list[Aim]
    point: Point
    part: int
    closes: bool


def plan_grip(body: Body, environment: Environment, command: c.Grip, pose: Pose) -> Work[Stages]:
    yield from ()
    return (Gripping(Plan.at(body.arm, pose), command.closed, environment.straddled),)


def plan_pick(body: Body, environment: Environment, command: c.Pick, pose: Pose) -> Work[Stages]:
    arm, names = body.arm, environment.world.part_names
    if command.part not in names:
        return refusal(environment, pose, f'no part is called "{command.part}".')
    part = names.index(command.part)
    if environment.held is not None:
        return refusal(
            environment, pose, f'the gripper holds "{names[environment.held]}" already. Place that first.'
        )
    if (above := environment.part_on(part)) is not None:
        return refusal(environment, pose, f'"{names[above]}" rests on "{command.part}". Move that first.')
    box, radius = environment.boxes[part], environment.tip_radius
    # The middle if it can be, with the tip clear of what the part stands on and the jaws over its top.
    height = max(box.centre[-1], box.bottom + 1.3 * radius, box.top - 3 * radius)
    point = (*box.centre[:-1], height) if environment.falls else box.centre

    def postures(aim: Aim) -> list[Pose]:
        found = arm.solutions(point, aim, pose, most=4)
        if command.rpy:
            return found
        return [
            *filter(None, (_squared(arm, q, np.array(box.rotation).T @ _axes(arm, q)) for q in found)),
            *found,
        ]

    best = -math.pi / 2 if environment.falls else arm.held_phi(pose)
    return (
        yield from _plan(
            body, environment, pose, _Visit(postures, _aims(arm, command.aim, best), point, part, True)
        )
    )


def plan_place(body: Body, environment: Environment, command: c.Place, pose: Pose) -> Work[Stages]:
    arm, part = body.arm, environment.held
    if part is None:
        return refusal(environment, pose, "the gripper holds nothing to place. Pick a part first.")
    # It is let go just above the spot, so that it is not pressed into it.
    spot = np.array([*command.point[:-1], command.point[-1] + environment.touch / 2])

    def tip_for(at: Pose) -> Point:
        box = environment.box_of(part, at)
        return tuple((spot + arm.tip(at) - (*box.centre[:-1], box.bottom)).tolist())

    def refined(at: Pose | None, aim: Aim) -> Pose | None:
        """The part turns with the gripper, so where the tip must go hangs on the pose."""
        for _ in range(30):
            if at is None or math.dist(arm.tip_point(at), tip_for(at)) < arm.tolerance / 10:
                return at
            goal = arm.steer(tip_for(at), at, aim, arm.elbow(at))
            at = None if goal.problem else goal.pose
        return at if at and math.dist(arm.tip_point(at), tip_for(at)) < environment.touch / 2 else None

    def postures(aim: Aim) -> list[Pose]:
        found = arm.solutions(tip_for(pose), aim, pose, most=4)
        squared = [
            _squared(arm, q, np.array(environment.box_of(part, q).rotation)) for q in found if not command.rpy
        ]
        return [
            *filter(
                None,
                [*(q and refined(q, arm.rotation(q)) for q in squared), *(refined(q, aim) for q in found)],
            )
        ]

    aims = _aims(arm, command.aim, arm.held_phi(pose))
    return (yield from _plan(body, environment, pose, _Visit(postures, aims, tip_for(pose), part, False)))


def _aims(arm: Arm, asked: Aim, best: float | None) -> list[Aim]:
    if is_fixed(asked) or not arm.takes_phi or best is None:
        return [asked]
    phis = [best + math.radians(turn) for turn in _TURNS]
    return [phi for phi in phis if arm.closed_form or arm.dimensions == 2 or abs(phi) < math.pi / 2 + 1e-3]


def _axes(arm: Arm, pose: Pose) -> Array:
    return arm.transform(pose)[: arm.dimensions, : arm.dimensions]


def _squared(arm: Arm, pose: Pose, axes: Array) -> Pose | None:
    """Turned about the vertical until `axes` are square to the world's, if the arm has the joints for it."""
    if arm.dimensions == 2 or arm.joint_count < 4:
        return None
    x, y, _ = axes[:, np.abs(axes[2]).argmin()]
    turn = -math.remainder(math.atan2(y, x), math.pi / 2)
    aim = v.product(v.from_rpy(0.0, 0.0, turn), arm.rotation(pose))
    reached, turned = arm.search.local(arm.tip_point(pose), aim, pose)
    return turned if reached and abs(turn) > 1e-3 else None


def _lines(environment: Environment, visit: _Visit, pose: Pose) -> Iterator[Array]:
    """Poses along straight ways out from `pose`: up; or back, as from under a shelf; or only a little."""
    arm, tip = environment.arm, environment.arm.tip(pose)
    box = environment.box_of(visit.part, pose)
    up, back = np.eye(arm.dimensions)[-1], -arm.direction(pose)
    room = environment.tip_radius + 2 * environment.clearance
    over, behind = box.top - tip[-1] + room, math.hypot(*box.half) + room
    shifts = [up * (over + _LIFT * arm.reach), up * over, back * behind + up * 2 * environment.clearance]
    whole = [arm.rotation(pose)] if arm.dimensions == 3 and not arm.closed_form else []
    for shift in shifts if environment.falls else [back * behind, *shifts]:
        for aim in dict.fromkeys([*whole, arm.held_phi(pose), None]):
            poses = [pose]
            for share in np.linspace(0, 1, _LINE_POINTS + 1)[1:]:
                goal = arm.steer(tuple((tip + share * shift).tolist()), poses[-1], aim, arm.elbow(pose))
                if goal.problem or arm.distance(goal.pose, poses[-1]) > 0.5:
                    break
                poses.append(goal.pose)
            else:
                yield np.array(poses)
                break


def _states(environment: Environment, visit: _Visit, pose: Pose) -> tuple[Environment, Environment]:
    """On the way in, and on the way out."""
    inward = environment.straddling(environment.straddled | {visit.part}) if visit.closes else environment
    return inward, inward.gripping(visit.closes, pose, visit.part)


def _plan(body: Body, environment: Environment, pose: Pose, visit: _Visit) -> Work[Stages]:
    arm, name = body.arm, environment.world.part_names[visit.part]
    problem, searches = "", 0
    for aim in visit.aims:
        lines: dict[Pose, Array] = {}
        for posture in sorted(visit.postures(aim), key=lambda q: round(arm.distance(q, pose) / 2)):
            states = _states(environment, visit, posture)
            if pair := distance_table(states[0]).collision(posture):
                problem = problem or f"there {pair.describe('would be in')}."
                continue
            checks = [MotionValidator(distance_table(state), -arm.tolerance) for state in states]
            for line in _lines(states[0], visit, posture):
                hover = tuple(line[-1].tolist())
                if not distance_table(environment).collision(hover) and all(
                    check.clear_along(line).all() for check in checks
                ):
                    lines[hover] = line
                    break
            else:
                problem = problem or "there is no room to come in and draw back along a straight line."
            yield
        if lines:
            hovers = list(lines)
            route = yield from plan_route(
                body, environment, pose, hovers[:1], hovers, BUDGET / _MOST_SEARCHES
            )
            if not route.problem:
                line = lines[
                    min(hovers, key=lambda q: arm.distance(arm.principal(q), arm.principal(route.goal)))
                ]
                return _stages(body, environment, visit, pose, route, line + (route.goal - line[-1]))
            problem, searches = NO_WAY, searches + 1
            if searches == _MOST_SEARCHES:
                break
        yield
    reason = arm.solve(visit.point, pose, visit.aims[0] if len(visit.aims) == 1 else None).problem
    problem = problem or f"{arm.unit.point(visit.point)} is {reason or 'in reach at no φ that was tried'}."
    return refusal(
        environment, pose, f'"{name}" cannot be {"picked" if visit.closes else "placed"}: {problem}'
    )


def _landings(environment: Environment, part: int, pose: Pose) -> frozenset[ContactPair]:
    """On an arm that droops, the part or the gripper meets what the part stands on early."""
    distances, tops = (
        distance_table(environment),
        environment.tops_under(part, environment.box_of(part, pose).levelled()),
    )
    if not environment.falls or max(tops) == -math.inf:
        return frozenset()
    hand = max(capsule.link for capsule in distances.model.capsules)
    return frozenset(
        ContactPair(hand, thing, mover)
        for thing, top in zip(distances.columns, tops, strict=False)
        if top > max(tops) - environment.touch
        for mover in (None, environment.world.part_names[part])
    )


def _stages(
    body: Body, environment: Environment, visit: _Visit, pose: Pose, route: Plan, line: Array
) -> Stages:
    arm, posture = body.arm, tuple(line[0].tolist())

    def glide(state: Environment, poses: Array) -> Motion:
        joint_path = through_poses(arm, poses, TipPath.through(poses, GLIDE).span_types)
        path = PathTrajectory(
            body.carrying(state.load - environment.load), joint_path, tuple(poses[0].tolist()), None
        )
        stage = moving(state, Plan(path.goal, arm.tip_point(path.goal), path=path), poses)
        return replace(stage, allowed=stage.allowed | landings)

    inward, outward = _states(environment, visit, posture)
    landings = frozenset() if body.is_ideal else _landings(environment, visit.part, posture)
    going_in, going_out = replace(glide(inward, line[::-1]), landings=landings), glide(outward, line)
    still = Plan(posture, arm.tip_point(posture))
    return (
        replace(moving(environment, route, [pose, route.goal]), opens=visit.closes),
        going_in,
        Gripping(still, visit.closes, inward.straddled, going_in.allowed | going_out.allowed, visit.part),
        going_out,
    )
