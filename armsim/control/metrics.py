"""How well a joint made a move. Measured a block of ticks at a time, so a long move needs no more memory."""

import math
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Pose
from armsim.dynamics.integrator import DT
from armsim.units import figures, fixed

SETTLING_BAND = 0.02  # of the move's size
SMALLEST_MOVE = math.radians(0.5)  # below this, shares of the move mean nothing


class JointMetrics(NamedTuple):
    """Seconds, radians and N·m. None where the joint hardly moved, or never got that far."""

    rise_time: float | None  # from 10% to 90% of the move
    overshoot: float  # furthest past the goal
    overshoot_percent: float | None
    settling_time: float | None  # until it stays within 2% of the move from the goal
    steady_state_error: float  # goal − angle at the end
    peak_torque: float
    rms_torque: float
    saturated_time: float
    peak_speed: float


METRIC_NAMES = (
    ("rise", "s"),
    ("overshoot", "%"),
    ("settling", "s"),
    ("error", "°"),
    ("peak", "N·m"),
    ("RMS", "N·m"),
    ("saturated", "s"),
)


def metric_texts(metrics: JointMetrics, scale: float = math.pi / 180) -> list[str]:
    """In the order and the units of METRIC_NAMES, with the error in units of `scale`."""
    rise, overshoot, settling = (
        "-" if value is None else fixed(value, places)
        for value, places in (
            (metrics.rise_time, 3),
            (metrics.overshoot_percent, 2),
            (metrics.settling_time, 3),
        )
    )
    torques = (figures(round(torque, 6)) for torque in (metrics.peak_torque, metrics.rms_torque))
    error = fixed(metrics.steady_state_error / scale, 3)
    return [rise, overshoot, settling, error, *torques, fixed(metrics.saturated_time, 3)]


class Effort:
    """What the motors did."""

    def __init__(self, count: int) -> None:
        self.ticks = 0
        self.peak_torque, self.peak_speed, self.squares, self.saturated = np.zeros((4, count))

    def add(self, speeds: Array, torques: Array, saturated: Mask) -> None:
        """(n, ticks) arrays."""
        size = np.abs(torques)
        self.ticks += size.shape[1]
        self.peak_torque = np.maximum(self.peak_torque, size.max(axis=1))
        self.peak_speed = np.maximum(self.peak_speed, np.abs(speeds).max(axis=1))
        self.squares = self.squares + (size * size).sum(axis=1)
        self.saturated = self.saturated + saturated.sum(axis=1)


class ResponseMeter:
    """Gathers each joint's step-response metrics over one move."""

    def __init__(self, start: Pose, goal: Pose, is_step: bool = True, levers: Array | float = 1.0) -> None:
        """Along a path (`is_step` False), rise, overshoot and settling have no meaning."""
        self._start, self._goal, self._is_step = start, goal, is_step
        self.effort = Effort(len(goal))
        self._moves = (np.abs(np.subtract(goal, start)) >= SMALLEST_MOVE * levers).tolist()
        self._beyond = [0.0] * len(goal)
        self._crossed: list[dict[float, int]] = [{} for _ in goal]
        self._settled = [0] * len(goal)  # the tick after the last one outside the band

    def add(self, angles: Array, speeds: Array, torques: Array, saturated: Mask) -> None:
        """(n, ticks) arrays."""
        before = self.effort.ticks
        self.effort.add(speeds, torques, saturated)
        if not self._is_step:
            return
        for joint, (start, goal) in enumerate(zip(self._start, self._goal, strict=True)):
            size = abs(goal - start)
            past = angles[joint] - goal if goal >= start else goal - angles[joint]
            furthest = float(past.max())
            self._beyond[joint] = max(self._beyond[joint], furthest)
            for level in (0.1, 0.9):
                if level not in self._crossed[joint] and furthest >= (level - 1) * size:
                    self._crossed[joint][level] = before + int((past >= (level - 1) * size).argmax())
            outside = (np.abs(past) >= SETTLING_BAND * size).nonzero()[0]
            if len(outside):
                self._settled[joint] = before + int(outside[-1]) + 1

    def result(self, angles: Pose) -> tuple[JointMetrics, ...]:
        """The metrics so far, with the joints now at `angles`."""
        effort, results = self.effort, []
        for joint, (start, goal) in enumerate(zip(self._start, self._goal, strict=True)):
            moved, crossed = self._is_step and self._moves[joint], self._crossed[joint]
            results.append(
                JointMetrics(
                    (crossed[0.9] - crossed[0.1]) * DT if moved and 0.9 in crossed else None,
                    self._beyond[joint],
                    100 * self._beyond[joint] / abs(goal - start) if moved else None,
                    self._settled[joint] * DT if moved and self._settled[joint] < effort.ticks else None,
                    goal - angles[joint],
                    float(effort.peak_torque[joint]),
                    math.sqrt(effort.squares[joint] / max(effort.ticks, 1)),
                    float(effort.saturated[joint]) * DT,
                    float(effort.peak_speed[joint]),
                )
            )
        return tuple(results)
