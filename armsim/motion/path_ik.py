"""From a route for the tip to poses for the joints, on one elbow, checked whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose
from armsim.errors import ArmsimError
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, Elbow, has_side
from armsim.motion.path_branches import Branch, Branches
from armsim.motion.tip_paths import TRAVEL, SpanTypes, TipPath, subdivide

_SPACING = 0.004  # of the reach, between the points that are solved
_JOINT_SPACING = 0.01  # rad, likewise along a path for the joints
_MOST_POINTS = 400_000
_FAR = 1000  # reaches from the base
_SPIN = 5.0  # rad between two neighbouring points: a joint going from one limit round to the other
_BOW = 1e-5  # of the reach: how far the tip may leave the line between two solved points


class JointPath(NamedTuple):
    """A path for the tip, with a pose for each of its points."""

    path: TipPath
    poses: Array  # (N, n)


class PathDoesNotFit(ArmsimError):
    """`bad` marks the points of `path` that the best attempt could not reach."""

    def __init__(self, message: str, path: TipPath, bad: Mask) -> None:
        super().__init__(message, path, bad)
        self.path, self.bad = path, bad

    def _message(self) -> str:
        return str(self.args[0])


def trace(
    arm: Arm, path: TipPath, start: Pose, aim: Aim, elbow: Elbow | None, aims: Array | None = None
) -> JointPath:
    """The first of `traces`."""
    return next(traces(arm, path, start, aim, elbow, aims=aims))


def changes_elbow(arm: Arm, pose: Pose, elbow: Elbow | None) -> bool:
    """Whether `elbow` asks for another than the one that `pose` has."""
    return not has_side(arm.bend(pose), elbow)


def traces(
    arm: Arm,
    path: TipPath,
    start: Pose,
    aim: Aim,
    elbow: Elbow | None,
    onwards: bool = False,
    aims: Array | None = None,
) -> Iterator[JointPath]:
    """Poses along the whole path, on each branch that fits, the nearest to `start` first.

    A path that goes `onwards` from the tip begins with `start` itself, unless `elbow` asks for the other
    one, and no joint unwinds on it. `aims` has a φ or a quaternion for each point, in place of `aim`.
    Raises PathDoesNotFit if no branch fits.
    """
    lengths = np.minimum(path.lengths, 4 * arm.reach)  # anything longer is out of reach anyway
    far = np.linalg.norm(path.points - arm.points(start)[0], axis=1) > _FAR * arm.reach
    lengths[1:][far[1:] & far[:-1]] = 0  # such a route fails at its own points, so it needs no more
    spacing = max(_SPACING * arm.reach, float(lengths.sum()) / _MOST_POINTS)
    pieces = np.maximum(np.ceil(lengths / spacing), 1).astype(np.int64)
    if aims is not None:
        turns = np.linalg.norm(np.diff(aims, axis=0, prepend=aims[:1]), axis=1)
        turns[path.span_types == TRAVEL] = 0
        steps = np.ceil(turns / max(_JOINT_SPACING, turns.sum() / _MOST_POINTS))
        pieces = np.maximum(pieces, steps.astype(np.int64))
        aims = subdivide(aims, pieces)
    path = TipPath(subdivide(path.points, pieces), np.repeat(path.span_types, pieces))
    anchored = onwards and not changes_elbow(arm, start, elbow)
    branches = Branches(arm, path, start, aim, elbow, anchored, aims=aims)
    best, fits = None, False
    for branch in branches if onwards else _spinning_last(branches):
        if onwards:
            branch = branch._replace(bad=branch.bad | _spins(arm, branch))
        if not branch.bad.any():
            branch = _refine(arm, branch)
            if not branch.bad.any():
                fits = True
                yield JointPath(branch.path, branch.poses)
        if best is None or branch.progress > best.progress + 1e-9:
            best = branch
    assert best is not None
    if not fits:
        raise PathDoesNotFit(_complaint(arm, best, start), best.path, best.bad)


def _spins(arm: Arm, branch: Branch) -> Mask:
    """The points that a joint unwinds a whole turn to get to."""
    jumps = np.abs(np.diff(branch.poses, axis=0, prepend=branch.poses[:1])) / arm.levers > _SPIN
    return np.asarray(jumps.any(axis=1) & (branch.path.span_types != TRAVEL))


def _spinning_last(branches: Branches) -> Iterator[Branch]:
    """A spare joint can unwind a whole turn while the tip stands still, but only if nothing else will do."""
    spinning = []
    for branch in branches:
        if not branch.bad.any() and _spins(branches.arm, branch).any():
            spinning.append(branch)
        else:
            yield branch
    yield from spinning


def through_poses(arm: Arm, poses: Array, span_types: SpanTypes) -> JointPath:
    """A path that is given for the joints, which go evenly from each pose to the next.

    Raises PathDoesNotFit.
    """
    gaps = np.abs(np.diff(poses, axis=0, prepend=poses[:1]) / arm.levers).max(axis=1)
    pieces = np.maximum(np.ceil(gaps / max(_JOINT_SPACING, gaps.sum() / _MOST_POINTS)), 1).astype(np.int64)
    dense = subdivide(poses, pieces)
    path, bad = TipPath(arm.tip(dense), np.repeat(span_types, pieces)), ~arm.limits.allows(dense)
    if bad.any():
        row = int((~arm.limits.allows(poses)).argmax())
        problem = f"at its pose {row + 1}, {arm.limits.violation(poses[row].tolist())}"
        raise PathDoesNotFit(f"the path does not fit, so the arm stays put: {problem}", path, bad)
    return JointPath(path, dense)


def _refine(arm: Arm, branch: Branch) -> Branch:
    """Halve each span until moving the joints evenly across it keeps the tip on the line.

    A span that never gets there hides a jump: a joint would have to swing round in mid-stroke.
    """
    (points, span_types), poses = branch.path, branch.poses
    tips = arm.tip(poses)
    spans = np.flatnonzero(span_types != TRAVEL)  # each runs from the point before to this one
    for _ in range(16):
        even = (poses[spans - 1] + poses[spans]) / 2
        bowed = np.linalg.norm(arm.tip(even) - (tips[spans - 1] + tips[spans]) / 2, axis=1) > _BOW * arm.reach
        spans, even = spans[bowed], even[bowed]
        if not len(spans):
            break
        middles = (points[spans - 1] + points[spans]) / 2
        solved = branch.solve_near(middles, even)
        points, poses = np.insert(points, spans, middles, axis=0), np.insert(poses, spans, solved, axis=0)
        tips, span_types = (
            np.insert(tips, spans, arm.tip(solved), axis=0),
            np.insert(span_types, spans, span_types[spans]),
        )
        spans = spans + np.arange(len(spans))
        # Halving round a point that was missed cannot save the attempt, and doubles the work each time.
        spans = spans[np.linalg.norm(tips[spans] - middles, axis=1) <= 1.01 * arm.tolerance]
        spans = np.sort(np.concatenate([spans, spans + 1]))
    bad = np.linalg.norm(tips - points, axis=1) > 1.01 * arm.tolerance
    bad[spans[np.abs(poses[spans] - poses[spans - 1]).max(axis=1) > 0.05]] = True
    return branch._replace(path=TipPath(points, span_types), poses=poses, bad=bad, aim_at=lambda _: None)


def _complaint(arm: Arm, branch: Branch, start: Pose) -> str:
    index = int(branch.bad.argmax())
    point: Point = tuple(branch.path.points[index].tolist())
    near = tuple(branch.poses[index - 1].tolist()) if index else start
    reason = arm.solve(point, near, branch.aim_at(index), branch.elbow).problem
    if reason is None:
        limit = (
            None
            if np.isnan(branch.poses[index]).any()
            else arm.limits.violation(branch.poses[index].tolist())
        )
        stop = arm.limits.touching(arm.search.local(point, branch.aim_at(index), near)[1])
        reason = (
            limit
            or (stop and f"where {stop}")
            or "a joint would have to swing round, or pass its limit, in mid-path"
        )
    place = arm.unit.point(point)
    return f"the path does not fit, so the arm stays put. The first bad point is {place}, {reason}"
