"""Samples at an even rate, for results and files."""

import math
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.simulation.samples import Samples

DEFAULT_RATE = 100.0


class Rows(NamedTuple):
    time: Array
    joints: Array
    setpoints: Array
    torques: Array
    tip: Array
    target: Array
    pen: Array
    grip: Array  # from 0, open, to 1, closed


class Sampler:
    """Picks the ticks nearest to 0, 1/rate, 2/rate…"""

    def __init__(self, arm: Arm, rate: float = DEFAULT_RATE) -> None:
        if not 0.001 <= rate <= TICKS_PER_SECOND:
            raise InputError(
                f"a rate of {rate:g} Hz is not possible. Choose from 0.001 to {TICKS_PER_SECOND}."
            )
        self.arm, self._period = arm, TICKS_PER_SECOND / rate

    def pick(self, samples: Samples) -> Rows:
        first, signals, pen, target, jaws = samples
        end = first + len(pen)
        ticks = np.rint(np.arange(first // self._period, math.ceil(end / self._period) + 1) * self._period)
        ticks = ticks[(first <= ticks) & (ticks < end)]
        rows = ticks.astype(int) - first
        joints, setpoints = signals.angles[rows], signals.setpoints[rows]
        targets = self.arm.tip(setpoints) if target is None else np.tile(target, (len(rows), 1))
        time = ticks / TICKS_PER_SECOND
        return Rows(
            time,
            joints,
            setpoints,
            signals.torques[rows],
            self.arm.tip(joints),
            targets,
            pen[rows],
            jaws.at(ticks),
        )


class Log(Sampler):
    def __init__(self, arm: Arm, rate: float = DEFAULT_RATE) -> None:
        super().__init__(arm, rate)
        self._parts: list[Rows] = []

    def __call__(self, samples: Samples) -> None:
        self._parts.append(self.pick(samples))

    def rows(self) -> Rows:
        return Rows(*(np.concatenate(column) for column in zip(*self._parts, strict=True)))
