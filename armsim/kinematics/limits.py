"""Joint limits.

Every limit bounds a sum of consecutive joint angles: one angle for an ordinary joint, several for a
servo that sets a link's angle to the horizontal. So the allowed poses form a convex set, and a straight
move between two of them never crosses a forbidden arc.

Such bounds are difference constraints on the running sums of the angles. The Floyd–Warshall algorithm
finds the tightest bound that they imply on every sum, and whether they contradict each other.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, product
from math import inf, pi, tau
from operator import le, sub
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Pose, Range
from armsim.errors import InputError
from armsim.units import Unit, angle_text

SLACK = 1e-9  # rad by which rounding may pass a limit


def wrap(angle: float) -> float:
    """The same direction in (−π, π]. What rounding leaves just above −π counts as +π."""
    return angle - tau * math.ceil((angle - pi - SLACK) / tau)


def wrap_all(angles: Array) -> Array:
    """`wrap` for an array."""
    return angles - tau * np.ceil((angles - (pi + SLACK)) / tau)


class Bound(NamedTuple):
    """low ≤ q[first] + … + q[joint] ≤ high. The user knows that sum as zero + direction × sum."""

    first: int
    joint: int
    low: float
    high: float
    name: str
    zero: float = 0.0
    direction: float = 1.0
    unit: Unit | None = None  # where the user knows it as a length

    def value(self, pose: Sequence[float]) -> float:
        """The sum that it bounds."""
        return sum(pose[self.first : self.joint + 1])

    def excess(self, value: float) -> float:
        """How far outside a sum is, or 0."""
        return max(self.low - value, value - self.high, 0.0)

    def shown(self, value: float) -> str:
        """A sum as the user knows it, with its unit."""
        known = self.zero + self.direction * value
        return self.unit.length(known) if self.unit else angle_text(known)

    def needs(self, value: float) -> str:
        """Words for a sum that is outside."""
        low, high = (self.low, self.high) if self.direction > 0 else (self.high, self.low)
        return (
            f"{self.name} would need {self.shown(value)}, "
            f"outside its limits of {self.shown(low)} to {self.shown(high)}"
        )


def _floyd_warshall(lengths: list[list[float]]) -> None:
    """Replace each edge's length with that of the shortest path between its ends (Floyd 1962)."""
    for via, i, j in product(range(len(lengths)), repeat=3):
        lengths[i][j] = min(lengths[i][j], lengths[i][via] + lengths[via][j])


