"""The poses in which the jaws can take a part, or set it down."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Point, Pose
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, fixed_phi, is_fixed
from armsim.motion.upright import PLANNED_TILT
from armsim.world.distances import distance_table
from armsim.world.environment import Environment
from armsim.world.hand import MOST_TWIST, SQUARE, Hand
from armsim.world.shapes import Box

_TURNS = np.radians([0, 15, -15, 30, -30, 45, -45, 60, -60, 90, -90, 75, -75, 120, -120, 150, -150, 180])
_SEEDS = 40
_SWING_STEPS = 24


class Grasp(NamedTuple):
    pose: Pose
    opening: float = 1.0  # at which real fingers pass round the part


def aims_near(arm: Arm, asked: Aim, best: float | None) -> list[Aim]:
    """The aim that was asked for, or else the φ to try, from the `best` outwards."""
    if is_fixed(asked) or not arm.takes_phi or best is None:
        return [asked]
    phis: list[float] = (best + _TURNS).tolist()
    return [phi for phi in phis if arm.closed_form or arm.dimensions == 2 or abs(phi) < math.pi / 2 + 1e-3]


def standoff(environment: Environment) -> float:
    """Between a jaw and the part, as the hand comes in. It grows with the clearance on real motors."""
    return max(1.5 * environment.touch, 0.3 * environment.clearance)


def grasp_point(environment: Environment, part: int) -> Point:
    """For a plain gripper: the middle if it can be, with the tip clear of what the part stands on."""
    box, radius = environment.boxes[part], environment.tip_radius
    if environment.hand or not environment.falls:
        return box.centre
    clear = min(box.bottom + 1.3 * radius, box.top - min(environment.touch, box.half_height))
    return (*box.centre[:-1], max(box.centre[-1], clear, box.top - 3 * radius))


def other_postures(arm: Arm, point: Point, aim: Aim, near: Pose) -> Iterator[list[Pose]]:
    """By search from poses of all kinds, a few at a time. The first solutions may all be in something."""
    for seed in arm.search.starts[:_SEEDS]:
        reached, found = arm.search.local(point, aim if is_fixed(aim) else None, seed)
        allowed = arm.limits.fit(found, near) if reached else None
        yield [allowed] if allowed else []


def _postures(environment: Environment, point: Point, aim: Aim, near: Pose, most: int) -> list[Pose]:
    """Solutions. Of those found by search, only the ones in which the arm, its hand aside, is free."""
    arm = environment.arm
    found = arm.solutions(point, aim, near, most=most)
    if not found or arm.formulas_for(aim):
        return found
    distances = distance_table(environment)
    of_arm = np.array([piece.joint != arm.chain.last for piece in distances.model.pieces])[distances.movers]

    def free(poses: list[Pose]) -> list[Pose]:
        gaps = distances.table(np.array(poses), environment.touch)[:, of_arm].min(axis=1, initial=math.inf)
        return [pose for pose, gap in zip(poses, gaps.tolist(), strict=True) if gap > 0]

    if clear := free(found):
        return clear
    others = [pose for some in other_postures(arm, point, aim, near) for pose in some]
    return sorted(free([*found, *others]), key=lambda pose: arm.distance(pose, near))[:most] or found


def _squared(arm: Arm, pose: Pose, axes: Array) -> Pose | None:
    """Turned about the vertical until `axes` are square to the world's, if the arm has the joints for it."""
    if arm.dimensions == 2 or arm.joint_count < 4:
        return None
    x, y, _ = axes[:, np.abs(axes[2]).argmin()]
    turn = -math.remainder(math.atan2(y, x), math.pi / 2)
    reached, turned = arm.search.local(arm.tip_point(pose), _yawed(arm, pose, turn), pose)
    return turned if reached and abs(turn) > 1e-3 else None


def _yawed(arm: Arm, pose: Pose, turn: float) -> v.Matrix:
    return v.product(v.from_rpy(0.0, 0.0, turn), arm.rotation(pose))


