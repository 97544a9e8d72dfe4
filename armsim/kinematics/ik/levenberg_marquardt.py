"""One Levenberg–Marquardt descent from a pose towards a target, within the limits.

With e the tip's error and J its Jacobian, each step is Jᵀ·(J·Jᵀ + λ·I)⁻¹·e, where λ shrinks with |e|².
Places are measured in reaches, so that they weigh about as much as radians do.

The method is that of Levenberg (1944) and Marquardt (1963), known in robotics as damped least squares.
Damping by the error follows Chan and Lawrence (1988) and Sugihara (2011).
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from operator import add, le, mul
from typing import Literal

from armsim.arrays import Point, Pose
from armsim.kinematics import chain as chains
from armsim.kinematics import vectors as v
from armsim.kinematics.geometry import Geometry
from armsim.kinematics.ik.targets import Aim, fixed_phi
from armsim.unroll import Function, Scalar, Unrolled, atan2, cos, sin, sqrt

# What is asked besides the place. Straight up or down, φ fixes two freedoms and not one.
Task = Literal["place", "phi", "upright", "rotation"]
BoxBounds = tuple[Pose, ...]  # the lows, and the highs
SOLVED = 1e-14  # |e|²
_DAMPING = 0.05
_PROGRESS = 0.9  # of |e|². A step that leaves more has stalled.
_WORTHWHILE = 1e-7  # of |e|², for a step towards what is out of reach
_MOST_STEPS = 60
_SETTLED = 1e-4  # rad: a motion in the null space that is too small to make


def task_for(point: Point, aim: Aim) -> tuple[Task, tuple[float, ...]]:
    """The kind of target, and its numbers."""
    if isinstance(aim, tuple):
        return "rotation", (*point, *aim[0], *aim[1], *aim[2])
    if (phi := fixed_phi(aim)) is None:
        return "place", point
    if len(point) == 2:
        return "phi", (*point, phi)
    if abs(math.cos(phi)) < 1e-6:
        return "upright", (*point, math.copysign(1.0, math.sin(phi)))
    return "phi", (*point, math.asin(math.sin(phi)))


def _angle_about(axis: Sequence[Scalar], cosine: Scalar) -> list[Scalar]:
    """From sin θ × a unit axis, and cos θ, to θ × that axis."""
    sine = sqrt(sum([part * part for part in axis], 1e-40))
    factor = atan2(sine, cosine) / sine
    return [part * factor for part in axis]


def _seen_from_first_link(arm: Geometry, q: list[Scalar], target: list[Scalar]) -> list[Scalar]:
    """A whole-pose target, carried along as the first joint goes back to 0."""
    first = arm.chain.joints[0]
    now, at_zero = first.moved(q), first.moved(arm.zero_pose)
    back = v.product(at_zero.rotation, v.transposed(now.rotation))
    x, y, z = v.product(back, (tuple(target[3:6]), tuple(target[6:9]), tuple(target[9:])))
    place = v.add(at_zero.translation, v.rotate(back, v.subtract(tuple(target[:3]), now.translation)))
    return [*place, *x, *y, *z]


def _errors(
    arm: Geometry, task: Task, q: list[Scalar], target: list[Scalar]
) -> tuple[list[Scalar], list[list[Scalar]]]:
    """e, and the rows of J."""
    if task == "rotation" and len(arm.chain.joints) == arm.joint_count:
        # The steps are the same in any frame, and in this one far more of J is constant.
        q, target = [0.0, *q[1:]], _seen_from_first_link(arm, q, target)
    frames, size = chains.joint_frames(arm.chain, q), arm.dimensions
    (turn, place), columns = chains.tip_frame(arm.chain, frames), chains.jacobian(arm.chain, frames)
    errors = [(target[axis] - place[axis]) / arm.reach for axis in range(size)]
    rows = [[column[axis] / arm.reach for column in columns] for axis in range(size)]
    about: Sequence[v.Vector] = ()  # the axes that the other errors are turns about
    x, y, z = v.rotate(turn, arm.tool)
    if task == "rotation":
        wanted = v.transposed((tuple(target[3:6]), tuple(target[6:9]), tuple(target[9:])))
        pairs = list(zip(v.transposed(turn), wanted, strict=True))
        axis = v.add(v.cross(*pairs[0]), v.add(v.cross(*pairs[1]), v.cross(*pairs[2])))
        errors, about = errors + _angle_about(axis, sum([v.dot(*pair) for pair in pairs], -1.0)), v.UNTURNED
    elif task == "upright":
        errors, about = errors + _angle_about([y * target[3], -x * target[3]], z * target[3]), (v.X, v.Y)
    elif task == "phi" and size == 2:
        gap = target[2] - sum(q, 0.0)
        errors, about = [*errors, atan2(sin(gap), cos(gap))], (v.Z,)
    elif task == "phi":
        level = sqrt(x * x + y * y + 1e-24)
        errors, about = [*errors, target[3] - atan2(z, level)], ((y / level, -x / level, 0.0),)
    return errors, rows + [[v.dot(axis, column[3:]) for column in columns] for axis in about]


def _clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value  # a third of the time of min and max


class LevenbergMarquardt:
    """The solver for one arm and one kind of target, which has `numbers` numbers.

    `measure(*q, *target)` gives |e|², then e, then the entries of J that are not constant.
    """

    def __init__(self, arm: Geometry, task: Task, numbers: int) -> None:
        count, self._limits = arm.joint_count, arm.limits
        self._unbounded = ((-math.inf,) * count, (math.inf,) * count)
        self._weights = (arm.levers**2).tolist()
        sparsity: list[
            list[Scalar]
        ] = []  # J as it was unrolled: what is constant there need not be passed on

        def measure(q: list[Scalar], target: list[Scalar]) -> list[Scalar]:
            errors, sparsity[:] = _errors(arm, task, q, target)
            entries = [entry for row in sparsity for entry in row if not isinstance(entry, float)]
            return [sum([error * error for error in errors], 0.0), *errors, *entries]

        def step(
            measured: list[Scalar], q: list[Scalar], weights: list[Scalar], pull: Sequence[Scalar] = ()
        ) -> list[Scalar]:
            cost, errors, entries = (
                measured[0],
                measured[1 : len(sparsity) + 1],
                iter(measured[len(sparsity) + 1 :]),
            )
            rows = [
                [entry if isinstance(entry, float) else next(entries) for entry in row] for row in sparsity
            ]
            if pull:  # make that motion, and take back what it does to the tip
                pull = list(map(mul, pull, weights))
                errors = [
                    error - sum(map(mul, row, pull), 0.0) for error, row in zip(errors, rows, strict=True)
                ]
                q = list(map(add, q, pull))
            weighted = [[entry * weight for entry, weight in zip(row, weights, strict=True)] for row in rows]
            damping = _DAMPING * cost + 1e-13
            normal = [
                [
                    sum(map(lambda a, b: a * b, row, other), damping if i == j else 0.0)
                    for j, other in enumerate(rows)
                ]
                for i, row in enumerate(weighted)
            ]
            multipliers = v.solve_symmetric(normal, errors)
            return [
                sum(
                    [row[j] * multiplier for row, multiplier in zip(weighted, multipliers, strict=True)], q[j]
                )
                for j in range(count)
            ]

        self.measure = Unrolled(measure, [count, numbers]).for_floats()
        self.freedoms = len(sparsity)
        measured = 1 + len(sparsity) + sum(not isinstance(entry, float) for row in sparsity for entry in row)
        self._step = Unrolled(step, [measured, count, count]).for_floats()
        self._unroll_pulled = partial(Unrolled, step, [measured, count, count, count])

    @cached_property
    def _pulled_step(self) -> Function:
        return self._unroll_pulled().for_floats()

    def _projected_step(
        self, measured: Sequence[float], q: Sequence[float], ranges: BoxBounds, pull: Sequence[float] = ()
    ) -> Sequence[float]:
        """One step on. λ follows from the first of `measured`."""
        step, weights, (lows, highs) = self._pulled_step if pull else self._step, self._weights, ranges
        moved: Sequence[float] = step(*measured, *q, *weights, *pull)
        if not (all(map(le, lows, moved)) and all(map(le, moved, highs))):
            clamped = list(map(_clamp, moved, lows, highs))
            # A joint that presses on its limit is frozen, and the others make up for it.
            free = [
                0.0 if at == to != by else w for at, to, by, w in zip(q, clamped, moved, weights, strict=True)
            ]
            if free == weights:
                moved = clamped
            else:
                moved = list(map(_clamp, step(*measured, *q, *free, *pull), lows, highs))
        return moved if self._limits.apart else self._limits.clamp(moved)

    def run(
        self, q: Sequence[float], target: Sequence[float], ranges: BoxBounds, patience: int = 3
    ) -> tuple[float, Pose]:
        """(|e|², pose) at its best. It ends after `patience` stalls."""
        measure, least, best, stalls = self.measure, math.inf, q, 0
        unbounded = ranges == self._unbounded and self._limits.apart
        for _ in range(_MOST_STEPS):
            measured = measure(*q, *target)
            cost = measured[0]
            stalls = 0 if cost < _PROGRESS * least else stalls + 1
            if cost < least:
                least, best = cost, q
            if cost < SOLVED or stalls >= patience:
                break
            q = (
                self._step(*measured, *q, *self._weights)
                if unbounded
                else self._projected_step(measured, q, ranges)
            )
        return least, tuple(best)

    def settle(self, q: Pose, near: Pose, target: Sequence[float], ranges: BoxBounds) -> Pose:
        """From the solution `q`, through the null space of J, to the solution nearest to `near`.

        This is gradient projection (Liégeois 1977), with a descent back to the target after each step.
        """

        def apart(first: Sequence[float], second: Sequence[float]) -> float:
            return math.sqrt(
                sum((a - b) ** 2 / w for a, b, w in zip(first, second, self._weights, strict=True))
            )

        measured, share = self.measure(*q, *target), 1.0
        allowed = max(2 * measured[0], SOLVED)
        for _ in range(_MOST_STEPS):
            pull = [share * (to - at) / w for at, to, w in zip(q, near, self._weights, strict=True)]
            moved = self._projected_step(measured, q, ranges, pull)
            if apart(moved, q) < _SETTLED:
                break
            cost, moved = self.run(moved, target, ranges)
            if cost <= allowed and apart(moved, near) < apart(q, near) - _SETTLED**2:
                q, measured = moved, self.measure(*moved, *target)
            else:
                share /= 2
        return q

    def run_adaptive(
        self, q: Sequence[float], target: Sequence[float], ranges: BoxBounds
    ) -> tuple[float, Pose]:
        """As `run`, for a target that is out of reach, where bold steps overshoot and flail.

        Only steps that gain are taken, and λ grows after each that does not.
        """
        cost, *linearised = self.measure(*q, *target)
        damping_scale, idle = math.sqrt(cost) / _DAMPING, 0
        for _ in range(2 * _MOST_STEPS):
            moved = self._projected_step((damping_scale, *linearised), q, ranges)
            tried, *there = self.measure(*moved, *target)
            idle = 0 if tried < (1 - _WORTHWHILE) * cost else idle + 1
            if tried < cost:
                q, cost, linearised, damping_scale = moved, tried, there, damping_scale / 2
            else:
                damping_scale *= 5
            if cost < SOLVED or idle >= 8:
                break
        return cost, tuple(q)
