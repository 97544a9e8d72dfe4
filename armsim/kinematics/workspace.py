"""The region that an arm reaches, limits respected, as polygons whose union it is."""

import math
from cmath import phase
from collections.abc import Iterator
from itertools import pairwise
from math import pi, tau

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array, Range
from armsim.kinematics.ik.active_set import Constraint, ReducedChain, edge_constraints, reduced_chain
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.ik.turntable_shape import TurntableShape
from armsim.kinematics.limits import Limits

_STEP = math.radians(1.5)  # between the points of an arc


def _steps(low: float, high: float) -> Array:
    return np.linspace(low, high, 2 + int(abs(high - low) / _STEP))


def _one_turn(low: float, high: float) -> Range:
    return (-pi, pi) if high - low >= tau else (low, high)


def _xy(points: NDArray[np.complex128]) -> Array:
    return np.column_stack([points.real, points.imag])


def planar_region(solver: PlanarChain) -> list[Array]:
    """(k, 2) polygons. For one link, the single result is the arc that the tip follows.

    Three links reach a point either at every φ, or with a limit met or the elbow straight or folded.
    Each of those cases is a chain of two bodies.
    """
    lengths, limits = solver.lengths, solver.limits
    if len(lengths) == 1:
        return [_xy(lengths[0] * np.exp(1j * _steps(*_one_turn(*limits.ranges[0]))))]
    if limits.free:
        return sector(solver.inner, solver.outer, -pi, pi)
    if len(lengths) > 3:
        return _swept_region(solver)
    choices: list[list[Constraint]] = [[]]
    if len(lengths) == 3:
        choices = [
            [Constraint(0, 2, 0.0)],
            *([constraint] for group in edge_constraints(limits) for constraint in group),
        ]
    chains = [reduced_chain(lengths, constraints) for constraints in choices]
    return [polygon for chain in chains if chain for polygon in _two_body_region(chain, limits)]


def _swept_region(solver: PlanarChain) -> list[Array]:
    """For a long chain, on a polar grid: from the tip inwards, each joint sweeps what those beyond it
    reach.
    """
    rings, rays = 150, 480
    ring_size, ray_size, points = solver.outer / rings, tau / rays, np.zeros(1, complex)
    for length, limits in zip(solver.lengths[::-1], solver.limits.ranges[::-1], strict=True):
        (low, high), points = _one_turn(*limits), points + length
        counts = np.zeros((rings + 1, 2 * rays + 1), int)
        ring = np.minimum(np.rint(np.abs(points) / ring_size).astype(int), rings)
        first = np.rint((np.angle(points) + low) / ray_size).astype(int) % rays
        np.add.at(counts, (ring, first), 1)
        np.add.at(counts, (ring, first + min(round((high - low) / ray_size) + 1, rays)), -1)
        reached = counts.cumsum(axis=1)[:, :-1].reshape(-1, 2, rays).sum(axis=1) > 0
        ring, ray = reached.nonzero()
        points = ring * ring_size * np.exp(1j * ray * ray_size)
    ring, edges = np.diff(reached, axis=1, prepend=False, append=False).nonzero()
    return [
        polygon
        for r, (low, high) in zip(
            ring[::2].tolist(), ((edges.reshape(-1, 2) - 0.5) * ray_size).tolist(), strict=True
        )
        for polygon in sector(max(r - 1, 0) * ring_size, min(r + 1, rings) * ring_size, low, high)
    ]