def upright_aims(arm: Arm, pose: Pose, point: Point, asked: Aim) -> dict[Aim, Pose]:
    """Aims at `point` that may keep what the tool carries upright, each with a pose to solve it from.

    Other branches are seldom joined to this one by upright poses, so the first are reached by swinging round.
    """
    phi = fixed_phi(asked)
    if arm.wrist != "rotation" or isinstance(asked, tuple):
        return {asked if is_fixed(asked) else arm.held_phi(pose): pose}
    if phi is not None and abs(math.asin(math.sin(phi)) - arm.phi(pose)) > PLANNED_TILT / 2:
        return {phi: pose}
    base = arm.points(pose)[0]
    ends = np.array([arm.tip(pose), point]) - base
    bearings, radii = np.arctan2(ends[:, 1], ends[:, 0]), np.hypot(ends[:, 0], ends[:, 1])
    short, aims = math.remainder(bearings[1] - bearings[0], math.tau), dict[Aim, Pose]()
    for swing in (short, short - math.copysign(math.tau, short)):
        at, way = pose, np.linspace([0.0, radii[0], ends[0, 2]], [swing, radii[1], ends[1, 2]], _SWING_STEPS)
        for turn, radius, height in way.tolist():
            on_way = base + np.array(
                (radius * math.cos(bearings[0] + turn), radius * math.sin(bearings[0] + turn), height)
            )
            reached, at = arm.search.local(tuple(on_way.tolist()), _yawed(arm, pose, turn), at)
        if reached:
            aims[arm.rotation(at)] = at
    return aims | {_yawed(arm, pose, short + turn * math.pi / 2): pose for turn in (0, 1, -1, 2)}


def plain_grasps(environment: Environment, part: int, aim: Aim, near: Pose) -> list[Grasp]:
    """With the tip in the part, and square to its faces where the arm can be."""
    arm, back = environment.arm, np.transpose(environment.boxes[part].rotation)
    found = _postures(environment, grasp_point(environment, part), aim, near, 4)
    turned = (
        []
        if isinstance(aim, tuple)
        else [_squared(arm, q, back @ environment.tip_frame(q)[0]) for q in found]
    )
    return [Grasp(pose) for pose in (*turned, *found) if pose]


def _orientations(hand: Hand, box: Box, rotation: Array) -> Iterator[Array]:
    """Near `rotation`, with the jaws across a level side of the box and the tool as steep as it was."""
    own = np.column_stack([hand.approach, hand.across, np.cross(hand.approach, hand.across)])
    approach, across = rotation @ hand.approach, rotation @ hand.across
    sides = [way * side for side in np.transpose(box.rotation) for way in (1, -1) if abs(side[2]) < 0.5]
    for side in sorted(sides, key=lambda side: -round(float(side @ across), 6)):
        level = np.cross(side, v.Z)
        level *= math.copysign(1 / np.linalg.norm(level), level @ approach)
        ahead = math.hypot(*approach[:2]) * level + approach[2] * np.cross(level, side) * np.sign(
            np.cross(level, side)[2]
        )
        if ahead @ approach > 0.5:
            yield np.column_stack([ahead, side, np.cross(ahead, side)]) @ own.T


