"""Setpoint profiles for a move from one pose to another."""

import math
from abc import ABC, abstractmethod

import numpy as np

from armsim.arrays import Array, Mask, Pose, Shared
from armsim.dynamics.body import Body
from armsim.dynamics.integrator import DT

MAX_JERK = 260.0  # rad/s³. A PID's lag behind a smooth setpoint grows with the jerk.
_MOST_MOMENTS = 4000
_SHORTEST = 0.05  # s
_BRAKING = 0.25  # s

# Rows: the powers of s = t/T. Columns: the distance to go, the start's speed × T, its acceleration × T².
_QUINTIC = np.array([[0, 0, 0], [0, 1, 0], [0, 0, 0.5], [10, -6, -1.5], [-15, 8, 1.5], [6, -3, -0.5]])
_SAMPLES = np.linspace(0, 1, 41)
_BASES = np.stack(
    [
        np.vander(_SAMPLES, 6, increasing=True)
        @ np.linalg.matrix_power(np.diag(np.arange(1.0, 6), 1), order)
        @ _QUINTIC
        for order in range(4)
    ]
)  # (derivative, sample, column)


class Trajectory(Shared, ABC):
    """Joint setpoints over time. They stay at `goal` from `duration` on."""

    duration: float
    goal: Pose

    @abstractmethod
    def at(self, times: Array) -> Array:
        """(N,) seconds from the start, DT apart -> (N, n). The first may be just before the start."""

    def state(self, time: float) -> Array:
        """(3, n): the angles, speeds and accelerations."""
        before, now, after = self.at(time + np.array([-DT, 0, DT]))
        if time >= self.duration:
            return np.array([self.goal, 0 * now, 0 * now])
        return np.array([now, (after - before) / (2 * DT), (after - 2 * now + before) / DT**2])


class Hold(Trajectory):
    """The step profile: the setpoint is at the goal at once."""

    def __init__(self, goal: Pose) -> None:
        self.duration, self.goal = 0.0, goal

    def at(self, times: Array) -> Array:
        return np.tile(self.goal, (len(times), 1))


class Quintic(Trajectory):
    """From a state of (angles, speeds, accelerations) to rest at the goal, all joints together."""

    def __init__(self, state: Array, goal: Pose, duration: float) -> None:
        self.duration, self.goal = duration, goal
        self._coefficients = _QUINTIC @ np.array(
            [goal - state[0], state[1] * duration, state[2] * duration**2]
        )
        self._coefficients[0] = state[0]

    def at(self, times: Array) -> Array:
        s = np.minimum(times / self.duration, 1.0)
        angles = np.empty((len(self.goal), len(s)))
        angles[:] = self._coefficients[5, :, None]
        for row in self._coefficients[4::-1]:
            angles *= s
            angles += row[:, None]
        angles[:, s == 1.0] = np.array(self.goal)[:, None]
        return angles.T


class BrakeThenMove(Trajectory):
    """Stops short of the limits first, for a new goal that no single curve can turn round for."""

    def __init__(self, body: Body, state: Array, goal: Pose) -> None:
        self._start, self._speeds, self._braking = state[0], state[1], braking_time(body, state)
        for bound in body.arm.limits.bounds:
            value, speed = bound.value(state[0].tolist()), bound.value(state[1].tolist())
            if abs(speed) > 1e-9:
                room = (bound.high if speed > 0 else bound.low) - value
                self._braking = max(min(self._braking, 2 * room / speed), 1e-9)
        stopped = body.arm.limits.clamp((self._start + self._speeds * self._braking / 2).tolist())
        self._move = smooth_move(body, Hold(stopped).state(0), goal)
        self.duration, self.goal = self._braking + self._move.duration, goal

    def at(self, times: Array) -> Array:
        braking = self._start + np.outer(
            times - np.maximum(times, 0) ** 2 / (2 * self._braking), self._speeds
        )
        return np.where((times < self._braking)[:, None], braking, self._move.at(times - self._braking))


def usable_torques(body: Body, gravity_torques: Array) -> Array:
    """What a plan may use on top of `gravity_torques`, in either direction. The rest is left to the PID.

    If a motor cannot even hold the arm somewhere on the way, going slower is no cure, so the plan keeps
    a modest pace.
    """
    limit, weight = body.capacities, np.abs(gravity_torques)
    spare = np.maximum(0.85 * limit - weight, (limit - weight) / 2)
    heaviest = weight.max(axis=-2, keepdims=True) if weight.ndim > 1 else weight
    return np.where(heaviest < limit, np.maximum(spare, 0.002 * limit), 0.1 * heaviest)


