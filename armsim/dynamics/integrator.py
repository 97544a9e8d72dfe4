"""One fixed step of the physics: classical Runge–Kutta, then the hard stops."""

import math
from collections.abc import Callable, Sequence

from armsim.dynamics.body import Body
from armsim.kinematics.limits import Bound

TICKS_PER_SECOND = 1000
DT = 1 / TICKS_PER_SECOND
RUNAWAY_SPEED = 500.0  # rad/s, past which a 1 ms step no longer follows the motion
_MOST_SWEEPS = 60  # over several stops at once, each of which disturbs the others

State = tuple[float, float, float, float, float, float]  # three angles, then three speeds
Stepper = Callable[[State, float, float, float], State]
Accelerate = Callable[..., tuple[float, float, float]]


def ticks_in(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


class Runaway(ArithmeticError):
    """The joints spin faster than the integrator can follow."""


def accelerator(body: Body) -> Accelerate:
    """(angles, speeds, torques), nine floats -> three accelerations."""
    terms = body.terms(math)

    def accelerate(
        q1: float, q2: float, q3: float, v1: float, v2: float, v3: float, t1: float, t2: float, t3: float
    ) -> tuple[float, float, float]:
        m11, m12, m13, m22, m23, m33, b1, b2, b3 = terms(q1, q2, q3, v1, v2, v3)
        # Solve M·a = τ − b by eliminating the last joint, then the second.
        f3, k1, k2 = t3 - b3, m13 / m33, m23 / m33
        f2, n12, n22 = t2 - b2 - k2 * f3, m12 - k1 * m23, m22 - k2 * m23
        k = n12 / n22
        a1 = (t1 - b1 - k1 * f3 - k * f2) / (m11 - k1 * m13 - k * n12)
        a2 = f2 / n22 - k * a1
        return a1, a2, f3 / m33 - k1 * a1 - k2 * a2

    return accelerate


def stepper(body: Body) -> Stepper:
    """(state, three torques) -> the state DT later. Raises Runaway rather than return nonsense."""
    accelerate, bounds = accelerator(body), body.arm.limits.bounds
    half, sixth, runaway = DT / 2, DT / 6, RUNAWAY_SPEED**2
    stops = [(bound.first, bound.joint + 1, bound.low, bound.high) for bound in bounds]

    def step(state: State, t1: float, t2: float, t3: float) -> State:
        q1, q2, q3, v1, v2, v3 = state
        try:
            a1, a2, a3 = accelerate(q1, q2, q3, v1, v2, v3, t1, t2, t3)
            u1, u2, u3 = v1 + half * a1, v2 + half * a2, v3 + half * a3
            b1, b2, b3 = accelerate(q1 + half * v1, q2 + half * v2, q3 + half * v3, u1, u2, u3, t1, t2, t3)
            w1, w2, w3 = v1 + half * b1, v2 + half * b2, v3 + half * b3
            c1, c2, c3 = accelerate(q1 + half * u1, q2 + half * u2, q3 + half * u3, w1, w2, w3, t1, t2, t3)
            x1, x2, x3 = v1 + DT * c1, v2 + DT * c2, v3 + DT * c3
            d1, d2, d3 = accelerate(q1 + DT * w1, q2 + DT * w2, q3 + DT * w3, x1, x2, x3, t1, t2, t3)
        except (ValueError, ZeroDivisionError):
            raise Runaway from None
        q1 += sixth * (v1 + 2.0 * (u1 + w1) + x1)
        q2 += sixth * (v2 + 2.0 * (u2 + w2) + x2)
        q3 += sixth * (v3 + 2.0 * (u3 + w3) + x3)
        v1 += sixth * (a1 + 2.0 * (b1 + c1) + d1)
        v2 += sixth * (a2 + 2.0 * (b2 + c2) + d2)
        v3 += sixth * (a3 + 2.0 * (b3 + c3) + d3)
        if not v1 * v1 + v2 * v2 + v3 * v3 < runaway:
            raise Runaway
        if stops:
            sums = (0.0, q1, q1 + q2, q1 + q2 + q3)
            for first, last, low, high in stops:
                if not low <= sums[last] - sums[first] <= high:
                    return _stop(body, accelerate, (q1, q2, q3), (v1, v2, v3))
        return q1, q2, q3, v1, v2, v3

    return step


def _stop(body: Body, accelerate: Accelerate, q: Sequence[float], v: Sequence[float]) -> State:
    """An inelastic hit. The stop's impulse acts through M⁻¹, so the other joints feel it as they should."""
    limits = body.arm.limits
    at_rest = accelerate(*q, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    contacts, floors, moved, clear = [], [], q, list(limits.bounds)
    # Leaving one stop can press another joint into its own.
    while hit := [bound for bound in clear if bound.excess(bound.value(moved))]:
        for bound in hit:
            inwards, end = (1.0, bound.low) if bound.value(moved) < bound.low else (-1.0, bound.high)
            push = [inwards * (bound.first <= joint <= bound.joint) for joint in range(3)]
            pushed = accelerate(*q, 0.0, 0.0, 0.0, *push)
            contacts.append((bound, inwards, [a - b for a, b in zip(pushed, at_rest, strict=True)]))
            floors.append(inwards * end)
            clear.remove(bound)
        moved = _push_out(contacts, q, floors)
    q1, q2, q3 = (*limits.clamp(moved[: limits.count]), 0.0, 0.0)[:3]
    v1, v2, v3 = _push_out(contacts, v, [0.0] * len(contacts))
    return q1, q2, q3, v1, v2, v3


def _push_out(
    contacts: list[tuple[Bound, float, list[float]]], start: Sequence[float], floors: list[float]
) -> list[float]:
    """Raise each contact's inward value to its floor, with impulses that push and never pull."""
    values, impulses = list(start), [0.0] * len(contacts)
    for _ in range(_MOST_SWEEPS):
        before = values
        for index, (bound, inwards, response) in enumerate(contacts):
            mobility = inwards * bound.value(response)  # rounding can leave none beside a vast load
            wanted = (floors[index] - inwards * bound.value(values)) / mobility if mobility > 0 else 0.0
            change = max(wanted, -impulses[index])
            impulses[index] += change
            values = [value + change * r for value, r in zip(values, response, strict=True)]
        if len(contacts) == 1 or math.dist(values, before) < 1e-7:
            break
    return values