def finger_grasps(
    environment: Environment, part: int, aim: Aim, near: Pose, faults: list[str]
) -> Iterator[Grasp | None]:
    """With the part between the jaws, and those square to its faces. `faults` gains why others fail.

    Each None is a pause in the work.
    """
    arm, hand, box, gap = environment.arm, environment.hand, environment.boxes[part], standoff(environment)
    assert hand
    last_axis = np.array(arm.chain.joints[arm.chain.last].axis) @ np.array(arm.chain.tip.rotation)
    most_skew = (
        SQUARE if abs(last_axis @ hand.approach) > 0.9 else MOST_TWIST
    )  # with no roll, it has no choice

    def seated(rotation: Array) -> list[Box]:
        return list(hand.seats(box.moved(rotation.T, np.zeros(3)), gap, environment.clearance))

    def tip_for(rotation: Array, seat: Box) -> Point:
        return tuple((box.centre - rotation @ seat.centre).tolist())

    # The tip is not where the fingertips are, and may be a whole hand behind them.
    rough = arm.solutions(box.centre, aim, near, most=2) or [arm.nearest(box.centre, aim, near).pose]
    behind = box.centre - environment.tip_frame(rough[0])[0] @ hand.front
    for start in _postures(environment, tuple(behind.tolist()), aim, near, 3):
        present = environment.tip_frame(start)[0]
        for wanted in [present] if isinstance(aim, tuple) else list(_orientations(hand, box, present))[:3]:
            yield None
            if not (seats := seated(wanted)):
                faults.append("its jaws have no room for it.")
            for depth, seat in enumerate(seats):
                reached, pose = arm.search.local(tip_for(wanted, seat), v.tidy(wanted), start)
                for _ in range(
                    0 if reached else 3
                ):  # with few joints, take the nearest orientation that it has
                    rotation = environment.tip_frame(pose)[0]
                    if len(again := seated(rotation)) <= depth:
                        break
                    tip = tip_for(rotation, again[depth])
                    if reached := math.dist(tip, arm.tip_point(pose)) < environment.touch / 10:
                        break
                    pose = arm.steer(tip, pose, aim, arm.elbow(pose)).pose
                if not reached:
                    break
                seat = environment.in_hand(part, pose)
                opening = hand.clearing(seat, gap)
                if (skew := hand.skew(seat)[1]) > most_skew:
                    faults.append(
                        f"the jaws come no nearer than {math.degrees(skew):.0f}° to square with its faces."
                    )
                    break
                if hand.close_on(seat, opening):
                    yield Grasp(pose, opening)
                else:
                    how = "wide" if opening > 0.3 else "thin"
                    faults.append(f"at {arm.unit.length(hand.width(seat))}, it is too {how} for the jaws.")


def tip_to_place(environment: Environment, point: Point, pose: Pose) -> Point:
    """Where the tip must be for the held part to be let go just above `point`, and not pressed into it."""
    assert environment.held is not None
    arm, box, above = environment.arm, environment.box_of(environment.held, pose), environment.touch / 2
    if environment.hand:  # a hand that drooped as it took the part may reach below it
        frame = arm.joint_frames(pose)[arm.chain.last, 2]
        hulls = (hull for hull in environment.hulls if hull.joint == arm.chain.last)
        openings = np.linspace(environment.opening, 1, 8).tolist()
        lowest = frame[3] + min(
            (hull.at(at) @ frame[:3]).min() - hull.skin
            for hull in hulls
            for at in (openings if hull.fingers else [0.0])
        )
        above += float(np.clip(box.bottom - lowest + 2 * environment.touch, 0, environment.clearance))
    spot = np.array([*point[:-1], point[-1] + above])
    return tuple((spot + arm.tip(pose) - (*box.centre[:-1], box.bottom)).tolist())


def placings(environment: Environment, point: Point, aim: Aim, near: Pose, squares: bool) -> list[Grasp]:
    """With `squares`, those come first that leave the part square to the world."""
    arm, part = environment.arm, environment.held
    assert part is not None

    def refined(at: Pose | None, aim: Aim) -> Pose | None:
        """The part turns with the gripper, so where the tip must go hangs on the pose."""
        for _ in range(30):
            if (
                at is None
                or math.dist(arm.tip_point(at), tip := tip_to_place(environment, point, at))
                < arm.tolerance / 10
            ):
                return at
            goal = arm.steer(tip, at, aim, arm.elbow(at))
            at = None if goal.problem else goal.pose
        return (
            at
            if at
            and math.dist(arm.tip_point(at), tip_to_place(environment, point, at)) < environment.touch / 2
            else None
        )

    found = _postures(environment, tip_to_place(environment, point, near), aim, near, 4)
    squared = [_squared(arm, q, np.array(environment.box_of(part, q).rotation)) for q in found if squares]
    poses = [*(q and refined(q, arm.rotation(q)) for q in squared), *(refined(q, aim) for q in found)]
    hand = environment.hand
    opening = (
        max(hand.clearing(environment.boxes[part], standoff(environment)), environment.opening)
        if hand
        else 1.0
    )
    return [Grasp(pose, opening) for pose in poses if pose]