class Limits:
    """All the bounds of one arm."""

    def __init__(self, count: int, bounds: Sequence[Bound] = (), sliding: Sequence[bool] = ()) -> None:
        self.count, self.bounds, self.free = count, tuple(bounds), not bounds
        self.sliding = tuple(sliding) or (False,) * count  # such a joint has no other turns
        self.apart = all(bound.first == bound.joint for bound in bounds)  # each joint has its own range
        # With S[k] the sum of the first k angles, most[i][j] is the greatest S[j] − S[i] allowed.
        nodes = range(count + 1)
        most = [[0.0 if i == j else inf for j in nodes] for i in nodes]
        for bound in bounds:
            i, j = bound.first, bound.joint + 1
            most[i][j], most[j][i] = min(most[i][j], bound.high), min(most[j][i], -bound.low)
        _floyd_warshall(most)
        if any(most[i][i] < -SLACK for i in nodes):  # a negative cycle
            raise InputError("no pose is inside both the joint limits and the servo ranges. Widen one.")
        self._most = most
        self.ranges: tuple[Range, ...] = tuple((-most[j + 1][j], most[j][j + 1]) for j in range(count))
        self._lows, self._highs = zip(*self.ranges, strict=True)

    def _room(self, before: Sequence[float]) -> Range:
        """The range left to the next joint, once the joints `before` it are set."""
        if self.apart:
            return self.ranges[len(before)]
        sums, most, after = [0.0, *accumulate(before)], self._most, len(before) + 1
        low = max(total - sums[-1] - most[after][i] for i, total in enumerate(sums))
        high = min(total - sums[-1] + most[i][after] for i, total in enumerate(sums))
        return low, high

    def fit(self, pose: Sequence[float], near: Sequence[float]) -> Pose | None:
        """The same posture, each joint on the allowed turn nearest to `near`; None if there is none."""
        if (
            self.apart
            and all(map(le, self._lows, pose))
            and all(map(le, pose, self._highs))
            and all(-3 < gap < 3 for gap in map(sub, pose, near))
        ):
            return tuple(pose)
        closest = [
            angle if slides else aim + wrap(angle - aim)
            for angle, aim, slides in zip(pose, near, self.sliding, strict=True)
        ]
        return tuple(closest) if self.free else self._fit(closest, near, ())

    def _fit(self, pose: Sequence[float], near: Sequence[float], done: Pose) -> Pose | None:
        joint = len(done)
        if joint == self.count:
            return done
        low, high = self._room(done)
        aim = min(max(near[joint], low), high)
        closest = pose[joint] + tau * round((aim - pose[joint]) / tau)
        turns = (closest, closest + math.copysign(tau, aim - closest))
        for angle in (pose[joint],) if self.sliding[joint] else turns:
            if low - SLACK <= angle <= high + SLACK:
                fitted = self._fit(pose, near, (*done, min(max(angle, low), high)))
                if fitted is not None or self.apart:
                    return fitted
        return None

    def shift(self, poses: Array, near: Sequence[float]) -> Pose | None:
        """The whole turns that bring all of (N, n) poses inside, the first nearest to `near`; or None."""
        counts = []  # the numbers of turns obey limits of the same form as the angles do
        for bound in self.bounds:
            values = poses[:, bound.first : bound.joint + 1].sum(axis=1)
            low, high = bound.low - SLACK - values.min(), bound.high + SLACK - values.max()
            counts.append(bound._replace(low=math.ceil(low / tau), high=math.floor(high / tau)))
        try:
            turns = Limits(self.count, counts).clamp(np.round((near - poses[0]) / tau).tolist())
        except InputError:
            return None
        return tuple(tau * turn for turn in turns)

    def clamp(self, pose: Sequence[float]) -> Pose:
        """An allowed pose: each joint in turn is cut to the range that those before it leave."""
        done: Pose = ()
        for angle in pose:
            low, high = self._room(done)
            done = (*done, float(min(max(angle, low), high)))
        return done

    def squeeze(self, poses: Array) -> Array:
        """(..., n) poses on their allowed turns, or else clamped to the nearer limit."""
        if self.free:
            return poses
        result = np.empty_like(poses)
        sums = [np.zeros(poses.shape[:-1])]
        for joint in range(self.count):
            low = np.max([s - sums[-1] - self._most[joint + 1][i] for i, s in enumerate(sums)], axis=0)
            high = np.min([s - sums[-1] + self._most[i][joint + 1] for i, s in enumerate(sums)], axis=0)
            angle = poses[..., joint]
            half = np.minimum((high - low) / 2, pi)
            middle = np.clip(angle, low + half, high - half)
            if not self.sliding[joint]:
                angle = np.where((low <= angle) & (angle <= high), angle, middle + wrap_all(angle - middle))
            result[..., joint] = np.clip(angle, low, high)
            sums.append(sums[-1] + result[..., joint])
        return result

    def allows(self, poses: Array) -> Mask:
        """Which of (..., n) poses are inside every limit, as they stand."""
        allowed: Mask = np.asarray(np.isfinite(poses).all(axis=-1))
        for bound in self.bounds:
            value = poses[..., bound.first : bound.joint + 1].sum(axis=-1)
            allowed &= (bound.low - SLACK <= value) & (value <= bound.high + SLACK)
        return allowed

    def travel(self, pose: Sequence[float], joint: int) -> Range:
        """The range of one joint while the others stay where they are."""
        low, high = -inf, inf
        for bound in self.bounds:
            if bound.first <= joint <= bound.joint:
                others = bound.value(pose) - pose[joint]
                low, high = max(low, bound.low - others), min(high, bound.high - others)
        return low, high

    def violation(self, pose: Sequence[float]) -> str | None:
        """Words for the first limit that `pose` breaks, as it stands."""
        for bound in self.bounds:
            if bound.excess(bound.value(pose)) > SLACK:
                return bound.needs(bound.value(pose))
        return None

    def blame(self, postures: Sequence[Sequence[float]]) -> str | None:
        """Words for what stops the most nearly allowed of `postures`, whatever turn each joint is on."""
        faults = []
        for pose in postures:
            broken = []
            for bound in self.bounds:
                middle, value = (bound.low + bound.high) / 2, bound.value(pose)
                excess = bound.excess(middle + wrap(value - middle))
                if excess > SLACK:
                    broken.append((excess, bound.needs(wrap(value))))
            if broken:
                faults.append((sum(excess for excess, _ in broken), " and ".join(t for _, t in broken)))
        return min(faults)[1] if faults else None

    def touching(self, pose: Sequence[float]) -> str | None:
        """Words for the limits that `pose` rests on."""
        stops = [
            f"{bound.name} is at its limit of {bound.shown(end)}"
            for bound in self.bounds
            for end in (bound.low, bound.high)
            if abs(bound.value(pose) - end) < 1e-6
        ]
        return " and ".join(stops) or None


def joint_bounds(
    ranges: Sequence[Sequence[float] | None] | None, units: Sequence[Unit | None]
) -> list[Bound]:
    """Bounds from one (low, high), or None, for each joint. A joint that slides has a unit."""
    count = len(units)
    if ranges is None:
        return []
    if len(ranges) != count:
        raise InputError(f"limits has {len(ranges)} entries for {count} joints. Give None for a free joint.")
    bounds = []
    for joint, pair in enumerate(ranges):
        if pair is None or (np.shape(pair) == (2,) and tuple(pair) == (-inf, inf)):
            continue
        if np.shape(pair) != (2,) or not -inf < pair[0] <= pair[1] < inf:
            raise InputError(f"joint {joint + 1} has limits {pair!r}. Give finite (low, high), low first.")
        bounds.append(
            Bound(joint, joint, float(pair[0]), float(pair[1]), f"joint {joint + 1}", unit=units[joint])
        )
    return bounds
