"""Boxes and balls in the 3D view. They are convex, so a few planes tell what each one hides."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.render.canvas import CIRCLE
from armsim.render.props import Prop, convex_hull
from armsim.render.theme import BLACK, WHITE, Colour, mix
from armsim.render.views import View
from armsim.world.shapes import Box

LIGHT = np.array([-0.35, 0.6, 0.72])  # in the view's axes
_SIGNS = np.array(list(product((-1.0, 1.0), repeat=3)))
# −x, −y, −z, +x…
_FACES = np.array([(0, 1, 3, 2), (0, 1, 5, 4), (0, 2, 6, 4), (4, 5, 7, 6), (2, 3, 7, 6), (1, 3, 7, 5)])
_BALL_SHADES = 18
_GRAZE = 0.75  # pixels by which things that touch may seem to overlap


class Block(NamedTuple):
    """In pixels: right, down, and towards the eye."""

    outline: Array  # (k, 2)
    faces: list[tuple[Array, Colour]]
    corners: Array  # (8, 3), of the box round it
    planes: Array  # (6, 4), of that box, each positive outside it
    fronts: Array  # (k, 4): a point is seen in front of it if it is outside any of these
    moving: bool


def blocks_of(view: View, axes: Array, props: Sequence[Prop]) -> list[Block]:
    """The props as this view sees them."""
    origin = view.project(np.zeros(3), view.arm.zero_pose).tolist()
    seen = (view.camera.scale, *origin, *axes.ravel().tolist())
    return [(_block.__wrapped__ if prop.moving else _block)(prop, seen) for prop in props]


@lru_cache(maxsize=256)
def _block(prop: Prop, seen: tuple[float, ...]) -> Block:
    shape, colour, scale = prop.shape, prop.colour, seen[0]
    turn = np.reshape(seen[3:], (3, 3)) * [[1], [-1], [1]]
    centre = scale * turn @ (shape.centre if isinstance(shape, Box) else shape.corners[0]) + (*seen[1:3], 0)
    sides = (turn @ shape.rotation if isinstance(shape, Box) else turn).T
    half = scale * np.array(shape.half if isinstance(shape, Box) else [shape.rounding] * 3)
    corners, normals = centre + (_SIGNS * half) @ sides, np.concatenate([-sides, sides])
    planes = np.concatenate([normals, (-(normals @ centre) - np.concatenate([half, half]))[:, None]], axis=1)
    if not isinstance(shape, Box):
        faces = [
            (
                centre[:2] + half[0] * ((1 - share) * CIRCLE[::2] + share * LIGHT[:2] * (0.75, -0.75)),
                _lit(colour, (1 - (1 - share) ** 2) * 1.1),
            )
            for share in np.linspace(0, 0.92, _BALL_SHADES).tolist()
        ]
        return Block(faces[0][0], faces, corners, planes, np.array([[0, 0, 1, -centre[2]]]), prop.moving)
    front, lights = np.flatnonzero(normals[:, 2] > 1e-6), (normals @ (LIGHT * (1, -1, 1))).tolist()
    sheets = corners[_FACES, :2]
    faces = [(sheets[face], _lit(colour, lights[face])) for face in front.tolist()]
    return Block(convex_hull(corners[:, :2]), faces, corners, planes, planes[front], prop.moving)


def _lit(colour: Colour, light: float) -> Colour:
    level = round(0.56 + 0.56 * max(light, 0.0), 2)
    return mix(BLACK, colour, level) if level <= 1 else mix(colour, WHITE, level - 1)


def depth_order(blocks: Sequence[Block]) -> list[int]:
    """The furthest first. Of two that overlap, the nearer is on the eye's side of a face that parts them."""
    if len(blocks) < 2:
        return list(range(len(blocks)))
    corners, planes = np.array([b.corners for b in blocks]), np.array([b.planes for b in blocks])
    low, high = corners[:, :, :2].min(axis=1), corners[:, :, :2].max(axis=1)
    own, other = np.nonzero(((low[:, None] < high) & (high[:, None] > low)).all(axis=2))
    facing = planes[own, :, 2]
    parts = (planes[own, :, :3] @ corners[other].swapaxes(1, 2)).min(axis=2) + planes[own, :, 3] > -_GRAZE
    behind = np.zeros((len(blocks), len(blocks)), bool)
    behind[own, other] = (parts & (facing > 0)).any(axis=1)
    behind[other, own] |= (parts & (facing < 0)).any(axis=1)
    behind &= ~behind.T  # parted both ways, neither hides the other
    waiting, nearness = behind.sum(axis=0).astype(float), corners[:, :, 2].mean(axis=1)
    order = []
    for _ in blocks:
        order.append(index := int(np.lexsort((nearness, waiting))[0]))
        waiting -= behind[index]
        waiting[index] = np.inf
    return order


def first_hiding(blocks: Sequence[Block], triangles: Array) -> Array:
    """For each of (T, 3, 3) triangles, the place of the first block that hides any of it, or the end."""
    corners = np.ascontiguousarray(triangles.transpose(1, 2, 0))
    places, middles = np.full(len(triangles), len(blocks)), corners.sum(axis=0).T / 3
    (left, top, _), (right, bottom, _) = corners.min(axis=0), corners.max(axis=0)
    for place, block in reversed(list(enumerate(blocks))):
        if len(block.outline) < 3:
            continue
        (x0, y0), (x1, y1) = block.outline.min(axis=0), block.outline.max(axis=0)
        rows = np.flatnonzero((right > x0) & (left < x1) & (bottom > y0) & (top < y1))
        rows = rows[(middles[rows] @ block.fronts[:, :3].T + block.fronts[:, 3] < 0).all(axis=1)]
        if len(rows):
            outwards = (np.roll(block.outline, -1, axis=0) - block.outline)[:, ::-1] * (1, -1)
            beyond = triangles[rows, :, :2] @ outwards.T > (outwards * block.outline).sum(axis=1)
            places[rows[~beyond.all(axis=1).any(axis=1)]] = place
    return places
