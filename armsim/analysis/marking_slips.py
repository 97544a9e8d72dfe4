"""Naming the classic slips. Each is a guess that is tested: undoing it must mend the wrong answers."""

import ast
import linecache
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import TypeVar

import numpy as np

from armsim.analysis.marking import IKMark, Target, mark_fk, mark_ik, reaches, target_of
from armsim.analysis.marking_inputs import RIM, elbow_joint, random_poses, region
from armsim.arrays import Array, Point, Pose
from armsim.errors import CodeError
from armsim.kinematics.arm import Arm
from armsim.planning.user_ik import MISS
from armsim.units import figures
from armsim.usercode.functions import UserFunction

T = TypeVar("T")
_DEGREES = "degrees for radians. Every angle that goes in or comes out is in radians."
_ABSOLUTE = "absolute angles for relative ones. Each joint's angle is measured from the link before it"
_ELBOW = (
    "the elbow's sign does not match the shoulder's. Work out the shoulder's angle from the same elbow angle "
    "that you return, and subtract the triangle's corner from the direction of the target."
)


def _explains(cases: Sequence[T], mends: Callable[[T], object]) -> bool:
    """More often than chance could. Not always, as there may be a second slip."""
    return sum(bool(mends(case)) for case in cases) >= max(2, len(cases) / 4)


def _calls(function: UserFunction, *names: str) -> bool:
    """Whether its file calls any of those."""
    with suppress(SyntaxError, ValueError):
        tree = ast.parse("".join(linecache.getlines(function.error("").file)))
        called = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
        return any(getattr(name, "attr", getattr(name, "id", None)) in names for name in called)
    return False


def _relative(arm: Arm, pose: Pose) -> list[float]:
    """From angles to the horizontal. A turntable's angle is no part of the sum."""
    first = arm.dimensions - 2
    return [*pose[:first], *np.diff(pose[first:], prepend=0.0)]


def _metres(arm: Arm) -> str:
    return f"{arm.unit.name} for metres. Your code works in metres, whatever the scene's unit."


def _lengths(arm: Arm, pairs: Sequence[tuple[Pose, Point]]) -> Iterator[str]:
    """The tip is linear in the links' lengths, so least squares finds those that their code has in mind."""
    if len(pairs) < 2 + arm.joint_count:
        return
    poses, tips = (np.array(column) for column in zip(*pairs, strict=True))
    links = np.diff(arm.points(poses), axis=1, prepend=0.0)  # the first is from the origin to the base
    lengths = np.linalg.norm(links[0], axis=1)
    used = np.flatnonzero(lengths > arm.tolerance)
    columns = links[:, used].transpose(0, 2, 1).reshape(tips.size, len(used))
    scales, _, rank, _ = np.linalg.lstsq(columns, tips.ravel(), rcond=1e-9)
    if rank < len(used) or np.abs(columns @ scales - tips.ravel()).max() > 1e-5 * np.abs(tips).max():
        return
    if arm.unit.metres != 1 and np.allclose(scales * arm.unit.metres, 1):
        yield _metres(arm)
    elif scales.min() > -1e-6 and scales.max() > 1e-6:  # a negative one is a wrong sign, and no length
        for link, scale in zip(used, scales, strict=True):
            if abs(scale - 1) * lengths[link] > MISS * arm.reach / len(used):
                name = f"link {link}" if link else "the base's offset"
                yield (
                    f"a wrong length. Your answers fit {figures(round(scale * lengths[link], 9), 5)} m for "
                    f"{name}, which is {figures(lengths[link], 5)} m."
                )


def fk_slips(fk: UserFunction, arm: Arm) -> Iterator[str]:
    """In words, each slip that its answers show."""
    marks = [mark_fk(fk, arm, pose) for pose in random_poses(arm)]
    wrong = [(mark.pose, mark.answer) for mark in marks if mark.answer and mark.is_wrong]
    missed = [(pose, answer.point) for pose, answer in wrong if not reaches(arm, pose, Target(answer.point))]

    def read_as(convert: Callable[[Pose], Array | list[float]]) -> bool:
        return _explains(missed, lambda case: reaches(arm, list(convert(case[0])), Target(case[1])))

    phis = [(pose, Target(arm.tip_point(pose), math.radians(tip.phi))) for pose, tip in wrong if tip.phi]
    if read_as(np.radians) or read_as(np.degrees) or _explains(phis, lambda case: reaches(arm, *case)):
        yield _DEGREES
    if read_as(lambda pose: _relative(arm, pose)):
        yield f"{_ABSOLUTE}, so a link's direction is the sum of the angles up to it."
    if missed:
        yield from _lengths(arm, [(mark.pose, mark.answer.point) for mark in marks if mark.answer])


