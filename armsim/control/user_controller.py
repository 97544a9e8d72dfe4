"""A user's controller in place of the PIDs: at the loop's rate, on the sensors, within the motors' limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from armsim.arrays import Array, Point
from armsim.control.sampled import Channel
from armsim.control.sensors import DelayLine, Reader, Sensor
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT, TICKS_PER_SECOND
from armsim.dynamics.public_model import DynamicsModel
from armsim.usercode.functions import UserFunction


@dataclass(slots=True)
class ControlState:
    """What a controller is given. Each array has a value for each joint, in radians or metres."""

    time: float
    dt: float  # since the last call
    target: Point | None  # the point that a move_to or a click asked for
    joints: Array  # as the sensors read them
    speeds: Array
    setpoints: Array
    setpoint_speeds: Array
    setpoint_accelerations: Array
    model: DynamicsModel


class UserController:
    def __init__(self, function: UserFunction, channels: Sequence[Channel]) -> None:
        self.function, self._count = function, len(channels)
        self._limits = [float(channel.motor.stall) for channel in channels]
        self._period = TICKS_PER_SECOND / channels[0].rate  # ticks, and not always whole ones
        self._readers = [
            Reader(channel.sensor, channel.slides, joint) for joint, channel in enumerate(channels)
        ]
        self._is_exact = [channel.sensor._replace(offset=0.0) == Sensor() for channel in channels]
        self._reads_truth = all(channel.sensor == Sensor() for channel in channels)
        sensing, acting = [c.sensor.delay for c in channels], [c.motor.delay for c in channels]
        self._sensor_delays = [DelayLine(delay) for delay in sensing] if any(sensing) else []
        self._motor_delays = [DelayLine(delay) for delay in acting] if any(acting) else []
        self.reset()

    def reset(self) -> None:
        """The next tick takes a sample."""
        self._waited, self._due = round(self._period) - 1, 1.0
        self._readings: list[float] = []
        self._demands = [0.0] * self._count
        for line in (*self._sensor_delays, *self._motor_delays):
            line.clear()

    def update(
        self,
        tick: int,
        shafts: Sequence[float],
        plan: Array,
        target: Point | None,
        body: Body,
        model: DynamicsModel,
    ) -> list[float]:
        """One tick: each motor's demand. `shafts` are angles and then speeds, and `plan` is (3, n)."""
        angles, speeds = shafts[: self._count], shafts[self._count :]
        if self._sensor_delays:
            angles = [line(angle) for line, angle in zip(self._sensor_delays, angles, strict=True)]
        self._waited, self._due = self._waited + 1, self._due - 1
        if self._due < 0.5:
            dt = self._waited * DT
            self._waited, self._due = 0, self._due + self._period
            if not self._reads_truth:
                angles, speeds = self._read(angles, speeds, dt)
            joints, rates = body.joints(np.array(angles)), body.joints(np.array(speeds))
            state = ControlState(
                tick / TICKS_PER_SECOND, dt, target, joints, rates, plan[0], plan[1], plan[2], model
            )
            torques = self.function.numbers(self.function(state), (self._count,), "a torque for each joint")
            self._demands = [
                -most if t < -most else most if t > most else t
                for t, most in zip(torques, self._limits, strict=True)
            ]
        if self._motor_delays:
            return [line(demand) for line, demand in zip(self._motor_delays, self._demands, strict=True)]
        return self._demands

    def _read(
        self, angles: Sequence[float], speeds: Sequence[float], dt: float
    ) -> tuple[list[float], list[float]]:
        """A real sensor gives no speed, so that is the change in its reading."""
        readings = [read(angle) for read, angle in zip(self._readers, angles, strict=True)]
        before, self._readings = self._readings or readings, readings
        joints = zip(self._is_exact, speeds, readings, before, strict=True)
        return readings, [speed if is_exact else (now - last) / dt for is_exact, speed, now, last in joints]