def _two_body_region(chain: ReducedChain, limits: Limits) -> Iterator[Array]:
    """With body angles u and v, each limit bounds u, v or v − u. One elbow's share maps one to one."""
    (first, a), (second, b) = chain.bodies.items()
    arcs: dict[tuple[int, int], list[Range]] = {(0, first): [], (0, second): [], (first, second): []}
    for bound in limits.bounds:
        start, end = chain.body_of[bound.first], chain.body_of[bound.joint + 1]
        offset = chain.offsets[bound.joint + 1] - chain.offsets[bound.first]
        low, high = bound.low - offset, bound.high - offset
        if start == end:
            if math.floor((high + 1e-9) / tau) < math.ceil((low - 1e-9) / tau):
                return
        elif high - low < tau:
            arcs[min(start, end), max(start, end)].append((low, high) if start < end else (-high, -low))
    straight = phase(a) - phase(b)
    for u_range in (r for half in ((-pi, 0.0), (0.0, pi)) for r in _within(half, arcs[0, first])):
        for elbow in ((straight - pi, straight), (straight, straight + pi)):
            for w_range in _within(elbow, arcs[first, second]):
                whole = (u_range[0] + w_range[0], u_range[1] + w_range[1])
                for v_range in _within(whole, arcs[0, second]):
                    u, v = _outline(u_range, w_range, v_range)
                    yield _xy(chain.ground + a * np.exp(1j * u) + b * np.exp(1j * v))


def _within(span: Range, arcs: list[Range]) -> list[Range]:
    """The parts of `span` that lie in every arc, on whatever turn."""
    parts = [span]
    for low, high in arcs:
        parts = [
            (max(start, low + turn * tau), min(end, high + turn * tau))
            for start, end in parts
            for turn in range(math.ceil((start - high) / tau), math.floor((end - low) / tau) + 1)
        ]
    return parts


def _outline(u: Range, w: Range, v: Range) -> tuple[Array, Array]:
    """Points round the hexagon in which u, v and w = v − u keep to their ranges."""
    start, end = max(u[0], v[0] - w[1]), min(u[1], v[1] - w[0])
    lower = [(x, max(v[0], x + w[0])) for x in (start, min(max(v[0] - w[0], start), end), end)]
    upper = [(x, min(v[1], x + w[1])) for x in (end, min(max(v[1] - w[1], start), end), start)]
    sides = pairwise([*lower, *upper, lower[0]])
    points = np.concatenate([np.linspace(p, q, 2 + int(math.dist(p, q) / _STEP)) for p, q in sides])
    return points[:, 0], points[:, 1]


def sector(inner: float, outer: float, low: float, high: float) -> list[Array]:
    """Part of a ring, in two halves so that neither polygon has a hole."""
    middle = (low + high) / 2
    rays = [np.exp(1j * _steps(*half)) for half in ((low, middle), (middle, high))]
    return [_xy(np.concatenate([outer * ray, inner * ray[::-1]])) for ray in rays]


def side_region(shape: TurntableShape, plane: PlanarChain) -> list[Array]:
    """What a turntable arm reaches in its own upright plane, as (reach, height)."""
    shift = (shape.shoulder_reach + shape.gripper, shape.shoulder_height)
    return [polygon + shift for polygon in planar_region(plane)]


def top_region(shape: TurntableShape, travel: Range, side: list[Array], height: float) -> list[Array]:
    """What it reaches at one height, as (x, y): a level cut through `side`, swept by the turntable."""
    low, high = _one_turn(*sorted(shape.yaw([end]) for end in travel))
    polygons = []
    for polygon in side:
        after = np.roll(polygon, -1, axis=0)
        crosses = (polygon[:, 1] <= height) != (after[:, 1] <= height)
        p, q = polygon[crosses], after[crosses]
        cuts = np.sort(p[:, 0] + (height - p[:, 1]) * (q[:, 0] - p[:, 0]) / (q[:, 1] - p[:, 1]))
        for near, far in cuts.reshape(-1, 2).tolist():
            for inner, outer in ((near, 0.0), (0.0, far)) if near < 0 < far else ((near, far),):
                polygons += sector(inner, outer, low, high)
    aside = np.array([-shape.side, shape.side])
    return [p + shape.axis + p[:, ::-1] * aside / (np.hypot(p[:, :1], p[:, 1:]) + 1e-12) for p in polygons]
