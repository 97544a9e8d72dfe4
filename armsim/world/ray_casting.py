"""The surface that a line of sight meets first, among boxes, balls and the ground."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.world.shapes import Box, Shape


class Hit(NamedTuple):
    """A point of a surface."""

    point: Array
    normal: Array
    solid: int | None = None  # None for the ground


def _entry(shape: Shape, start: Array, way: Array) -> tuple[float, Array] | None:
    """How far along the line it enters, and the normal there."""
    if isinstance(shape, Box):  # by slabs
        axes = np.array(shape.rotation)
        place, along = (start - shape.centre) @ axes, way @ axes
        along = np.where(np.abs(along) < 1e-12, 1e-12, along)
        enters, leaves = (-place / along + side * np.divide(shape.half, np.abs(along)) for side in (-1, 1))
        face = int(enters.argmax())
        return (enters[face], -np.sign(along[face]) * axes[:, face]) if enters[face] <= leaves.min() else None
    place = start - shape.corners[0]
    squared = (place @ way) ** 2 - place @ place + shape.rounding**2
    if squared <= 0:
        return None
    distance = float(-(place @ way) - math.sqrt(squared))
    return distance, (place + distance * way) / shape.rounding


def first_hit(solids: Sequence[Shape], ground: Array, way: Array) -> Hit:
    """Of a line that comes along the unit vector `way` to a point of the `ground`."""
    entries = {index: entry for index, solid in enumerate(solids) if (entry := _entry(solid, ground, way))}
    if not entries:
        return Hit(ground, np.array([0.0, 0.0, 1.0]))
    index = min(entries, key=lambda index: entries[index][0])
    distance, normal = entries[index]
    return Hit(ground + distance * way, normal, index)
