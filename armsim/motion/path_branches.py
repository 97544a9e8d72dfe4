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
from armsim.kinematics.ik.targets import AUTO, Aim, Elbow, fixed_phi, is_fixed
from armsim.kinematics.limits import SLACK, wrap
from armsim.motion.placement import spare_phis
from armsim.motion.tip_paths import TRAVEL, TipPath

_ELBOWS: tuple[Elbow, Elbow] = ("down", "up")
_JUMP = 0.5  # rad between two neighbouring points, past which a descent has left its branch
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


class Branches:
    """Yields each `Branch` worth trying, lazily: those in closed form, and then those by search."""

    def __init__(self, arm: Arm, path: TipPath, start: Pose, aim: Aim, elbow: Elbow | None) -> None:
        self.arm, self.path, self.start, self.aim, self.elbow = arm, path, start, aim, elbow
        self.points: list[Point] = list(map(tuple, path.points.tolist()))
        self.joined = math.dist(self.points[0], arm.tip_point(start)) <= arm.tolerance
        # A path that goes on from the present pose turns to its aim on the way. Another starts at it.
        self.turns = self.joined and is_fixed(aim) and bool(path.lengths.any())
        self.along = np.cumsum(path.lengths) / max(path.lengths.sum(), 1e-12)

    def __iter__(self) -> Iterator[Branch]:
        form = self.arm.formulas_for(self.aim)
        if form:
            yield from self._by_formula(form)
        if not form or (len(form.plane.lengths) == 3 and not is_fixed(self.aim)):
            yield from self._by_search()

    def _by_formula(self, form: ClosedFormSolver) -> Iterator[Branch]:
        if len(form.plane.lengths) < 3:
            yield from self._on_each_branch(form, None)
            return
        if not form.takes_phi:
            return
        present, phi, even = (
            float(form.phis(np.array(self.start))),
            fixed_phi(self.aim),
            np.ones(len(self.points)),
        )
        if phi is not None:
            if self.turns:
                yield from self._on_each_branch(form, present + wrap(phi - present) * self.along)
            yield from self._on_each_branch(form, phi * even)
            return
        kept, *spare = spare_phis(present)
        first = self._on_each_branch(form, kept * even)
        yielding = (self._yielding(form, attempt.elbow) for attempt in first[:2])
        bends = np.abs(np.sin(self.arm.bend(list(first[0].poses.T))))
        if self.aim == AUTO and not (bends >= math.sin(WELL_BENT) - 1e-9).all():
            yield self._yielding(form, first[0].elbow)
        yield first[0]
        if self.joined:
            yield next(yielding)
        yield from first[1:]
        for other in spare:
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
            if self.elbow in (None, elbow := _ELBOWS[branch % 2]):
                poses, solve_near = (
                    self._unwrapped(solved[:, branch]),
                    partial(self._solve_near, form, branch),
                )
                found.append(
                    Branch(self.path, poses, ~self.arm.limits.allows(poses), solve_near, elbow, aim_at)
                )
        return sorted(
            found, key=lambda a: round(math.dist(np.nan_to_num(a.poses[0], nan=1e3), self.start), 6)
        )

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
            if found := form.solutions(point, self.aim, pose, elbow):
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
        shift = limits.shift(angles, self.start)
        if shift is not None:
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
        forwards, backwards = range(len(self.points)), range(len(self.points) - 1, -1, -1)
        for order in (forwards, backwards):
            for pose in arm.search.find(self.points[order[0]], aims[-1], self.start, self.elbow, most=6):
                yield self._searched(pose, aims[-1], False, order)

    def _searched(self, pose: Pose, aim: Aim, turns: bool, order: range | None = None) -> Branch:
        arm, count, misses = self.arm, len(self.points), 0
        poses, span_types = np.full((count, arm.joint_count), np.nan), self.path.span_types.tolist()
        aim_at: Callable[[int], Aim] = partial(self._turning, aim) if turns else lambda _: aim
        order, before = order or range(count), -1
        for index in order:
            reached, there = arm.search.local(self.points[index], aim_at(index), pose)
            free = before < 0 or span_types[max(index, before)] == TRAVEL  # to change branch on the way here
            if free and not reached:
                there = next(
                    iter(arm.search.find(self.points[index], aim_at(index), pose, self.elbow)), there
                )
                reached, there = arm.search.local(self.points[index], aim_at(index), there)
            reached &= not (self.elbow and arm.is_bent(there) and arm.elbow(there) != self.elbow)
            if reached and (free or math.dist(there, pose) < _JUMP):
                poses[index] = there
            elif (misses := misses + (30 if free else 1)) > _MOST_MISSES:
                break
            pose, before = there, index
        shown = aim_at if is_fixed(self.aim) else lambda _: None
        return Branch(self.path, poses, np.isnan(poses[:, 0]), partial(self._descend, aim), self.elbow, shown)

    def _turning(self, aim: Aim, index: int) -> Aim:
        """That share of the way from the present pose's aim to `aim`."""
        share = float(self.along[index])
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
