"""A joint's controller: simple-pid, with feedforward, a torque limit and anti-windup around it."""

import math
from typing import NamedTuple

from simple_pid import PID

from armsim.dynamics.integrator import DT

GLIDE_TICKS = 200  # over which new gains take effect


class Gains(NamedTuple):
    """N·m per rad of error, per rad·s, and per rad/s."""

    kp: float = 0.0
    ki: float = 0.0
    kd: float = 0.0


class JointPID:
    """A PID with a torque limit. Its anti-windup is conditional integration: I stops while it saturates."""

    def __init__(self, gains: Gains, max_torque: float, anti_windup: bool = True) -> None:
        # simple-pid's default sample time would repeat one output for ever at this dt.
        # `float` stands in for its clock, which a simulation has no use for.
        self._pid = PID(*gains, sample_time=None, time_fn=float)
        self._output = self._pid.__call__  # quicker to call than the object itself
        self.gains = gains
        self.max_torque, self.anti_windup = max_torque, anti_windup
        self._ki = gains.ki
        self._glide = 0
        self.period = DT  # s since the last update
        self.limit_integral(math.inf)

    def limit_integral(self, torque: float) -> None:
        """Keep the I term within ±`torque`."""
        self.integral_limit = torque
        self._pid.output_limits = (-torque, torque)

    @property
    def integral_is_at_limit(self) -> bool:
        return bool(self.gains.ki and abs(self._pid.components[1]) >= self.integral_limit)

    def update(self, angle: float, setpoint: float, feedforward: float) -> tuple[float, float, float, float]:
        """One tick. Returns the torque asked of the motor, then the P, I and D terms."""
        pid, limit = self._pid, self.max_torque
        if self._glide:
            self._ease()
        pid.setpoint = setpoint
        self._output(angle, self.period)  # its own sum is cut to the limit that is meant for I alone
        p, i, d = pid.components
        demand = p + i + d + feedforward
        # On a fast approach D can hide the saturation while the error is still large, so the demand
        # has to fit without it too. At rest the two are the same.
        steady = demand - d
        if -limit <= demand <= limit and -limit <= steady <= limit:
            pid.Ki = self._ki
            return demand, p, i, d
        winding = max(demand, steady) > limit if setpoint > angle else min(demand, steady) < -limit
        pid.Ki = 0.0 if winding and self.anti_windup else self._ki
        return min(max(demand, -limit), limit), p, i, d

    def follow(self, moving: bool) -> None:
        """D acts on the error behind a moving setpoint, and on the angle alone when the setpoint jumps."""
        self._pid.differential_on_measurement = not moving

    def retune(self, gains: Gains) -> None:
        """Glide to new gains, so that the torque does not jump."""
        self.gains, self._glide = gains, GLIDE_TICKS

    def _ease(self) -> None:
        pid, gains, share = self._pid, self.gains, min(self.period / DT / self._glide, 1.0)
        self._glide = max(self._glide - round(self.period / DT), 0)
        pid.Kp += (gains.kp - pid.Kp) * share
        pid.Kd += (gains.kd - pid.Kd) * share
        self._ki += (gains.ki - self._ki) * share
        if gains.ki == 0:
            # With no I gain, a stored integral would stay for ever. Setting limits clamps it.
            pid.Ki = self._ki = 0.0
            left = abs(pid.components[1]) * (1 - share)
            pid.output_limits = (-left, left)
            self.limit_integral(self.integral_limit)

    def reset(self) -> None:
        self._pid.reset()
