"""Distances from many line segments at once. Coordinates come first: ends are (dimensions, …) arrays."""

import numpy as np

from armsim.arrays import Array

_TINY = 1e-300


def _dot(a: Array, b: Array) -> Array:
    return np.asarray((a * b).sum(axis=0))


def _share(value: Array) -> Array:
    return np.minimum(np.maximum(value, 0.0), 1.0)


def to_point(start: Array, end: Array, point: Array) -> Array:
    along, offset = end - start, point - start
    offset = offset - along * _share(_dot(offset, along) / (_dot(along, along) + _TINY))
    return np.sqrt(_dot(offset, offset))


def to_segment(start: Array, end: Array, other_start: Array, other_end: Array) -> Array:
    """From the lines' nearest points, each in turn is brought back onto its segment."""
    u, w, offset = end - start, other_end - other_start, start - other_start
    uu, uw, ww, uo, wo = _dot(u, u) + _TINY, _dot(u, w), _dot(w, w) + _TINY, _dot(u, offset), _dot(w, offset)
    s = _share((uw * wo - uo * ww) / np.maximum(uu * ww - uw * uw, 1e-14 * uu * ww + _TINY))
    t = _share((uw * s + wo) / ww)
    s = _share((uw * t - uo) / uu)
    between = offset + u * s - w * t
    return np.sqrt(_dot(between, between))


def to_box(start: Array, end: Array, half: Array) -> Array:
    """(dimensions, M) ends, and a box about the origin with those (dimensions, 1) half sides. 0 if they meet.

    Along a segment, the squared distance has a slope that only rises, and is straight between the places
    where the segment crosses a face's plane. So its zero lies on a line between two of those.
    """
    along = end - start
    safe = np.where(np.abs(along) < 1e-30, 1e-30, along)
    ends = np.zeros((2, start.shape[1]))
    ends[1] = 1.0
    times = np.concatenate([ends, _share((half - start) / safe), _share((-half - start) / safe)])
    points = start[:, None] + along[:, None] * times
    slopes = _dot(points - np.minimum(np.maximum(points, -half[:, None]), half[:, None]), along[:, None])
    falling, each = slopes <= 0, np.arange(start.shape[1])
    before = np.where(falling, times, -1.0).argmax(axis=0)
    after = np.where(falling, 2.0, times).argmin(axis=0)
    low, high, first, last = (
        times[before, each],
        times[after, each],
        slopes[before, each],
        slopes[after, each],
    )
    nearest = low + (high - low) * _share(-first / np.maximum(last - first, 1e-100)) * (last > 0)
    outside = np.maximum(np.abs(start + along * nearest) - half, 0.0)
    return np.sqrt(_dot(outside, outside))
