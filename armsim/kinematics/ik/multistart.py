"""Inverse kinematics for any chain: descents from the present pose, then from seeded ones."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Point, Pose
from armsim.kinematics import vectors as v
from armsim.kinematics.geometry import Geometry
from armsim.kinematics.ik.levenberg_marquardt import BoxBounds, LevenbergMarquardt, Task, task_for
from armsim.kinematics.ik.reasons import distance_reason
from armsim.kinematics.ik.seed_table import SeedTable, has_seed_table
from armsim.kinematics.ik.targets import Aim, Elbow, Goal, fixed_phi, has_side, is_fixed
from armsim.units import angle_text

MOST_STARTS = 400
_FEW_STARTS = 12  # for each solution that is wanted, once there is one; and for a hopeless target
_FINALISTS = 4  # failed descents that are carried on, for the nearest pose
_FOUND = 4e-12  # |e|², which a slow descent beside a singular pose also reaches
_AS_GOOD = 1.01  # of the least |e|². Among such failures, the one that moves the least is taken.
_TURNING = 0.03  # what a start's error in rotation weighs, beside that in place
_DISTINCT = 0.02  # rad between two solutions
_ON_AXIS = 0.05  # of the reach, from the tip to the axis of a joint that only rolls the tool


class Multistart:
    """Levenberg–Marquardt with restarts. `bend` gives a pose's elbow angle, or 0 if it has no one elbow."""

    def __init__(self, arm: Geometry, bend: Callable[[Sequence[float]], float]) -> None:
        self.arm, self._bend = arm, bend
        self._solvers: dict[Task, LevenbergMarquardt] = {}
        self._ranges = tuple(zip(*arm.limits.ranges, strict=True))
        # Away from the present pose, a joint that makes a whole turn may pass through its seam.
        seamless = [
            (low, high) if slides or high - low < math.tau - 1e-3 else (-math.inf, math.inf)
            for (low, high), slides in zip(arm.limits.ranges, arm.sliding, strict=True)
        ]
        self._seamless = tuple(zip(*seamless, strict=True))
        self._close = (arm.tolerance / arm.reach) ** 2
        self._base = tuple(arm.points(arm.zero_pose)[0].tolist())
        rods = [math.hypot(*arm.rods[index]) for index in arm.chain.path]
        slides = any(arm.chain.joints[index].slides for index in arm.chain.path)
        self._outer = math.inf if slides else sum(rods)
        self._inner = 0.0 if slides else max(2 * max(rods) - self._outer, 0.0)

    @cached_property
    def starts(self) -> list[Pose]:
        """Random poses within the limits, the same in every run."""
        arm, rng = self.arm, random.Random(0)
        return [arm.limits.clamp([rng.uniform(*span) for span in arm.spans]) for _ in range(MOST_STARTS)]

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """For each start: the tip's place, in reaches, and its rotation; and half that place's square."""
        arm = self.arm
        frames = arm.transform(self.starts)
        places = frames[:, : arm.dimensions, 3] / arm.reach
        return np.hstack([places, _TURNING * frames[:, :3, :3].reshape(-1, 9)]), (places**2).sum(axis=1) / 2

    @cached_property
    def _seed_table(self) -> SeedTable | None:
        return SeedTable(self.arm) if has_seed_table(self.arm) else None

    @cached_property
    def _has_roll(self) -> bool:
        """Whether the last joint rolls the tool, which does next to nothing for its place or its φ."""
        arm = self.arm
        last, (turn, offset) = arm.chain.joints[arm.chain.last], arm.chain.tip
        return (
            arm.dimensions == 3
            and arm.takes_phi
            and arm.chain.last == arm.chain.driven[-1]
            and not last.slides
            and math.hypot(*v.cross(last.axis, v.rotate(turn, arm.tool))) < 0.01
            and math.hypot(*v.cross(last.axis, offset)) < _ON_AXIS * arm.reach
        )

    def _can_hold_roll(self, aim: Aim) -> bool:
        return not isinstance(aim, tuple) and self._has_roll

    def _holding_roll(self, ranges: BoxBounds, near: Pose) -> BoxBounds:
        roll = min(max(near[-1], self._ranges[0][-1]), self._ranges[1][-1])
        return tuple((*ends[:-1], roll) for ends in ranges)

    def _ranked(self, point: Point, aim: Aim) -> NDArray[np.intp]:
        """The starts, first those whose tip is nearest to the target. From there a descent seldom fails."""
        (ends, squares), reach = self._ends, self.arm.reach
        wanted = [value / reach for value in point]
        if isinstance(aim, tuple):
            wanted += [*aim[0], *aim[1], *aim[2]]
        distances: Array = squares - ends[:, : len(wanted)] @ np.array(wanted)
        return distances.argsort()

    def _descent(self, point: Point, aim: Aim) -> tuple[LevenbergMarquardt, tuple[float, ...]]:
        task, target = task_for(point, aim)
        if task not in self._solvers:
            self._solvers[task] = LevenbergMarquardt(self.arm, task, len(target))
        return self._solvers[task], target

    def freedoms(self, point: Point, aim: Aim) -> int:
        """How many of the tip's freedoms such a target fixes."""
        return self._descent(point, aim)[0].freedoms

    def local(self, point: Point, aim: Aim, near: Pose, rolls: bool = True) -> tuple[bool, Pose]:
        """Whether one descent from `near` gets there, and where it ends.

        The tool rolls only if nothing else gets there, and without `rolls` only for a rotation.
        """
        descent, target = self._descent(point, aim)
        return self._sparing_roll(lambda box: descent.run(near, target, box, patience=5), aim, near, rolls)

    def _approach(self, point: Point, aim: Aim, near: Pose, rolls: bool = True) -> tuple[bool, Pose]:
        """As `local`, but slowly and with no leap, to the nearest pose where it does not get there."""
        descent, target = self._descent(point, aim)
        return self._sparing_roll(lambda box: descent.run_adaptive(near, target, box), aim, near, rolls)

    def _sparing_roll(
        self, run: Callable[[BoxBounds], tuple[float, Pose]], aim: Aim, near: Pose, rolls: bool
    ) -> tuple[bool, Pose]:
        holds = self._can_hold_roll(aim)
        cost, pose = run(self._holding_roll(self._ranges, near) if holds else self._ranges)
        if holds and rolls and cost > self._close and (rolled := run(self._ranges))[0] <= self._close:
            cost, pose = rolled
        return cost <= self._close, pose

    def polish(self, point: Point, aim: Aim, pose: Pose) -> Pose:
        """A pose that is all but right, made right."""
        polished = self.local(point, aim, pose)[1]
        return polished if self.arm.distance(polished, pose) < _DISTINCT else pose

    def _tries(
        self, point: Point, aim: Aim, near: Pose, from_near: bool = True, holds_roll: bool = False
    ) -> Iterator[tuple[float, Pose]]:
        (descent, target), limits = self._descent(point, aim), self.arm.limits
        ranges, seamless = self._ranges, self._seamless
        if holds_roll:
            ranges, seamless = self._holding_roll(ranges, near), self._holding_roll(seamless, near)
        if from_near:
            cost, pose = descent.run(limits.clamp(near), target, ranges)
            yield cost, limits.fit(pose, near) or pose
        table = self._seed_table if isinstance(aim, tuple) else None
        for start in chain(table.seeds(target) if table else (), self._nearest_starts(point, aim)):
            cost, pose = descent.run((*start[:-1], ranges[0][-1]) if holds_roll else start, target, seamless)
            if cost > self._close:
                yield cost, pose
            elif fitted := limits.fit(pose, near):
                yield cost, fitted

    def _nearest_starts(self, point: Point, aim: Aim) -> Iterator[Sequence[float]]:
        for index in self._ranked(point, aim)[: _FEW_STARTS if self._too_far(point) else None]:
            yield self.starts[index]

    def _too_far(self, point: Point) -> str | None:
        """The one reason that is certain."""
        arm, r = self.arm, math.dist(point, self._base)
        if self._inner - arm.tolerance <= r <= self._outer + arm.tolerance:
            return None
        if arm.dimensions == 2:
            return distance_reason(r, self._inner, self._outer, arm.tolerance, arm.unit, "base")
        if r < self._inner:
            return (
                f"too close: the tip comes no nearer than {arm.unit.length(self._inner)} to the first joint"
            )
        return (
            f"too far: it is {arm.unit.length(r)} from the first joint, "
            f"and the links add up to {arm.unit.length(self._outer)}"
        )

    def find(
        self,
        point: Point,
        aim: Aim,
        near: Pose,
        elbow: Elbow | None = None,
        most: int = 1,
        from_near: bool = True,
    ) -> list[Pose]:
        """Distinct solutions, the nearest to `near` first. In space, spare joints move the least."""
        arm, found, holds = self.arm, [], self._can_hold_roll(aim)
        settles = arm.dimensions == 3 and (from_near or not isinstance(aim, tuple))
        if holds:
            # A file that rounds π leaves a hair of error, which only a long roll would take away.
            tries = islice(self._tries(point, aim, near, True, True), _FEW_STARTS * (most + 3))
            found = self._distinct(tries, near, elbow, most, 0.1 * self._close)
        if not found:
            found, holds = self._distinct(self._tries(point, aim, near, from_near), near, elbow, most), False
        if not settles:
            return found
        descent, target = self._descent(point, aim)
        ranges = self._holding_roll(self._ranges, near) if holds else self._ranges
        settled = [descent.settle(pose, near, target, ranges) for pose in found]
        settled = [
            q if has_side(self._bend(q), elbow) else was for q, was in zip(settled, found, strict=True)
        ]
        settled.sort(key=lambda pose: arm.distance(pose, near))
        return self._distinct(((0.0, pose) for pose in settled), near, elbow, most)

    def _distinct(
        self,
        tries: Iterator[tuple[float, Pose]],
        near: Pose,
        elbow: Elbow | None,
        most: int,
        exact: float = _FOUND,
    ) -> list[Pose]:
        """Up to `most` of the tries whose |e|² is within `exact`, the nearest to `near` first."""
        found: list[Pose] = []
        arm, best = self.arm, (math.inf, near)
        for count, (cost, pose) in enumerate(tries):
            if elbow and not has_side(self._bend(pose), elbow):
                continue
            if cost > exact:
                best = min(best, (cost, pose))
            elif most == 1:
                return [pose]
            elif all(arm.distance(arm.limits.fit(pose, other) or pose, other) > _DISTINCT for other in found):
                found.append(pose)
            if found and (len(found) >= most or count >= _FEW_STARTS * most):
                break
        if not found and best[0] <= self._close:  # a hair outside the workspace
            return [best[1]]
        return sorted(found, key=lambda pose: arm.distance(pose, near))

    def solutions(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None, most: int = 1) -> list[Pose]:
        """With no aim given, the present φ is kept if a descent from `near` manages it."""
        if is_fixed(aim) or not self.arm.takes_phi:
            return self.find(point, aim, near, elbow, most)
        near = self.arm.limits.clamp(near)
        kept, pose = self.local(point, self.arm.phi(near), near, rolls=False)
        if kept:
            return self.find(point, self.arm.phi(near), near, elbow, most)
        found = self.find(point, None, pose, elbow, most)
        if self.arm.dimensions == 2:
            return found
        fitted = (self.arm.limits.fit(other, near) or other for other in found)
        return sorted(fitted, key=lambda other: self.arm.distance(other, near))

    def aims_to_keep(self, pose: Pose) -> list[Aim]:
        """What a path with no aim of its own holds on to, the most first."""
        arm = self.arm
        if not arm.takes_phi:
            return [None]
        return [arm.rotation(pose), arm.phi(pose), None] if arm.dimensions == 3 else [arm.phi(pose), None]

    def steer(self, point: Point, aim: Aim, near: Pose) -> Goal:
        """From `near` alone. The aim gives way before the place does."""
        arm = self.arm
        held = aim if is_fixed(aim) or not arm.takes_phi else arm.phi(near)
        # Else each drag over the rim would roll the tool far, for the little reach that this gains.
        aimed, pose = self.local(point, held, near, rolls=False)
        placed = aimed
        if not aimed:
            aimed, pose = self._approach(point, held, near, rolls=False)
            placed, pose = (True, pose) if aimed else self._approach(point, None, pose, rolls=False)
        if aimed or (placed and not is_fixed(aim)):
            return Goal(pose)
        return Goal(pose, self._too_far(point) or self._unfound(aim, pose, placed, "from the present pose"))

    def nearest_at(self, point: Point, aim: Aim, near: Pose) -> Pose:
        """The best that was found for the place and the aim together."""
        (descent, target), arm, holds = self._descent(point, aim), self.arm, self._can_hold_roll(aim)
        ranges = self._holding_roll(self._seamless, near) if holds else self._seamless
        best = sorted(islice(self._tries(point, aim, near, True, holds), 4 * _FEW_STARTS))[:_FINALISTS]
        starts = [start for _, start in best] + ([arm.limits.clamp(near)] if arm.dimensions == 3 else [])
        ends = sorted(descent.run_adaptive(start, target, ranges) for start in starts)
        as_good = [pose for cost, pose in ends if cost <= _AS_GOOD * ends[0][0] + self._close]
        fitted = [arm.limits.fit(pose, near) or arm.limits.clamp(pose) for pose in as_good]
        return fitted[0] if arm.dimensions == 2 else min(fitted, key=lambda pose: arm.distance(pose, near))

    def fallback(self, point: Point, aim: Aim, near: Pose, elbow: Elbow | None) -> Goal:
        """The nearest pose that was found, with the place before the aim, and the reason."""
        arm = self.arm
        start = self.nearest_at(point, aim, near) if is_fixed(aim) else arm.limits.clamp(near)
        placed, pose = self._approach(point, None, start, rolls=False)
        if not placed:
            placed, other = self._approach(point, None, self.nearest_at(point, None, pose))
            misses = [math.dist(arm.tip_point(q), point) for q in (pose, other)]
            pose = other if placed or misses[1] < misses[0] - 0.01 * arm.reach else pose
        pose = arm.limits.fit(pose, near) or pose
        return Goal(
            pose,
            self._too_far(point) or self._unfound(aim, pose, placed, f"from {MOST_STARTS} starting poses"),
        )

    def _unfound(self, aim: Aim, pose: Pose, placed: bool, how: str) -> str:
        arm, phi = self.arm, fixed_phi(aim)
        stop = f", where {touching}" if (touching := arm.limits.touching(pose)) else ""
        if not placed or not is_fixed(aim):
            return f"not reached by a search {how}{stop and f'. The best pose ends{stop[1:]}'}"
        if phi is not None:
            return (
                f"in reach, but a search {how} found no pose at this φ ({angle_text(phi)}): "
                f"the nearest φ found is {angle_text(arm.phi(pose))}{stop}"
            )
        gap = math.acos(min(max((np.sum(np.array(aim) * arm.rotation(pose)) - 1) / 2, -1), 1))
        return (
            f"in reach, but a search {how} found no pose with this orientation: "
            f"the nearest found is {angle_text(gap)} off{stop}"
        )

    def batch(self, targets: Array, near: Pose) -> Array:
        """One search for each target -> (N, 1, n), NaN where it fails."""
        size, poses = self.arm.dimensions, np.full((len(targets), 1, self.arm.joint_count), np.nan)
        for row, target in enumerate(targets.tolist()):
            phi = target[size] if len(target) > size else None
            if all(abs(value) < 1e100 for value in target) and (
                found := self.find(tuple(target[:size]), phi, near)
            ):
                poses[row, 0] = found[0]
        return poses
