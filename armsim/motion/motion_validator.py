"""Whether straight moves of the joints keep their distance from everything, between samples too.

No point of a capsule moves further than Σ lever × |Δq|. So where the gaps at two poses add up to more than
that, nothing is met between them. Where they do not, the stretch is cut up and looked at again.

This is adaptive collision checking, after Schwarzer, Saha and Latombe (2005).
"""

from collections.abc import Sequence

import numpy as np

from armsim.arrays import Array, Mask
from armsim.kinematics.arm import Arm
from armsim.kinematics.limits import wrap_all
from armsim.motion.upright import PLANNED_TILT, Upright
from armsim.world.distances import DistanceTable, Indices

_FINEST = (
    4e-4  # of the reach: a stretch that moves the arm less is not cut up, so gaps are kept that much wider
)
_PIECES = 4
_MOST_POSES = 4000  # in one look, to bound the memory
# Work is counted, never timed, so that a search repeats exactly. A unit is about a second on a laptop.
_LOOK_WORK, _THING_WORK, _PAIR_WORK, _HULLS_WORK = 2e-4, 1e-4, 1e-7, 1e-5


def endless(arm: Arm) -> Mask:
    """The joints that turn round and round."""
    spans = np.array([high - low for low, high in arm.limits.ranges])
    return np.asarray(np.isinf(spans) & ~np.array(arm.sliding))


class MotionValidator:
    """`wanted` is the gap to keep. Where one of the `ends` has less, so may the poses near it.

    From there the gap must open by `slope` times the distance moved. `upright` constrains the tool.
    """

    def __init__(
        self,
        distances: DistanceTable,
        wanted: float,
        ends: Sequence[Sequence[float]] = (),
        slope: float = 0.0,
        upright: Upright | None = None,
    ) -> None:
        self.distances, self.arm, self.slope, self.upright = distances, distances.arm, slope, upright
        self.endless, reach = endless(self.arm), self.arm.reach
        self.finest = (_FINEST if wanted > 0 else 10 * _FINEST) * reach
        self.work, self._pose_work = (
            0.0,
            _PAIR_WORK * len(distances.movers) + _HULLS_WORK * distances.model.has_hulls,
        )
        self._horizon, self._exact = max(wanted, 0.0) + 0.08 * reach, max(wanted, 0.0) + 2 * _FINEST * reach
        self._needs = (
            np.minimum(wanted + self.finest, distances.widest / 2) if wanted > 0 else np.array(wanted)
        )
        self._bounds = distances.motion_bounds
        if upright:  # tilt is smooth, so it needs fewer samples than its worst case would take
            self._bounds = np.column_stack([self._bounds, np.where(self.arm.sliding, 0.0, reach / 4)])
        self._tight: list[tuple[Array, Indices, Array]] = []  # an end, its tight pairs, and their gaps
        poses = np.reshape(ends, (-1, self.arm.joint_count))
        for end, table in zip(poses, distances.table(poses, exact_below=self._exact), strict=True):
            table = table - (self.arm.tolerance if slope else distances.precision)
            if len(pairs := np.flatnonzero(table < self._needs)):
                self._tight.append((end, pairs, table[pairs]))

    def apart(self, poses: Array, others: Array) -> Array:
        """others − poses, the short way round."""
        return np.where(self.endless, wrap_all(others - poses), others - poses)

    def spare(self, poses: Array, wanted: Mask | None = None) -> Array:
        """(N, n) -> (N, groups): how much nearer each group of pairs could come, if it is `wanted`."""
        if len(poses) > _MOST_POSES:
            chunks = np.array_split(np.arange(len(poses)), 8)
            return np.concatenate(
                [self.spare(poses[at], None if wanted is None else wanted[at]) for at in chunks]
            )
        distances = self.distances
        self.work += _LOOK_WORK + _THING_WORK * len(distances.solids) + self._pose_work * len(poses)
        table = distances.table(poses, self._horizon, self._exact, wanted)
        spare = table - self._needs
        for end, pairs, gaps in self._tight:
            moved = np.abs(self.apart(end, poses)) @ distances.pair_bounds[:, pairs]
            spare[:, pairs] = np.maximum(spare[:, pairs], table[:, pairs] - (gaps + self.slope * moved))
        spare = np.minimum.reduceat(spare, distances.groups, axis=1)
        if self.upright:
            return np.column_stack([spare, (PLANNED_TILT - self.upright.tilts(poses)) * self.arm.reach])
        return spare

    def clear_fractions(self, starts: Array, ends: Array, whole: bool = False, pieces: int = 6) -> Array:
        """A fraction of each move that is clear, and 1 just if all of it is. With `whole`, the rest are 0."""
        steps, fractions = ends - starts, np.ones(len(starts))
        motions = (1 + self.slope) * np.abs(steps) @ self._bounds
        moves, lows, width = np.arange(len(starts)), np.zeros(len(starts)), 1.0
        outer: Array | None = None  # what is spare at both ends of each stretch
        unproved: Mask | None = None  # the groups that each stretch is being cut up for
        while len(moves):
            width /= pieces
            times = lows[:, None] + width * np.arange(pieces + 1)
            unknown = times if outer is None else times[:, 1:-1]
            poses = starts[moves, None] + unknown[:, :, None] * steps[moves, None]
            wanted = None if unproved is None else np.repeat(unproved, unknown.shape[1], axis=0)
            spare = self.spare(poses.reshape(-1, starts.shape[1]), wanted).reshape(*unknown.shape, -1)
            if outer is not None:
                spare = np.concatenate([outer[:, :1], spare, outer[:, 1:]], axis=1)
            rows, places = np.nonzero(spare.min(axis=2) < 0)
            np.minimum.at(fractions, moves[rows], 0.0 if whole else times[rows, np.maximum(places - 1, 0)])
            motion = width * motions[moves, None]
            unsure = (spare[:, :-1] + spare[:, 1:] < motion) & (motion > 2 * self.finest)
            rows, places = np.nonzero(unsure.any(axis=2) & (times[:, :-1] < fractions[moves, None]))
            outer = np.stack([spare[rows, places], spare[rows, places + 1]], axis=1)
            unproved = unsure[rows, places, : len(self.distances.groups)]
            moves, lows, pieces = moves[rows], times[rows, places], _PIECES
        return fractions

    def clear(self, starts: Array, ends: Array) -> Mask:
        """Which of the straight moves from (N, n) `starts` to `ends` keep their distance."""
        return np.asarray(self.clear_fractions(starts, ends, whole=True) == 1)

    def clear_along(self, poses: Array) -> Mask:
        """For each span of a polyline whose poses are close together."""
        return np.asarray(self.clear_fractions(poses[:-1], poses[1:], whole=True, pieces=1) == 1)

    def furthest(self, start: Array, end: Array) -> float:
        """The fraction of one move at which it first stops being clear."""
        fraction, width = 0.0, 1.0
        motion = float((np.abs(end - start) @ self._bounds).max())
        while width == 1 or width * motion > self.finest:
            low, high = (start + (end - start) * at for at in (fraction, fraction + width))
            part = float(self.clear_fractions(low[None], high[None], pieces=16)[0])
            fraction, width = fraction + width * part, width / 16
            if part == 1:
                break
        return fraction
