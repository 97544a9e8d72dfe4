"""A smooth move through a route's corners: an ordinary move for each leg, begun before the last has ended."""

import math
from itertools import pairwise

import numpy as np

from armsim.arrays import Array, Pose
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.profiles import Hold, Trajectory, braking_time, smooth_move, stretch_needed

_OVERLAPS = np.array([0.5, 0.42, 0.34, 0.26, 0.18, 0.1])  # of the shorter leg's time
_CHORDS = 24  # that stand for a rounded corner while it is checked


def _minimum_jerk(fraction: Array) -> Array:
    s = np.clip(fraction, 0.0, 1.0)
    return np.asarray(s**3 * (10 + s * (6 * s - 15)))


class Blend(Trajectory):
    """The sum of one minimum-jerk move (Flash and Hogan 1985) for each leg, overlapping in time."""

    def __init__(self, corners: Array, begins: Array, durations: Array) -> None:
        self.corners, self._begins, self._durations = corners, begins, durations
        self.duration, self.goal = float(begins[-1] + durations[-1]), tuple(corners[-1].tolist())

    def at(self, times: Array) -> Array:
        left = 1 - _minimum_jerk((times[:, None] - self._begins) / self._durations)
        return np.asarray(self.corners[-1] - left @ np.diff(self.corners, axis=0))


def blended(body: Body, validator: MotionValidator, corners: Array) -> Blend:
    """Each corner is cut as widely as stays clear, and the whole slowed to what the motors can do."""
    poses: list[Pose] = [tuple(corner) for corner in corners.tolist()]
    durations = np.array([smooth_move(body, Hold(a).state(0), b).duration for a, b in pairwise(poses)])
    overlaps = [
        _overlap(validator, corners[leg : leg + 3], *durations[leg : leg + 2])
        for leg in range(len(durations) - 1)
    ]
    begins = np.concatenate([[0.0], np.cumsum(durations[:-1] - overlaps)])
    blend = Blend(corners, begins, durations)
    times = np.linspace(0, blend.duration, 60 * len(durations))
    before, now, after = (blend.at(times + shift) for shift in (-DT, 0, DT))
    stretch = stretch_needed(body, now, (after - before) / (2 * DT), (after - 2 * now + before) / DT**2)
    stretch = max(stretch, 1.002 * float((np.abs(after - before) / (2 * DT) / body.max_speeds).max()))
    return Blend(corners, begins * stretch, durations * stretch)


def _overlap(validator: MotionValidator, corners: Array, first: float, second: float) -> float:
    overlaps = _OVERLAPS * min(first, second)
    times = overlaps[:, None, None] * np.linspace(0, 1, _CHORDS + 1)[:, None]
    left = 1 - _minimum_jerk(1 - (overlaps[:, None, None] - times) / first)
    curves = (
        corners[1]
        - left * (corners[1] - corners[0])
        + _minimum_jerk(times / second) * (corners[2] - corners[1])
    )
    starts, ends = (part.reshape(-1, corners.shape[1]) for part in (curves[:, :-1], curves[:, 1:]))
    clear = (
        (validator.clear_fractions(starts, ends, whole=True, pieces=1) == 1)
        .reshape(len(overlaps), -1)
        .all(axis=1)
    )
    return float(overlaps[clear].max(initial=0.0))


class BrakeAlongPath(Trajectory):
    """Comes to rest along the way that it was going, since that is known to be clear."""

    def __init__(self, body: Body, going: Trajectory, elapsed: float) -> None:
        self.duration = 1.5 * braking_time(body, going.state(elapsed))
        self._times = np.arange(-1, math.ceil(self.duration / 2 / DT) + 2) * DT
        self._poses = going.at(elapsed + self._times)
        self.goal = tuple(self.at(np.array([self.duration]))[0].tolist())

    def at(self, times: Array) -> Array:
        fraction = np.minimum(times / self.duration, 1.0)
        slowed = self.duration * fraction * (1 - fraction**2 + fraction**3 / 2)  # its rate eases from 1 to 0
        return np.column_stack([np.interp(slowed, self._times, joint) for joint in self._poses.T])