def least_duration(body: Body, start: Pose, goal: Pose) -> float:
    """How long a smooth move from rest takes at least, torque aside."""
    distances = [abs(to - at) for at, to in zip(start, goal, strict=True)]
    by_speed = max(
        1.875 * distance / link.max_speed for distance, link in zip(distances, body.links, strict=True)
    )
    return max(_SHORTEST, by_speed, math.cbrt(60 * max(distances / body.arm.levers) / MAX_JERK))


def moments(duration: float, step: float) -> Array:
    """From 0 to `duration`, `step` apart. A very slow move is no more winding, so it gets no more of them."""
    return np.linspace(0, duration, min(math.ceil(duration / step), _MOST_MOMENTS) + 1)


def smooth_move(body: Body, state: Array, goal: Pose) -> Trajectory:
    """The quickest quintic found that keeps to the speed, torque, jerk and joint limits."""
    least = least_duration(body, tuple(state[0].tolist()), goal)
    if not state[1:].any():
        return Quintic(state, goal, _from_rest(body, state[0], goal, least))
    durations = np.maximum(least * 0.4, _SHORTEST) * 1.2 ** np.arange(20)
    unaccelerated = state * [[1], [1], [0]]
    for start in (state, unaccelerated):  # the acceleration may jump if it must; the speed never
        for duration in durations[_fits(body, start, goal, durations)].tolist():
            move = Quintic(start, goal, duration)
            # It could still graze a limit between the few samples that `_fits` looks at.
            if body.arm.limits.allows(move.at(moments(duration, DT)[1:])).all():
                return move
    return BrakeThenMove(body, state, goal)


def _from_rest(body: Body, start: Array, goal: Pose, duration: float) -> float:
    share, rate, acceleration = _BASES[:3, :, :1] * (goal - start)
    return stretch_needed(body, start + share, rate, acceleration, duration)


def stretch_needed(
    body: Body, angles: Array, speeds: Array, accelerations: Array, least: float = 1.0
) -> float:
    """How many times as long a motion must take. That k divides all but its holding torque by k or k²."""
    gravity_torques, stretch = body.loads(angles), least
    usable = usable_torques(body, gravity_torques)
    for _ in range(12):
        extra = body.loads(angles, speeds / stretch, accelerations / stretch**2) - gravity_torques
        excess = float((np.abs(extra) / _room(usable, gravity_torques, extra)).max())
        if excess <= 1:
            break
        stretch *= 1.01 * math.sqrt(excess)
    return stretch


def braking_time(body: Body, state: Array) -> float:
    """The shortest even stop that the motors manage, or else the one that asks least of them."""
    times, share = _BRAKING * 1.25 ** np.arange(12)[:, None, None], _SAMPLES[:, None]
    angles = state[0] + state[1] * times * (share - share**2 / 2)
    gravity_torques = body.loads(angles)
    extra = body.loads(angles, state[1] * (1 - share), -state[1] / times) - gravity_torques
    loads = (np.abs(extra) / _room(usable_torques(body, gravity_torques), gravity_torques, extra)).max(
        axis=(1, 2)
    )
    return float(times.flat[np.maximum(loads, 1).argmin()])


def _room(usable: Array, gravity_torques: Array, extra: Array) -> Array:
    """Torque against gravity's is cheap: it first has to cancel the holding torque."""
    return np.where(extra * gravity_torques < 0, usable + np.abs(gravity_torques), usable)


def _fits(body: Body, state: Array, goal: Pose, durations: Array) -> Mask:
    times = durations[:, None, None]
    given = np.concatenate(
        np.broadcast_arrays((goal - state[0])[None, None], state[1] * times, state[2] * times**2), 1
    )
    share, rate, change, jerk = _BASES[:, None] @ given  # each (duration, sample, joint)
    angles, speeds = state[0] + share, rate / times
    gravity_torques = body.loads(angles)
    extra = body.loads(angles, speeds, change / times**2) - gravity_torques
    fits = np.abs(speeds) <= np.maximum(0.995 * body.max_speeds, np.abs(state[1]) + 1e-9)
    fits &= np.abs(jerk) <= MAX_JERK * body.arm.levers * times**3
    fits[:, 1:] &= (np.abs(extra) <= _room(usable_torques(body, gravity_torques), gravity_torques, extra))[
        :, 1:
    ]
    return np.asarray(fits.all(axis=(1, 2)) & body.arm.limits.allows(angles).all(axis=1))