def _half_a_turn_off(arm: Arm, pose: Pose, mark: IKMark) -> bool:
    joints = np.eye(arm.joint_count)
    turns = [*joints, *(a + b for a, b in combinations(joints, 2))]
    return any(reaches(arm, list(pose + math.pi * turn), mark.target) for turn in turns) or any(
        (np.cos(np.subtract(pose, right)) < 1e-10 - 1).any() for right in mark.right
    )


def _other_elbows(arm: Arm, pose: Pose) -> Iterator[list[float]]:
    """With the elbow mirrored and the shoulder as it is. A wrist may have made up for the elbow, or not."""
    if (elbow := elbow_joint(arm)) is not None:
        for change in (2 * arm.bend(pose), -2 * arm.bend(pose)):
            for wrist in (0.0, change):
                yield [*pose[:elbow], pose[elbow] - change, *(q + wrist for q in pose[elbow + 1 :])]


def _is_domain_error(mark: IKMark) -> bool:
    words = ("math domain error", "expected a n", "not finite")  # the second is from Python 3.14 on
    return mark.error is not None and any(word in mark.error.problem for word in words)


def _divides_in_atan(error: CodeError) -> bool:
    line = linecache.getline(error.file, error.line or 0)
    return isinstance(error.__cause__, ZeroDivisionError) and bool(re.search(r"(atan|arctan)\(.*/", line))


def ik_slips(ik: UserFunction, arm: Arm, marks: Sequence[IKMark]) -> Iterator[str]:
    """In words, each slip that its answers at the trial targets show."""
    typical = {target_of(arm, pose) for pose in random_poses(arm)}
    inside = [mark for mark in marks if mark.target in typical]
    wrong = [mark for mark in inside if mark.is_wrong]
    missed = [(pose, mark) for mark in wrong for pose in mark.missed]

    def answers(target: Target) -> list[Pose]:
        return mark_ik(ik, arm, target, []).answer

    def takes_degrees(mark: IKMark) -> bool:
        point, phi = mark.target
        poses = [] if phi is None else answers(Target(point, math.degrees(phi)))
        return any(reaches(arm, q, mark.target) for pose in poses for q in (pose, list(np.radians(pose))))

    def takes_scene_unit(mark: IKMark) -> bool:
        scaled = mark.target._replace(point=tuple(value / arm.unit.metres for value in mark.target.point))
        return any(reaches(arm, pose, mark.target) for pose in answers(scaled))

    def mended_by(convert: Callable[[Pose], Iterable[list[float]]]) -> bool:
        return _explains(missed, lambda case: any(reaches(arm, q, case[1].target) for q in convert(case[0])))

    if mended_by(lambda pose: [np.radians(pose).tolist()]) or _explains(wrong, takes_degrees):
        yield _DEGREES
    if mended_by(lambda pose: [_relative(arm, pose)]):
        yield f"{_ABSOLUTE}, so take that link's direction off."
    if mended_by(lambda pose: _other_elbows(arm, pose)):
        yield _ELBOW
    if _calls(ik, "atan", "arctan") and (
        _explains(missed, lambda case: _half_a_turn_off(arm, *case))
        or any(mark.error and _divides_in_atan(mark.error) for mark in marks)
    ):
        yield "atan for atan2. atan(y / x) is half a turn off where x < 0, and fails at 0. Use atan2(y, x)."
    if arm.unit.metres != 1 and _explains(wrong, takes_scene_unit):
        yield _metres(arm)
    elif missed:
        yield from _lengths(arm, [(pose, mark.target.point) for mark in inside for pose in mark.answer])
    if _calls(ik, "acos", "arccos", "sqrt") and not any(map(_is_domain_error, inside)):
        failed = [mark for mark in marks if _is_domain_error(mark)]
        if any(region(arm, mark.target, mark.right) == RIM for mark in failed):
            yield (
                "acos just past 1. On the rim, rounding can make the cosine 1.0000000000000002. "
                "Once the point is known to be in reach, clamp it: max(-1, min(1, c))."
            )
    beyond = [mark for mark in marks if not mark.right and mark.is_wrong]
    if not wrong and _explains(beyond, lambda mark: mark.missed or _is_domain_error(mark)):
        yield "a missing test of reach. Return None for a point that is too far, or too near."
