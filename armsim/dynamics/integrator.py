"""One fixed step of the physics: classical fourth-order Runge–Kutta (RK4), then the hard stops."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from armsim.arrays import Pose
from armsim.dynamics.body import Body
from armsim.dynamics.forward import accelerator, mobility_of
from armsim.dynamics.gauss_seidel import Impulse, dot, resolve
from armsim.kinematics.limits import Limits
from armsim.unroll import Scalar, Unrolled, call

TICKS_PER_SECOND = 1000
DT = 1 / TICKS_PER_SECOND
RUNAWAY_SPEED = 500.0  # rad/s, past which a 1 ms step no longer follows the motion
CONTACT_FRICTION = 0.5  # Coulomb's coefficient
_MOST_SWEEPS = 60  # over several stops at once, each of which disturbs the others

StateVector = tuple[float, ...]  # each joint's value, then each one's speed
Stepper = Callable[[StateVector, Sequence[float]], StateVector]


def ticks_in(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


class Runaway(ArithmeticError):
    """The joints spin faster than the integrator can follow."""


class Wall(NamedTuple):
    """row·q ≥ floor. Friction acts along the `tangents`."""

    row: Pose
    floor: float
    tangents: tuple[Pose, ...] = ()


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


def stepper(body: Body) -> Stepper:
    """(state, torques at the joints) -> the state DT later. Raises Runaway rather than return nonsense."""
    count, bounds, hypot = len(body.links), body.arm.limits.bounds, math.hypot
    advance = _runge_kutta(count).for_floats(accelerator(body))
    stops = [(bound.first, bound.joint + 1, bound.low, bound.high) for bound in bounds]

    def step(state: StateVector, torques: Sequence[float]) -> StateVector:
        try:
            state = advance(*state, *torques)
        except (ValueError, ZeroDivisionError):
            raise Runaway from None
        if not hypot(*state[count:]) < RUNAWAY_SPEED:
            raise Runaway
        for first, end, low, high in stops:
            if not low <= sum(state[first:end]) <= high:
                return stopped(body, state)[0]
        return state

    return step


@lru_cache(maxsize=8)
def _hard_stops(limits: Limits, count: int) -> list[Wall]:
    return [
        Wall(tuple(inwards * (bound.first <= joint <= bound.joint) for joint in range(count)), inwards * end)
        for bound in limits.bounds
        for inwards, end in ((1.0, bound.low), (-1.0, bound.high))
    ]


def stopped(
    body: Body, state: StateVector, walls: Sequence[Wall] = (), before: Pose = ()
) -> tuple[StateVector, list[Wall]]:
    """After an inelastic hit on the limits and the `walls`, and those that were hit.

    Each impulse acts through M⁻¹, so the other joints feel it as they should. Friction takes back what
    slid since the pose `before`, as well as the speed, or else a resting arm would creep.
    """
    limits, count = body.arm.limits, len(body.links)
    q, speeds = state[:count], state[count : 2 * count]
    mobility, clear = mobility_of(body)(q), [*_hard_stops(limits, count), *walls]
    normals: dict[Wall, Impulse] = {}
    moved: Sequence[float] = q
    # Leaving one stop can press another joint into its own.
    while hit := [wall for wall in clear if dot(wall.row, moved) < wall.floor]:
        clear = [wall for wall in clear if wall not in hit]
        normals |= {wall: Impulse(wall.row, mobility, wall.floor) for wall in hit}
        moved = resolve(list(normals.values()), q, _MOST_SWEEPS, 1e-7)
    frictions = [
        (normal, Impulse(row, mobility, dot(row, before)))
        for wall, normal in normals.items()
        for row in wall.tangents
    ]
    impulses = [*(friction for _, friction in frictions), *normals.values()]

    def with_friction(values: Sequence[float], frictionless: Sequence[float]) -> Sequence[float]:
        for normal, friction in frictions:
            friction.most = CONTACT_FRICTION * normal.size
        return resolve(impulses, values, _MOST_SWEEPS // 4, 1e-8) if frictions else frictionless

    moved = with_friction(q, moved)
    for impulse in impulses:
        impulse.goal = impulse.size = 0.0
    slowed = with_friction(speeds, resolve(list(normals.values()), speeds, _MOST_SWEEPS, 1e-7))
    return (*limits.clamp(moved), *slowed, *state[2 * count :]), list(normals)
