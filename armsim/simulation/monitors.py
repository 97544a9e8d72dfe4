"""Watching the simulated motion of a whole command, for what its verdict must rest on."""

import math
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Pose
from armsim.control.accuracy import usual_tip_error
from armsim.dynamics.integrator import DT
from armsim.motion.time_parameterisation import PathTrajectory
from armsim.motion.tip_paths import TRAVEL
from armsim.motion.upright import Upright
from armsim.simulation.loop import ControlLoop
from armsim.units import angle_text, significant

_STRIDE = 4  # ticks. Every fourth is plenty.
_MOST_DEVIATION = 0.02  # of the reach, beyond what real motors usually err by
_MOST_TILT = math.radians(5)


class Deviation(NamedTuple):
    """Of the tip from its path, in metres."""

    worst: float
    rms: float


class PathMonitor:
    """How far the tip strays from a path. With `travels`, it may go any way where the pen is lifted."""

    def __init__(self, path: PathTrajectory, loop: ControlLoop, travels: bool) -> None:
        self._path, self._began, self._arm = path, loop.began, loop.body.arm
        self._travels = travels
        self._worst = self._squares = self._counted = 0.0

    def observe(self, first_tick: int, angles: Array) -> None:
        rows, path = np.arange(-first_tick % _STRIDE, len(angles), _STRIDE), self._path
        times, tips = (first_tick - self._began + rows).astype(np.float64) * DT, self._arm.tip(angles[rows])
        distances = path.deviations(times, tips)
        self._worst = max(self._worst, float(distances.max(initial=0.0)))
        self._squares += float(distances @ distances)
        self._counted += len(distances)
        if not self._travels:  # the way to its first point must be no way at all
            early = np.cumsum(path.span_types != TRAVEL)[path.span_at(times)] == 0
            away = np.linalg.norm(tips[early] - path.points[0], axis=1)
            self._worst = float(away.max(initial=self._worst))
        # A swing past the end is a deviation too, but the wait for rest would water the RMS down.
        if (late := times >= path.duration).any():
            ends = np.full(late.sum(), path.duration - DT)
            self._worst = float(path.deviations(ends, tips[late]).max(initial=self._worst))

    @property
    def deviation(self) -> Deviation:
        return Deviation(self._worst, math.sqrt(self._squares / max(self._counted, 1)))

    def problem(self, loop: ControlLoop) -> str | None:
        most = _MOST_DEVIATION * self._arm.reach
        if self._worst <= most or (
            not loop.is_ideal and self._worst <= most + usual_tip_error(loop.body, loop.channels)
        ):
            return None
        return (
            f"the tip strayed {self._arm.unit.length(significant(self._worst, 2))} from its path. "
            "Lower the speed, raise the gains, or use stronger motors."
        )


class TiltMonitor:
    """How far the tool tips from the way that it was in `pose`."""

    def __init__(self, loop: ControlLoop, pose: Pose) -> None:
        self._upright, self._worst = Upright(loop.body.arm, pose), 0.0

    def observe(self, first_tick: int, angles: Array) -> None:
        if len(some := angles[-first_tick % _STRIDE :: _STRIDE]):
            self._worst = float(self._upright.tilts(some).max(initial=self._worst))

    @property
    def tilt(self) -> str | None:
        """Words for it, if it is more than a level move's."""
        return angle_text(self._worst, 0) if self._worst > _MOST_TILT else None
