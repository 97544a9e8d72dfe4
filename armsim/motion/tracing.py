"""From a route for the tip to poses for the joints, on one elbow, checked whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose
from armsim.errors import ArmsimError
from armsim.kinematics.aims import Aim, Elbow
from armsim.kinematics.arm import Arm
from armsim.motion.attempts import Attempt, Attempts
from armsim.motion.shapes import TRAVEL, Kinds, Route, subdivide

_SPACING = 0.004  # of the reach, between the points that are solved
_JOINT_SPACING = 0.01  # rad, likewise along a path for the joints
_MOST_POINTS = 400_000
_FAR = 1000  # reaches from the base
_SPIN = 5.0  # rad between two neighbouring points: a joint going from one limit round to the other
_BOW = 1e-5  # of the reach: how far the tip may leave the line between two solved points


class Traced(NamedTuple):
    route: Route
    poses: Array  # (N, n)


class PathDoesNotFit(ArmsimError):
    """`bad` marks the points of `route` that the best attempt could not reach."""

    def __init__(self, message: str, route: Route, bad: Mask) -> None:
        super().__init__(message, route, bad)
        self.route, self.bad = route, bad

    def _message(self) -> str:
        return str(self.args[0])


def trace(arm: Arm, route: Route, start: Pose, aim: Aim, elbow: Elbow | None) -> Traced:
    """Poses along the whole route, on the branch nearest to `start` that fits. Raises PathDoesNotFit."""
    lengths = np.minimum(route.lengths, 4 * arm.reach)  # anything longer is out of reach anyway
    far = np.linalg.norm(route.points - arm.points(start)[0], axis=1) > _FAR * arm.reach
    lengths[1:][far[1:] & far[:-1]] = 0  # such a route fails at its own points, so it needs no more
    spacing = max(_SPACING * arm.reach, float(lengths.sum()) / _MOST_POINTS)
    pieces = np.maximum(np.ceil(lengths / spacing), 1).astype(np.int64)
    route = Route(subdivide(route.points, pieces), np.repeat(route.kinds, pieces))
    best = None
    for attempt in _spinning_last(Attempts(arm, route, start, aim, elbow)):
        if not attempt.bad.any():
            attempt = _refine(arm, attempt)
            if not attempt.bad.any():
                return Traced(attempt.route, attempt.poses)
        if best is None or attempt.progress > best.progress + 1e-9:
            best = attempt
    assert best is not None
    raise PathDoesNotFit(_complaint(arm, best, start), best.route, best.bad)


def _spinning_last(attempts: Attempts) -> Iterator[Attempt]:
    """A spare joint can unwind a whole turn while the tip stands still, but only if nothing else will do."""
    spinning = []
    for attempt in attempts:
        jumps = np.abs(np.diff(attempt.poses, axis=0)) / attempts.arm.levers > _SPIN
        if not attempt.bad.any() and jumps[attempt.route.kinds[1:] != TRAVEL].any():
            spinning.append(attempt)
        else:
            yield attempt
    yield from spinning


def through_poses(arm: Arm, poses: Array, kinds: Kinds) -> Traced:
    """A path that is given for the joints, which go evenly from each pose to the next.

    Raises PathDoesNotFit.
    """
    gaps = np.abs(np.diff(poses, axis=0, prepend=poses[:1]) / arm.levers).max(axis=1)
    pieces = np.maximum(np.ceil(gaps / max(_JOINT_SPACING, gaps.sum() / _MOST_POINTS)), 1).astype(np.int64)
    dense = subdivide(poses, pieces)
    route, bad = Route(arm.tip(dense), np.repeat(kinds, pieces)), ~arm.limits.allows(dense)
    if bad.any():
        row = int((~arm.limits.allows(poses)).argmax())
        problem = f"at its pose {row + 1}, {arm.limits.violation(poses[row].tolist())}"
        raise PathDoesNotFit(f"the path does not fit, so the arm stays put: {problem}", route, bad)
    return Traced(route, dense)


def _refine(arm: Arm, attempt: Attempt) -> Attempt:
    """Halve each span until moving the joints evenly across it keeps the tip on the line.

    A span that never gets there hides a jump: a joint would have to swing round in mid-stroke.
    """
    (points, kinds), poses = attempt.route, attempt.poses
    tips = arm.tip(poses)
    spans = np.flatnonzero(kinds != TRAVEL)  # each runs from the point before to this one
    for _ in range(16):
        even = (poses[spans - 1] + poses[spans]) / 2
        bowed = np.linalg.norm(arm.tip(even) - (tips[spans - 1] + tips[spans]) / 2, axis=1) > _BOW * arm.reach
        spans, even = spans[bowed], even[bowed]
        if not len(spans):
            break
        middles = (points[spans - 1] + points[spans]) / 2
        solved = attempt.between(middles, even)
        points, poses = np.insert(points, spans, middles, axis=0), np.insert(poses, spans, solved, axis=0)
        tips, kinds = np.insert(tips, spans, arm.tip(solved), axis=0), np.insert(kinds, spans, kinds[spans])
        spans = spans + np.arange(len(spans))
        # Halving round a point that was missed cannot save the attempt, and doubles the work each time.
        spans = spans[np.linalg.norm(tips[spans] - middles, axis=1) <= 1.01 * arm.tolerance]
        spans = np.sort(np.concatenate([spans, spans + 1]))
    bad = np.linalg.norm(tips - points, axis=1) > 1.01 * arm.tolerance
    bad[spans[np.abs(poses[spans] - poses[spans - 1]).max(axis=1) > 0.05]] = True
    return attempt._replace(route=Route(points, kinds), poses=poses, bad=bad, aim_at=lambda _: None)


def _complaint(arm: Arm, attempt: Attempt, start: Pose) -> str:
    index = int(attempt.bad.argmax())
    point: Point = tuple(attempt.route.points[index].tolist())
    near = tuple(attempt.poses[index - 1].tolist()) if index else start
    reason = arm.solve(point, near, attempt.aim_at(index), attempt.elbow).problem
    if reason is None:
        limit = (
            None
            if np.isnan(attempt.poses[index]).any()
            else arm.limits.violation(attempt.poses[index].tolist())
        )
        reason = limit or "a joint would have to swing round, or pass its limit, in mid-path"
    place = arm.unit.point(point)
    return f"the path does not fit, so the arm stays put. The first bad point is {place}, {reason}"
