"""Path shortcutting: pulling a collision-free path taut, with few corners."""

from collections.abc import Generator

import numpy as np

from armsim.arrays import Array
from armsim.motion.motion_validator import MotionValidator
from armsim.motion.rrt_connect import length_of
from armsim.motion.tip_paths import subdivide

_CORNER = 0.04  # rad of length that one more corner must save
_MOST_ROUNDS = 4
_STATIONS = 10
_FURTHEST = 12  # stations that one short cut may pass


def shortcut(validator: MotionValidator, corners: Array) -> Generator[None, None, Array]:
    """The corners of a shorter clear path between the same ends. It yields between rounds."""
    for number in range(_MOST_ROUNDS):
        before = length_of(corners, validator)
        corners = _shortest_path(validator, corners, _STATIONS + number)
        yield
        for first in (1, 2):
            corners = _drawn_in(validator, corners, first)
            yield
        if number and length_of(corners, validator) > 0.98 * before:
            break
    return corners


def _shortest_path(validator: MotionValidator, corners: Array, count: int) -> Array:
    """The shortest way through stations along the path, by clear straight moves: dynamic programming."""
    lengths = np.linalg.norm(np.diff(corners, axis=0) / validator.arm.levers, axis=1)
    pieces = np.maximum(np.rint(count * lengths / max(lengths.sum(), 1e-12)), 1).astype(np.int64)
    stations = subdivide(corners, np.concatenate([[1], pieces]))
    legs = np.repeat(np.arange(len(pieces)), pieces)  # of the span after each station
    first, last = np.triu_indices(len(stations), 1)
    near = last - first <= _FURTHEST
    first, last = first[near], last[near]
    clear = legs[first] == legs[last - 1]
    clear[~clear] = validator.clear(stations[first[~clear]], stations[last[~clear]])
    costs = np.linalg.norm((stations[last] - stations[first]) / validator.arm.levers, axis=1) + _CORNER
    best = {0: (0.0, [0])}
    for start, end, cost in zip(
        first[clear].tolist(), last[clear].tolist(), costs[clear].tolist(), strict=True
    ):
        way = best[start][0] + cost, [*best[start][1], end]
        best[end] = min(best.get(end, way), way)
    return stations[best[len(stations) - 1][1]]


def _drawn_in(validator: MotionValidator, corners: Array, first: int) -> Array:
    """Move every other corner towards the line between its neighbours: in all joints, or in one.

    Moving one joint alone is a partial shortcut (Geraerts and Overmars 2007).
    """
    places, arm = np.arange(first, len(corners) - 1, 2), validator.arm
    if not len(places):
        return corners
    before, at, after = (corners[places + shift, None] for shift in (-1, 0, 1))
    lengths = [np.linalg.norm((at - other) / arm.levers, axis=2, keepdims=True) for other in (before, after)]
    line = before + (after - before) * lengths[0] / np.maximum(lengths[0] + lengths[1], 1e-12)
    each = np.eye(arm.joint_count)
    pulls = np.vstack([np.outer([0.0, 0.15, 0.4, 0.7], np.ones(arm.joint_count)), each, each / 2, 1 - each])
    tried = at + (line - at) * pulls  # (corners, pulls, n)
    starts = np.concatenate([np.broadcast_to(other, tried.shape) for other in (before, after)])
    ends = np.concatenate([tried, tried])
    clear = validator.clear(starts.reshape(-1, arm.joint_count), ends.reshape(-1, arm.joint_count))
    allowed = clear.reshape(2, *tried.shape[:2]).all(axis=0) & arm.limits.allows(tried)
    costs = np.linalg.norm((ends - starts) / arm.levers, axis=2).reshape(2, *allowed.shape).sum(axis=0)
    costs[:, 1:][~allowed[:, 1:]] = np.inf
    drawn = corners.copy()
    drawn[places] = tried[np.arange(len(places)), costs.argmin(axis=1)]
    return drawn
