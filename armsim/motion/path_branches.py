"""Ways for the joints to follow a route for the tip, the least disturbing first."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from math import tau
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Point, Pose
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.planar_chain import WELL_BENT
from armsim.kinematics.ik.protocol import ClosedFormSolver
from armsim.kinematics.ik.targets import AUTO, Aim, Elbow, fixed_phi, has_side, is_fixed
from armsim.kinematics.limits import SLACK, wrap, wrap_all
from armsim.motion.continuation import LARGEST_STEP, continued
from armsim.motion.placement import spare_phis
from armsim.motion.tip_paths import TRACE, TRAVEL, TipPath

_ELBOWS: tuple[Elbow, Elbow] = ("down", "up")
_TURN_POINTS = 64  # for a tool that turns while the tip stands still
_MOST_MISSES = 300  # points that a search fails at, after which it only marks the rest


class Branch(NamedTuple):
    """A pose for each point of a path, on one IK branch. `bad` marks the points that it does not reach."""

    path: TipPath
    poses: Array
    bad: Mask
    solve_near: Callable[[Array, Array], Array]  # poses for more points, from poses that are nearly right
    elbow: Elbow | None
    aim_at: Callable[[int], Aim]  # what was asked for at a point

    @property
    def progress(self) -> float:
        """The share of the route before the first bad point, then the share that is good."""
        lengths = self.path.lengths
        done = lengths[: self.bad.argmax()].sum() + 1e-3 * lengths[~self.bad].sum()
        return float(done / max(lengths.sum(), 1e-12))


def _aim_of(row: Array) -> Aim:
    """From a φ, or from a quaternion (x, y, z, w) of any length."""
    if len(row) == 1:
        return float(row[0])
    size = float(np.linalg.norm(row[:3]))
    return v.rotation_about(tuple((row[:3] / size).tolist()) if size else v.Z, 2 * math.atan2(size, row[3]))


class Branches:
    """Yields each `Branch` worth trying, lazily: those in closed form, and then those by search.

    If `anchored`, the path begins at the tip, and every branch begins with the pose `start` itself.
    With `aims`, each point has its own.
    """

    def __init__(
        self,
        arm: Arm,
        path: TipPath,
        start: Pose,
        aim: Aim,
        elbow: Elbow | None,
        anchored: bool = False,
        along: Array | None = None,
        aims: Array | None = None,
    ) -> None:
        self.aims, aim = aims, aim if aims is None else _aim_of(aims[0])
        self.arm, self.path, self.start, self.aim, self.elbow = arm, path, start, aim, elbow
        self.anchored = anchored
        self.points: list[Point] = list(map(tuple, path.points.tolist()))
        self.joined = math.dist(self.points[0], arm.tip_point(start)) <= arm.tolerance
        # The share of its turn that the tool has made at each point.
        self.along = np.cumsum(path.lengths) / max(path.lengths.sum(), 1e-12) if along is None else along
        # A path that goes on from the present pose turns to its aim on the way. Another starts at it.
        self.turns = self.joined and is_fixed(aim) and bool(self.along.any()) and aims is None

    def __iter__(self) -> Iterator[Branch]:
        if not (self.anchored and is_fixed(self.aim)):
            yield from self._each()
            return
        if self.path.lengths.sum() > self.arm.tolerance:
            yield from self._each()
        yield from self._turning_on_the_spot(0)._each()
        yield from self._turning_on_the_spot(-1)._each()

    def _each(self) -> Iterator[Branch]:
        form = self.arm.formulas_for(self.aim)
        if form:
            yield from self._by_formula(form)
        if self.anchored or not form or (len(form.plane.lengths) == 3 and not is_fixed(self.aim)):
            yield from self._by_search()

    def _turning_on_the_spot(self, end: int) -> "Branches":
        """The same path, with the tool's whole turn made at its first point (0) or its last (-1)."""
        counts = np.ones(len(self.points), np.int64)
        counts[end] += _TURN_POINTS
        path = TipPath.through(np.repeat(self.path.points, counts, axis=0), TRACE)
        rows = np.arange(len(path.points)) - (len(self.points) - 1 if end else 0)
        along = np.clip(rows / _TURN_POINTS, 0, 1)
        return Branches(self.arm, path, self.start, self.aim, self.elbow, True, along)

    def _by_formula(self, form: ClosedFormSolver) -> Iterator[Branch]:
        if len(form.plane.lengths) < 3:
            yield from self._on_each_branch(form, None)
            return
        if not form.takes_phi:
            return
        if self.aims is not None:
            yield from self._on_each_branch(form, self.aims[:, 0])
            return
        present, phi = float(form.phis(np.array(self.start))), fixed_phi(self.aim)
        even = np.ones(len(self.points))
        if phi is not None:
            turn = wrap(phi - present)
            if self.turns:
                yield from self._on_each_branch(form, present + turn * self.along)
            if not self.anchored:
                yield from self._on_each_branch(form, phi * even)
            elif abs(turn) > math.pi / 2:  # a limit may bar the short way round
                yield from self._on_each_branch(
                    form, present + (turn - math.copysign(tau, turn)) * self.along
                )
            return
        kept, *spare = spare_phis(present)
        if not (first := self._on_each_branch(form, kept * even)):
            return
        yielding = (self._yielding(form, attempt.elbow) for attempt in first[:2])
        bends = np.abs(np.sin(self.arm.bend(list(first[0].poses.T))))
        if self.aim == AUTO and not (bends >= math.sin(WELL_BENT) - 1e-9).all():
            yield self._yielding(form, first[0].elbow)
        yield first[0]
        if self.joined:
            yield next(yielding)
        yield from first[1:]
        for other in () if self.anchored else spare:
            yield from self._on_each_branch(form, other * even)
        yield from yielding

    def _solve(self, form: ClosedFormSolver, points: Array, phis: Array | None) -> Array:
        with np.errstate(invalid="ignore", over="ignore"):
            return form.batch(points if phis is None else np.column_stack([points, phis]), self.start)

    def _on_each_branch(self, form: ClosedFormSolver, phis: Array | None) -> list[Branch]:
        def aim_at(index: int) -> Aim:
            return float(phis[index]) if is_fixed(self.aim) and phis is not None else None

        solved, found = self._solve(form, self.path.points, phis), []
        for branch in range(solved.shape[1]):
            if self.elbow not in (None, elbow := _ELBOWS[branch % 2]):
                continue
            poses = self._unwrapped(solved[:, branch])
            away = round(math.dist(np.nan_to_num(poses[0], nan=1e3), self.start), 6)
            if self.anchored:
                if not self._is_present_posture(poses[0]):
                    continue
                poses[0] = self.start
            bad, solve_near = ~self.arm.limits.allows(poses), partial(self._solve_near, form, branch)
            found.append((away, Branch(self.path, poses, bad, solve_near, elbow, aim_at)))
        return [branch for _, branch in sorted(found, key=lambda pair: pair[0])]

    def _is_present_posture(self, pose: Array) -> bool:
        """It need not equal `start`: at a singular pose, several hold the tip there, as do those between."""
        halfway = self.start + wrap_all(pose - self.start) / 2
        return math.dist(self.arm.tip(halfway), self.points[0]) <= self.arm.tolerance

    def _solve_near(self, form: ClosedFormSolver, branch: int | None, points: Array, guesses: Array) -> Array:
        arm = self.arm
        if branch is None:
            return self._descend(0.0, points, guesses)
        solved = self._solve(form, points, form.phis(guesses) if form.takes_phi else None)[:, branch]
        solved += tau * np.round((guesses - solved) / tau)
        for row in np.flatnonzero(~arm.limits.allows(solved)).tolist():
            solved[row] = arm.solve(
                tuple(points[row]), tuple(guesses[row].tolist()), None, _ELBOWS[branch % 2]
            ).pose
        return solved

    def _yielding(self, form: ClosedFormSolver, elbow: Elbow | None) -> Branch:
        """φ gives way, point by point, only as far as it must."""
        poses, pose = np.full((len(self.points), self.arm.joint_count), np.nan), self.start
        for index, point in enumerate(self.points):
            if self.anchored and not index:
                poses[index] = pose
            elif found := form.solutions(point, self.aim, pose, elbow):
                poses[index] = pose = min(found, key=partial(math.dist, pose))
        solve_near = partial(
            self._solve_near, form, None if self.arm.shape else _ELBOWS.index(elbow or "down")
        )
        return Branch(self.path, poses, np.isnan(poses[:, 0]), solve_near, elbow, lambda _: None)

    def _unwrapped(self, poses: Array) -> Array:
        """Take the 360° jumps out of joints that can turn that far, and start them near `start`."""
        limits, good = self.arm.limits, np.flatnonzero(~np.isnan(poses).any(axis=1))
        if not len(good):
            return poses
        poses, angles = poses.copy(), poses[good]
        wide = [high - low >= tau - SLACK for low, high in limits.ranges]
        angles[:, wide] = np.unwrap(angles[:, wide], axis=0)
        if self.anchored:  # by the second pose, as the first is arbitrary where it is singular
            angles += tau * np.round((self.start - angles[:2][-1]) / tau)
        elif (shift := limits.shift(angles, self.start)) is not None:
            angles += shift
        else:  # a joint may swing round while the pen is up, so each stroke can have turns of its own
            breaks = (self.path.span_types[good[1:]] == TRAVEL) | (np.diff(good) > 1)
            near = self.start
            for stroke in np.split(angles, np.flatnonzero(breaks) + 1):
                stroke += limits.shift(stroke, near) or limits.shift(stroke[:1], near) or 0.0
                near = tuple(stroke[-1].tolist())
        poses[good] = angles
        return poses

    def _by_search(self) -> Iterator[Branch]:
        """From the present pose if that can be done, and else from other poses at either end of the route."""
        arm, fixed = self.arm, is_fixed(self.aim)
        aims = [self.aim] if fixed else [None] if arm.closed_form else arm.search.aims_to_keep(self.start)
        for aim in aims:
            yield self._searched(self.start, aim, self.turns)
        if self.anchored:
            # Spare joints that head for a pose at the far end may keep clear of a limit on the way.
            if arm.joint_count > arm.search.freedoms(self.points[-1], aims[-1]):
                for goal in arm.search.find(self.points[-1], aims[-1], self.start, self.elbow, most=6):
                    yield self._searched(self.start, aims[-1], self.turns, towards=goal)
            return
        forwards, backwards = range(len(self.points)), range(len(self.points) - 1, -1, -1)
        for order in (forwards, backwards):
            for pose in arm.search.find(self.points[order[0]], aims[-1], self.start, self.elbow, most=6):
                yield self._searched(pose, aims[-1], False, order)

    def _searched(
        self, pose: Pose, aim: Aim, turns: bool, order: range | None = None, towards: Pose | None = None
    ) -> Branch:
        arm, count, misses = self.arm, len(self.points), 0
        poses, span_types = np.full((count, arm.joint_count), np.nan), self.path.span_types.tolist()
        order, before, unbroken = order or range(count), -1, True
        between: list[tuple[int, Point, Pose]] = []  # each with the index that it goes before

        def aim_at(index: int) -> Aim:
            if self.aims is not None:
                return _aim_of(self.aims[index])
            return self._turning(aim, float(self.along[index])) if turns else aim

        def target(first: int, last: int, share: float) -> tuple[Point, Aim]:
            point, along = (x[first] + share * (x[last] - x[first]) for x in (self.path.points, self.along))
            if (aims := self.aims) is not None:
                return tuple(point.tolist()), _aim_of(aims[first] + share * (aims[last] - aims[first]))
            return tuple(point.tolist()), self._turning(aim, float(along)) if turns else aim

        for index in order:
            if self.anchored and not index:
                poses[index], before = pose, index
                continue
            guess = self._drawn(pose, towards, count - index) if towards else pose
            reached, there = arm.search.local(self.points[index], aim_at(index), guess)
            if before < 0 or span_types[max(index, before)] == TRAVEL:  # it may change branch on the way here
                if not reached:
                    found = arm.search.find(self.points[index], aim_at(index), pose, self.elbow)
                    reached, there = arm.search.local(self.points[index], aim_at(index), [*found, there][0])
                cost = 30
            else:
                reached, cost = reached and arm.distance(there, pose) < LARGEST_STEP, 1
                if not reached and unbroken and (way := continued(arm, partial(target, before, index), pose)):
                    reached, there = True, way.pop()[1]
                    between += [(max(index, before), *knot) for knot in way[:: order.step]]
            if reached and has_side(arm.bend(there), self.elbow):
                poses[index] = there
            elif (misses := misses + cost) > _MOST_MISSES:
                break
            pose, before, unbroken = there, index, not misses
        path = self.path
        if between and not misses:
            rows, points, extra = map(np.array, zip(*between, strict=True))
            more_types = np.insert(path.span_types, rows, path.span_types[rows])
            path = TipPath(np.insert(path.points, rows, points, axis=0), more_types)
            poses = np.insert(poses, rows, extra, axis=0)
        shown = aim_at if is_fixed(self.aim) else lambda _: None
        return Branch(path, poses, np.isnan(poses[:, 0]), partial(self._descend, aim), self.elbow, shown)

    def _drawn(self, pose: Pose, goal: Pose, steps: int) -> Pose:
        """One of that many even steps towards `goal`, or less if that is long."""
        share = 1 / max(steps, 2 * self.arm.distance(pose, goal) / LARGEST_STEP)
        return tuple(at + share * (to - at) for at, to in zip(pose, goal, strict=True))

    def _turning(self, aim: Aim, share: float) -> Aim:
        """That share of the way from the present pose's aim to `aim`."""
        if isinstance(aim, tuple):
            present = self.arm.rotation(self.start)
            axis, angle = v.axis_and_angle(v.product(aim, v.transposed(present)))
            return v.product(v.rotation_about(axis, share * angle), present)
        return self.arm.phi(self.start) + share * wrap((fixed_phi(aim) or 0.0) - self.arm.phi(self.start))

    def _descend(self, like: Aim, points: Array, guesses: Array) -> Array:
        """Each guess keeps its own aim, of the same kind as `like`, if it can."""
        arm, poses = self.arm, []
        for point, guess in zip(map(tuple, points.tolist()), map(tuple, guesses.tolist()), strict=True):
            aim = arm.rotation(guess) if isinstance(like, tuple) else None if like is None else arm.phi(guess)
            reached, pose = arm.search.local(point, aim, guess)
            poses.append(pose if reached else arm.search.local(point, None, guess)[1])
        return np.array(poses)
