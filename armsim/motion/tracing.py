"""From a route for the tip to poses for the joints, on one elbow, checked whole."""

import math
from collections.abc import Iterator
from math import tau
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose
from armsim.errors import ArmsimError
from armsim.kinematics.arm import Arm, Elbow
from armsim.kinematics.limits import SLACK, wrap
from armsim.motion.placement import spare_phis
from armsim.motion.shapes import TRAVEL, Route, subdivide

_SPACING = 0.004  # of the reach, between the points that are solved
_MOST_POINTS = 400_000
_FAR = 1000  # reaches from the base
_BOW = 1e-5  # of the reach: how far the tip may leave the line between two solved points
_ELBOWS: tuple[Elbow, Elbow] = ("down", "up")


class Traced(NamedTuple):
    route: Route
    poses: Array  # (N, n)


class PathDoesNotFit(ArmsimError):
    """`bad` marks the points of `route` that the best attempt could not reach."""

    def __init__(self, message: str, route: Route, bad: Mask) -> None:
        super().__init__(message)
        self.route, self.bad = route, bad


class _Attempt(NamedTuple):
    route: Route
    poses: Array
    bad: Mask
    branch: int
    phis: Array | None

    @property
    def progress(self) -> float:
        """The share of the route before the first bad point, then the share that is good."""
        lengths = self.route.lengths
        done = lengths[: self.bad.argmax()].sum() + 1e-3 * lengths[~self.bad].sum()
        return float(done / max(lengths.sum(), 1e-12))


def trace(arm: Arm, route: Route, start: Pose, phi: float | None, elbow: Elbow | None) -> Traced:
    """Poses along the whole route, on the branch nearest to `start` that fits. Raises PathDoesNotFit."""
    lengths = np.minimum(route.lengths, 4 * arm.reach)  # anything longer is out of reach anyway
    far = np.linalg.norm(route.points - arm.points(start)[0], axis=1) > _FAR * arm.reach
    lengths[1:][far[1:] & far[:-1]] = 0  # such a route fails at its own points, so it needs no more
    spacing = max(_SPACING * arm.reach, float(lengths.sum()) / _MOST_POINTS)
    pieces = np.maximum(np.ceil(lengths / spacing), 1).astype(np.int64)
    route = Route(subdivide(route.points, pieces), np.repeat(route.kinds, pieces))
    best = None
    for attempt in _attempts(arm, route, start, phi, elbow):
        if not attempt.bad.any():
            attempt = _refine(arm, attempt)
            if not attempt.bad.any():
                return Traced(attempt.route, attempt.poses)
        if best is None or attempt.progress > best.progress + 1e-9:
            best = attempt
    assert best is not None
    raise PathDoesNotFit(_complaint(arm, best, start, phi is not None), best.route, best.bad)


def _attempts(
    arm: Arm, route: Route, start: Pose, phi: float | None, elbow: Elbow | None
) -> Iterator[_Attempt]:
    """Ways to follow the route, the least disturbing first."""
    count = len(route.points)

    def on_each_branch(phis: Array | None) -> list[_Attempt]:
        poses = _solve(arm, route.points, phis)
        branches = [branch for branch in range(poses.shape[1]) if elbow in (None, _ELBOWS[branch % 2])]
        found = [_continuous(arm, route, poses[:, branch], start, branch, phis) for branch in branches]
        return sorted(found, key=lambda a: round(math.dist(np.nan_to_num(a.poses[0], nan=1e3), start), 6))

    if not arm.takes_phi:
        yield from on_each_branch(None)
        return
    joined = math.dist(route.points[0], arm.tip_point(start)) <= arm.tolerance
    if phi is not None:
        # A path that goes on from the present pose turns to φ on the way. Another starts at it.
        along = np.cumsum(route.lengths) / max(route.lengths.sum(), 1e-12)
        if joined and route.lengths.any():
            yield from on_each_branch(sum(start) + wrap(phi - sum(start)) * along)
        yield from on_each_branch(np.full(count, phi))
        return
    kept, *spare = spare_phis(start)
    first = on_each_branch(np.full(count, kept))
    yielding = (_yielding(arm, route, start, attempt.branch) for attempt in first)
    yield first[0]
    if joined:
        yield next(yielding)
    yield from first[1:]
    for other in spare:
        yield from on_each_branch(np.full(count, other))
    yield from yielding


def _solve(arm: Arm, points: Array, phis: Array | None) -> Array:
    return arm.ik_batch(points if phis is None else np.column_stack([points, phis]))


