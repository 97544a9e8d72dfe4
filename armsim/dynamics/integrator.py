"""One fixed step of the physics: classical Runge–Kutta, then the hard stops."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from armsim.dynamics.body import Body
from armsim.dynamics.impulses import Impulse, Row, dot, resolve
from armsim.dynamics.model import Model
from armsim.kinematics.vectors import solve_symmetric
from armsim.unroll import Function, Scalar, Unrolled, call

TICKS_PER_SECOND = 1000
DT = 1 / TICKS_PER_SECOND
RUNAWAY_SPEED = 500.0  # rad/s, past which a 1 ms step no longer follows the motion
_MOST_SWEEPS = 60  # over several stops at once, each of which disturbs the others

State = tuple[float, ...]  # each joint's value, then each one's speed
Stepper = Callable[[State, Sequence[float]], State]


def ticks_in(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


class Runaway(ArithmeticError):
    """The joints spin faster than the integrator can follow."""


class Wall(NamedTuple):
    """row·q ≥ floor."""

    row: Row
    floor: float


def _masses(model: Model, rotors: tuple[float, ...], q: list[Scalar], payload: Scalar) -> list[list[Scalar]]:
    matrix = model.masses_of(q, payload)
    for joint, rotor in enumerate(rotors):
        matrix[joint][joint] += rotor
    return matrix


@lru_cache(maxsize=8)
def _forward(model: Model, dampings: tuple[float, ...], rotors: tuple[float, ...]) -> Unrolled:
    def accelerations(
        q: list[Scalar], speeds: list[Scalar], torques: list[Scalar], *load: Scalar
    ) -> list[Scalar]:
        """q̈ = M⁻¹·(τ − b − damping·q̇)."""
        bias = model.torques_of(q, speeds, [0.0] * model.count, *load)
        spare = [t - b - d * speed for t, b, d, speed in zip(torques, bias, dampings, speeds, strict=True)]
        return solve_symmetric(_masses(model, rotors, q, load[0]), spare)

    return Unrolled(accelerations, [model.count] * 3, settings=2)


@lru_cache(maxsize=8)
def _mobility(model: Model, rotors: tuple[float, ...]) -> Unrolled:
    def inverse(q: list[Scalar], payload: Scalar) -> list[Scalar]:
        matrix, joints = _masses(model, rotors, q, payload), range(model.count)
        return [entry for i in joints for entry in solve_symmetric(matrix, [float(i == j) for j in joints])]

    return Unrolled(inverse, [model.count], settings=1)


@lru_cache(maxsize=16)
def _runge_kutta(count: int) -> Unrolled:
    def step(
        q: list[Scalar], speeds: list[Scalar], torques: list[Scalar], accelerate: Scalar
    ) -> list[Scalar]:
        state = [*q, *speeds]
        slopes = [[*speeds, *call(accelerate, [*state, *torques], count)]]
        for ahead in (DT / 2, DT / 2, DT):
            trial = [value + ahead * slope for value, slope in zip(state, slopes[-1], strict=True)]
            slopes.append([*trial[count:], *call(accelerate, [*trial, *torques], count)])
        return [
            value + DT / 6 * (a + 2.0 * (b + c) + d) for value, a, b, c, d in zip(state, *slopes, strict=True)
        ]

    return Unrolled(step, [count] * 3, settings=1)


def accelerator(body: Body) -> Function:
    """Each joint's value, then speeds, then torques, as floats -> accelerations."""
    code = _forward(body.model, tuple(body.dampings.tolist()), tuple(body.rotors.tolist()))
    return code.for_floats(body.payload, body.gravity)


def stepper(body: Body) -> Stepper:
    """(state, torques) -> the state DT later. Raises Runaway rather than return nonsense."""
    count, bounds, hypot = len(body.links), body.arm.limits.bounds, math.hypot
    advance = _runge_kutta(count).for_floats(accelerator(body))
    stops = [(bound.first, bound.joint + 1, bound.low, bound.high) for bound in bounds]

    def step(state: State, torques: Sequence[float]) -> State:
        try:
            state = advance(*state, *torques)
        except (ValueError, ZeroDivisionError):
            raise Runaway from None
        if not hypot(*state[count:]) < RUNAWAY_SPEED:
            raise Runaway
        for first, end, low, high in stops:
            if not low <= sum(state[first:end]) <= high:
                return _stop(body, state[:count], state[count:])
        return state

    return step


def _stop(body: Body, q: Sequence[float], speeds: Sequence[float]) -> State:
    """An inelastic hit. The stop's impulse acts through M⁻¹, so the other joints feel it as they should."""
    limits, count = body.arm.limits, len(q)
    entries = _mobility(body.model, tuple(body.rotors.tolist())).for_floats(body.payload)(*q)
    mobility = [entries[row : row + count] for row in range(0, count * count, count)]
    clear = [
        Wall([inwards * (bound.first <= joint <= bound.joint) for joint in range(count)], inwards * end)
        for bound in limits.bounds
        for inwards, end in ((1.0, bound.low), (-1.0, bound.high))
    ]
    pushes, moved = [], q
    # Leaving one stop can press another joint into its own.
    while hit := [wall for wall in clear if dot(wall.row, moved) < wall.floor]:
        clear = [wall for wall in clear if wall not in hit]
        pushes += [Impulse(wall.row, mobility, wall.floor) for wall in hit]
        moved = resolve(pushes, q, _MOST_SWEEPS, 1e-7)
    for push in pushes:
        push.goal = push.size = 0.0
    return (*limits.clamp(moved), *resolve(pushes, speeds, _MOST_SWEEPS, 1e-7))
