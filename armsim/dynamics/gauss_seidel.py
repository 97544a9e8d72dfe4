"""Projected Gauss–Seidel: one solver for hard stops, contacts and the friction at them.

Each impulse acts along a row r of the constraints' Jacobian, and through M⁻¹ on all the joints. A sweep
sets each in turn to what brings r·values to its goal, as far as its bounds allow. Game physics calls this
sequential impulses (Catto 2005).
"""

import math
from collections.abc import Sequence
from operator import mul

Row = Sequence[float]


def dot(row: Row, values: Sequence[float]) -> float:
    total: float = sum(map(mul, row, values))
    return total


class Impulse:
    """With no `most`, it only pushes. With one, it acts either way, up to that much."""

    __slots__ = ("effective_mass", "goal", "most", "response", "row", "size")

    def __init__(
        self, row: Row, mobility: Sequence[Row], goal: float = 0.0, most: float | None = None
    ) -> None:
        self.row, self.goal, self.most, self.size = row, goal, most, 0.0
        self.response = [sum(map(mul, line, row)) for line in mobility]
        inverse_mass = sum(map(mul, row, self.response))
        self.effective_mass = 1 / inverse_mass if inverse_mass > 1e-300 else 0.0


def resolve(impulses: Sequence[Impulse], start: Sequence[float], sweeps: int, enough: float) -> list[float]:
    """The values after the impulses, whose sizes are left in them.

    Sizes that they have already are a warm start. It stops once a sweep changes less than `enough`.
    """
    values = list(start)
    for impulse in impulses:
        if size := impulse.size:
            values = [value + size * r for value, r in zip(values, impulse.response, strict=True)]
    for _ in range(sweeps):
        before = values
        for impulse in impulses:
            size = impulse.size + (impulse.goal - sum(map(mul, impulse.row, values))) * impulse.effective_mass
            most = impulse.most
            size = (
                max(size, 0.0) if most is None else most if size > most else -most if size < -most else size
            )
            if change := size - impulse.size:
                impulse.size = size
                values = [value + change * r for value, r in zip(values, impulse.response, strict=True)]
        if len(impulses) == 1 or math.dist(values, before) < enough:
            break
    return values