def _yielding(arm: Arm, route: Route, start: Pose, branch: int) -> _Attempt:
    """φ gives way, point by point, only as far as it must."""
    poses, pose = np.full((len(route.points), 3), np.nan), start
    for index, point in enumerate(route.points.tolist()):
        if found := arm.solutions(tuple(point), None, pose, _ELBOWS[branch]):
            poses[index] = pose = found[0]
    return _Attempt(route, poses, np.isnan(poses[:, 0]), branch, poses.sum(axis=1))


def _continuous(
    arm: Arm, route: Route, poses: Array, start: Pose, branch: int, phis: Array | None
) -> _Attempt:
    """Take the 360° jumps out of joints that can turn that far, and start them near `start`."""
    limits, good = arm.limits, np.flatnonzero(~np.isnan(poses[:, 0]))
    if len(good):
        poses, angles = poses.copy(), poses[good]
        wide = [high - low >= tau - SLACK for low, high in limits.ranges]
        angles[:, wide] = np.unwrap(angles[:, wide], axis=0)
        shift = limits.shift(angles, start)
        if shift is not None:
            angles += shift
        else:  # a joint may swing round while the pen is up, so each stroke can have turns of its own
            breaks = (route.kinds[good[1:]] == TRAVEL) | (np.diff(good) > 1)
            near = start
            for stroke in np.split(angles, np.flatnonzero(breaks) + 1):
                stroke += limits.shift(stroke, near) or limits.shift(stroke[:1], near) or 0.0
                near = tuple(stroke[-1].tolist())
        poses[good] = angles
    return _Attempt(route, poses, ~limits.allows(poses), branch, phis)


def _refine(arm: Arm, attempt: _Attempt) -> _Attempt:
    """Halve each span until moving the joints evenly across it keeps the tip on the line.

    A span that never gets there hides a jump: a joint would have to swing round in mid-stroke.
    """
    (points, kinds), poses, _, branch, _ = attempt
    tips = arm.tip(poses)
    spans = np.flatnonzero(kinds != TRAVEL)  # each runs from the point before to this one
    for _ in range(16):
        even = (poses[spans - 1] + poses[spans]) / 2
        bowed = np.linalg.norm(arm.tip(even) - (tips[spans - 1] + tips[spans]) / 2, axis=1) > _BOW * arm.reach
        spans, even = spans[bowed], even[bowed]
        if not len(spans):
            break
        middles = (points[spans - 1] + points[spans]) / 2
        solved = _solve(arm, middles, even.sum(axis=1) if arm.takes_phi else None)[:, branch]
        solved += tau * np.round((even - solved) / tau)
        for row in np.flatnonzero(~arm.limits.allows(solved)).tolist():
            near = tuple(poses[spans[row]].tolist())
            solved[row] = arm.solve(tuple(middles[row]), near, None, _ELBOWS[branch % 2]).pose
        points, poses = np.insert(points, spans, middles, axis=0), np.insert(poses, spans, solved, axis=0)
        tips, kinds = np.insert(tips, spans, arm.tip(solved), axis=0), np.insert(kinds, spans, kinds[spans])
        spans = spans + np.arange(len(spans))
        spans = np.sort(np.concatenate([spans, spans + 1]))
    bad = np.linalg.norm(tips - points, axis=1) > 1.01 * arm.tolerance
    bad[spans[np.abs(poses[spans] - poses[spans - 1]).max(axis=1) > 0.05]] = True
    return _Attempt(Route(points, kinds), poses, bad, branch, poses.sum(axis=1) if arm.takes_phi else None)


def _complaint(arm: Arm, attempt: _Attempt, start: Pose, phi_given: bool) -> str:
    index = int(attempt.bad.argmax())
    point: Point = tuple(attempt.route.points[index].tolist())
    near = tuple(attempt.poses[index - 1].tolist()) if index else start
    phi = float(attempt.phis[index]) if phi_given and attempt.phis is not None else None
    reason = arm.solve(point, near, phi, _ELBOWS[attempt.branch % 2]).problem
    if reason is None:
        limit = (
            None if np.isnan(attempt.poses[index, 0]) else arm.limits.violation(attempt.poses[index].tolist())
        )
        reason = limit or "a joint would have to swing round, or pass its limit, in mid-path"
    place = arm.unit.point(point)
    return f"the path does not fit, so the arm stays put. The first bad point is {place}, {reason}"
