"""The one way to the servos. Whatever is asked, what comes out keeps to each one's range and speed."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from armsim.arrays import Array
from armsim.errors import HardwareError
from armsim.hardware.board import PERIOD
from armsim.hardware.wiring import ServoChannel

_SETTLING = 25  # periods for the servos to reach the start, if the arm was not quite there


def _bounds(channel: ServoChannel) -> list[float]:
    """Its usable angles, drawn in to whole commands so that rounding cannot pass them."""
    low, high = channel.usable
    if low > high:
        raise HardwareError(channel.fault(channel.range[0]))
    step = channel.unit.step
    short, long = sorted((channel.command([low, high]) / step).tolist())
    return sorted(channel.angle([step * math.ceil(short - 1e-6), step * math.floor(long + 1e-6)]).tolist())


class Governor:
    """Goes through a queue of servo angles, a period at a time. It has no clock.

    Where one servo cannot keep up, all wait for it. So the arm is late, but keeps to its path.
    One that is `measured` to start outside its range may only come nearer to it.
    """

    def __init__(self, channels: Sequence[ServoChannel], start: Array, measured: bool = False) -> None:
        self._legs: deque[tuple[Array, float]] = deque()  # where each ends, and the seconds that it takes
        self._queued, self._settling = 0.0, _SETTLING
        self._use(channels)
        self.angles = self._inside(start)
        if measured:
            self.angles = np.clip(start, *np.array([channel.calibrated for channel in channels]).T)

    def _use(self, channels: Sequence[ServoChannel]) -> None:
        self._low, self._high = np.array([_bounds(channel) for channel in channels]).T
        self.channels, self._speeds = channels, np.array([channel.speed for channel in channels])

    def _inside(self, angles: Array, after: Array | None = None) -> Array:
        if not np.isfinite(angles).all():
            raise HardwareError("a setpoint is not a number, so it was not sent. Reset the simulation.")
        low, high = self._low, self._high
        if after is not None:
            so_far = np.vstack([after, angles])
            low = np.minimum(low, np.maximum.accumulate(so_far)[1:])
            high = np.maximum(high, np.minimum.accumulate(so_far)[1:])
        return np.asarray(np.clip(angles, low, high))

    def recalibrate(self, channels: Sequence[ServoChannel]) -> None:
        """Hold the present commands, which stand for other angles from now on."""
        commands = self._exact_commands()
        self.hold()
        self._use(channels)
        self.angles = np.array([new.angle(command) for new, command in zip(channels, commands, strict=True)])

    def follow(self, rows: Array, seconds: float) -> None:
        """Queue (N, channels) angles, each at least `seconds` after the one before."""
        last = self._legs[-1][0] if self._legs else self.angles
        rows = self._inside(rows, last)
        steps = np.diff(np.vstack([last, rows]), axis=0)
        times = np.maximum((np.abs(steps) / self._speeds).max(axis=1), seconds).tolist()
        self._legs.extend(zip(rows, times, strict=True))
        self._queued += sum(times)

    def hold(self) -> None:
        """Drop what is queued, and stay here."""
        self._legs.clear()
        self._queued = 0.0

    @property
    def backlog(self) -> float:
        """Seconds until the queue is empty."""
        return self._queued + self._settling * PERIOD

    def step(self) -> None:
        """Move on by one period."""
        if self._settling:
            self._settling -= 1
            return
        left = PERIOD
        while self._legs and self._legs[0][1] <= left + 1e-12:
            self.angles, seconds = self._legs.popleft()
            left = max(left - seconds, 0.0)
        if self._legs:
            goal, seconds = self._legs[0]
            self.angles = self.angles + (goal - self.angles) * left / seconds
            self._legs[0] = goal, seconds - left
        self._queued = max(self._queued - PERIOD, 1e-9) if self._legs else 0.0

    def _exact_commands(self) -> list[float]:
        return [
            float(channel.command(angle)) for channel, angle in zip(self.channels, self.angles, strict=True)
        ]

    @property
    def commands(self) -> list[int]:
        """Those to send now."""
        return [round(command) for command in self._exact_commands()]
