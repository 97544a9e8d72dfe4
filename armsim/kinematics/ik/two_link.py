"""The closed form that every solver here comes down to: two links, and the triangle that they make.

With r the distance to the target, the law of cosines gives the bend θ2 and the angle β at the base:

    2·L1·L2·cos θ2 = r² − L1² − L2²        2·L1·r·cos β = r² + L1² − L2²

Both matching sines equal `area` = √(((L1+L2)² − r²)·(r² − (L1−L2)²)), four times the triangle's area.
atan2(area, …) keeps its precision when the arm is stretched or folded, where acos loses half of it.
"""

from math import atan2, hypot, sqrt

import numpy as np

from armsim.arrays import Array

ROUNDING = 1e-14  # a relative difference in r² that is only noise
ON_AXIS = 1e-12  # share of the reach within which a target lies on a joint's axis


def two_link(
    l1: float, l2: float, x: float, y: float, idle: float
) -> tuple[list[tuple[float, float]], float]:
    """The (shoulder, elbow) pairs that come nearest to (x, y), down first, and by how much they miss.

    With the target on the base any shoulder angle is as good as another, and it stays at `idle`.
    """
    r, outer, inner = hypot(x, y), l1 + l2, abs(l1 - l2)
    miss = max(r - outer, inner - r, 0.0)
    if r <= ON_AXIS * outer:
        return [(idle, np.pi)], miss
    aim, r2 = atan2(y, x), r * r
    if r >= outer * (1 - ROUNDING):
        return [(aim, 0.0)], miss
    if r <= inner + ROUNDING * outer:
        return [(aim if l1 >= l2 else aim + np.pi, np.pi)], miss
    area = sqrt((outer * outer - r2) * (r2 - inner * inner))
    bend, beta = atan2(area, r2 - l1 * l1 - l2 * l2), atan2(area, r2 + (l1 * l1 - l2 * l2))
    return [(aim - beta, bend), (aim + beta, -bend)], miss


def two_link_batch(l1: float, l2: float, x: Array, y: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """(aim, β, bend) for many targets, NaN beyond `tolerance`. Elbow down is (aim − β, bend)."""
    outer, inner = l1 + l2, abs(l1 - l2)
    r2 = x * x + y * y
    within = (r2 <= (outer + tolerance) ** 2) & (r2 >= max(inner - tolerance, 0.0) ** 2)
    r2 = np.clip(r2, inner * inner, outer * outer)
    area = np.sqrt((outer * outer - r2) * (r2 - inner * inner))
    area[~within] = np.nan
    return (
        np.arctan2(y, x),
        np.arctan2(area, r2 + (l1 * l1 - l2 * l2)),
        np.arctan2(area, r2 - (l1 * l1 + l2 * l2)),
    )
