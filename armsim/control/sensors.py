"""What a controller knows of its joint: a reading that is late, shifted, noisy and in steps."""

import math
import random
from collections import deque
from typing import Annotated, NamedTuple

from armsim import keys as k
from armsim.dynamics.integrator import DT

Delay = Annotated[float, k.Key("a time in seconds, from 0 to 1", least=0, most=1)]
Steps = Annotated[int, k.Key("a whole number from 2 up, such as 4096", int, least=2)]


class Sensor(NamedTuple):
    """A joint's encoder. The defaults read the truth at once."""

    steps: Steps | None = None  # to a turn, or to a metre of a slide
    noise: Annotated[float, k.AMOUNT._replace(measure="joint")] = 0.0  # standard deviation
    delay: Delay = 0.0
    offset: Annotated[float, k.ANGLE._replace(measure="joint")] = 0.0  # reading − truth

    def step(self, slides: bool) -> float:
        """Its resolution in radians or metres, or 0 if it has no steps."""
        return (1.0 if slides else math.tau) / self.steps if self.steps else 0.0


class DelayLine:
    """Takes a value each tick, and gives back that of `seconds` ago. Between ticks it interpolates."""

    def __init__(self, seconds: float) -> None:
        ticks, self._fraction = divmod(round(seconds / DT, 9), 1)
        self._length = int(ticks) + 2
        self._past: deque[float] = deque(maxlen=self._length)

    def __call__(self, value: float) -> float:
        past = self._past
        if not past:
            past.extend([value] * self._length)
        past.append(value)
        return past[1] + self._fraction * (past[0] - past[1])

    @property
    def is_empty(self) -> bool:
        return not self._past

    def clear(self) -> None:
        self._past.clear()


class Reader:
    """Its noise is seeded, and is copied with it, so a replay is exact."""

    def __init__(self, sensor: Sensor, slides: bool, seed: int) -> None:
        self._noise, self._offset, self._step = sensor.noise, sensor.offset, sensor.step(slides)
        self._rng = random.Random(seed) if sensor.noise else None

    def __call__(self, angle: float) -> float:
        angle += self._offset
        if self._rng:
            angle += self._rng.gauss(0.0, self._noise)
        return round(angle / self._step) * self._step if self._step else angle
