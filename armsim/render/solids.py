"""Solid shapes in an orthographic view, drawn in software: flat shading, and the painter's algorithm.

`frames` is (F, 4, 4), the frames in the world. The rows of `axes` point right, up and towards the eye.
`scale` is in pixels per metre, and `origin` is the pixel of the world's origin.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, repeat
from math import ceil, floor
from typing import NamedTuple

import numpy as np
import pygame

from armsim.arrays import Array
from armsim.formats.meshes.mesh import Indices, Mesh
from armsim.planning.incremental import Work
from armsim.render.blocks import LIGHT, Block, first_hiding
from armsim.render.grids import blurred, resampled
from armsim.render.theme import Colour

_Polygon = Sequence[tuple[float, float]]
ColouredMesh = tuple[int, Mesh, Colour]  # after the index of its frame
Picture = list[tuple[pygame.Surface, tuple[float, float]]]  # patches, premultiplied, and their places

_AMBIENT, _DIFFUSE, _SHEEN = 0.42, 0.6, 22.0
_MOST_SMOOTHED = 1_000_000  # pixels. A larger picture is drawn at its own size, not at twice that.
_MOST_SHARP = 5_000_000  # and one larger still at half its size
_PIECES = (2, 3, 4, 5, 7, 10, 14, 20, 28, 40)  # into which the largest part is cut, as long edges sort badly
_AT_ONCE = 1000  # triangles that are drawn between two pauses
_STRIP = 128  # pixels
_SPECKS = 3000  # points on the surface, which cast the shadow
_SHADOW_PIXELS = 220  # the shadow is smooth up to this size, and then stretched


def _split(corners: Array, longest: float) -> Array:
    """Halve triangles (T, 3, 3) until no edge is too long. Neighbours cut a shared edge alike."""
    done = []
    while len(corners):
        lengths = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=2)
        long = lengths.max(axis=1) > longest
        done.append(corners[~long])
        turned = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(corners[long], turned[:, :, None], axis=1).transpose(1, 0, 2)
        corners = np.concatenate([np.stack([a, (a + b) / 2, c], 1), np.stack([(a + b) / 2, b, c], 1)])
    return np.concatenate(done)


class PackedMeshes(NamedTuple):
    """Triangles, sorted by their frames, and specks on them."""

    corners: Array  # (T, 3, 3)
    normals: Array
    colours: Array
    frames: Indices
    specks: Array
    speck_frames: Indices
    spacing: float  # between specks


def _rows(frame: int, corners: Array, colour: Colour) -> tuple[Array, Array, Array, Indices, Array]:
    """The first fields of `PackedMeshes`, and then the areas."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(normals, axis=1) / 2
    corners, normals, areas = (values[areas > 0] for values in (corners, normals, areas))
    colours = np.tile(np.array(colour, float), (len(areas), 1))
    return corners, normals / (2 * areas[:, None]), colours, np.full(len(areas), frame), areas


def packing(parts: Sequence[ColouredMesh], affordable: int) -> Work[PackedMeshes]:
    """Long triangles are cut up, as far as `affordable` triangles allow."""
    parts = sorted((part for part in parts if len(part[1].faces)), key=lambda part: part[0])
    size, pieces = 0.0, []
    for _, mesh, _ in parts:
        size = max(size, float(np.linalg.norm(np.ptp(mesh.vertices, axis=0))))
        pieces.append(mesh.vertices[mesh.faces])
        yield
    most = max(affordable, 1.03 * sum(map(len, pieces)))
    for count in _PIECES:
        finer = []
        for piece in pieces:
            finer.append(_split(piece, size / count))
            yield
        if sum(map(len, finer)) > most:
            break
        pieces = finer
    rows = [_rows(0, np.zeros((0, 3, 3)), (0, 0, 0))]
    for (frame, _, colour), piece in zip(parts, pieces, strict=True):
        rows.append(_rows(frame, piece, colour))
        yield
    corners, normals, colours, frames, areas = map(np.concatenate, zip(*rows, strict=True))
    yield
    spacing = float(np.sqrt(areas.sum() / _SPECKS))
    chosen = np.searchsorted(np.cumsum(areas), (np.arange(_SPECKS if len(areas) else 0) + 0.5) * spacing**2)
    weights = np.random.default_rng(0).dirichlet((1, 1, 1), len(chosen))
    specks = np.einsum("sc,scx->sx", weights, corners[chosen])
    return PackedMeshes(corners, normals, colours, frames, specks, frames[chosen], spacing)


def _placed(points: Array, owners: Indices, frames: Array, shifted: bool = True) -> Array:
    """Points (N, …, 3), sorted by their owners, each through its owner's frame (F, 3, 4)."""
    placed = np.empty(points.shape)
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(owners)) + 1).tolist(), len(points)]):
        frame = frames[owners[start]]
        turned = frame[:, :3] @ points[start:end].reshape(-1, 3).T
        placed[start:end].reshape(-1, 3).T[:] = turned + frame[:, 3:] if shifted else turned
    return placed


def _to_pixels(axes: Array, scale: float, origin: Sequence[float]) -> Array:
    """(3, 4): from the world to x, y and nearness."""
    return np.column_stack([np.asarray(axes) * [[scale], [-scale], [1.0]], [origin[0], origin[1], 0.0]])


def _bounds(clip: pygame.Rect, x: Array, y: Array, margin: Sequence[float]) -> pygame.Rect:
    left, right = np.clip([x.min() - margin[0], x.max() + margin[0]], clip.left, clip.right)
    top, bottom = np.clip([y.min() - margin[1], y.max() + margin[1]], clip.top, clip.bottom)
    return pygame.Rect(floor(left), floor(top), ceil(right) - floor(left), ceil(bottom) - floor(top))


def _cropped(polygon: _Polygon, size: tuple[int, int]) -> _Polygon:
    """Sutherland–Hodgman. pygame goes through every row of a polygon, on the surface or not."""
    for axis, side, edge in ((0, 1, -2), (1, 1, -2), (0, -1, size[0] + 2), (1, -1, size[1] + 2)):
        kept = []
        for a, b in pairwise([*polygon, *polygon[:1]]):
            inside, next_inside = side * (a[axis] - edge), side * (b[axis] - edge)
            if inside >= 0:
                kept.append(a)
            if (inside >= 0) != (next_inside >= 0):
                share = inside / (inside - next_inside)
                kept.append((a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])))
        polygon = kept
    return polygon if len(polygon) > 2 else [(-2.0, -2.0)] * 3


def _shades(colours: Array, normals: Array, alpha: int, most: int) -> list[int]:
    """Pixel values, with alpha multiplied in, and with channels that run up to `most`."""
    lit = np.maximum(normals @ LIGHT, 0.0)
    shaded = np.minimum(colours.T.copy() * (_AMBIENT + _DIFFUSE * lit) + _SHEEN * np.square(lit * lit), 255)
    red, green, blue = (shaded * (alpha * most / 255**2) + 0.5).astype(np.uint32)
    values: list[int] = (
        (round(alpha * most / 255) << 24 | red << 16 | green << 8 | blue).view(np.int32).tolist()
    )
    return values


def _halved(large: pygame.Surface) -> pygame.Surface:
    """Channels were drawn at a quarter of their value, so four whole pixels add up to their mean."""
    source = pygame.surfarray.pixels2d(large).T
    rows = source[0::2] + source[1::2]
    pixels = rows[:, 0::2] + rows[:, 1::2]
    pixels += pixels >> 6 & 0x03030303  # 252 becomes 255
    return pygame.image.frombuffer(pixels.data, pixels.shape[::-1], "BGRA")


def _strips(boxes: Array, bounds: pygame.Rect) -> Iterator[pygame.Rect]:
    """Even-sized rectangles that cover (4, N) boxes. An arm fills little of the one box around it."""
    lefts, tops, rights, bottoms = boxes
    for top in range(0, bounds.h, _STRIP):
        inside = (bottoms >= top) & (tops < top + _STRIP)
        if inside.any():
            left = int(max(lefts[inside].min(), 0)) // 2 * 2
            right = int(min(rights[inside].max(), bounds.w)) // 2 * 2 + 2
            if strip := pygame.Rect(left, top, max(right - left, 0), _STRIP).clip(bounds):
                yield strip


def _draw_block(layer: pygame.Surface, block: Block, corner: Sequence[int], zoom: float, most: int) -> None:
    faces = [(face, [part * most // 255 for part in (*colour, 255)]) for face, colour in block.faces]
    width, height = layer.get_size()
    for face, colour in faces if block.moving else [(block.outline, [0, 0, 0, 0])]:
        corners = np.floor((face - corner) * zoom).tolist()
        is_inside = all(0 <= x < width and 0 <= y < height for x, y in corners) and len(corners) > 2
        pygame.draw.polygon(layer, colour, corners if is_inside else _cropped(corners, (width, height)))


def _paint(layer: pygame.Surface, points: Array, shades: list[int]) -> None:
    numbers = iter(points.ravel().tolist())  # flat, as thousands of lists would wake the collector
    pairs, size = zip(numbers, numbers, strict=True), layer.get_size()
    polygons: Iterable[_Polygon] = zip(pairs, pairs, pairs, strict=True)
    if np.abs(points).max() > 2 * max(*size, 500):
        polygons = [_cropped(each, size) for each in polygons]
    deque(map(pygame.draw.polygon, repeat(layer), shades, polygons), maxlen=0)


def rendering(
    clip: pygame.Rect,
    model: PackedMeshes,
    frames: Array,
    axes: Array,
    scale: float,
    origin: Sequence[float],
    alpha: int = 255,
    blocks: Sequence[Block] = (),
    most_smoothed: int = _MOST_SMOOTHED,
) -> Work[Picture]:
    """Below an `alpha` of 255 it is a ghost, through which the background shows, but not its own far side.

    `blocks` come furthest first. Those that move are drawn with it. The rest are on the surface already,
    and rub out what they hide.
    """
    if not len(model.corners):
        return []
    normals = _placed(model.normals, model.frames, axes @ frames[:, :3], shifted=False)
    front = np.flatnonzero(normals[:, 2] > 0)
    if not len(front):
        return []
    yield
    to_pixels = _to_pixels(axes, scale, origin) @ frames
    corners = _placed(model.corners.take(front, axis=0), model.frames[front], to_pixels)
    if not np.isfinite(corners).all():
        return []
    carried = [block.outline for block in blocks if block.moving and len(block.outline)]
    x, y = (np.concatenate([corners[..., i].ravel(), *(each[:, i] for each in carried)]) for i in (0, 1))
    area = _bounds(clip, x, y, (1, 1))
    if not area.w * area.h:
        return []
    yield
    zoom = 2 if area.w * area.h <= most_smoothed else 1 if area.w * area.h <= _MOST_SHARP else 0.5
    size = ceil(area.w * zoom), ceil(area.h * zoom)
    x, y = (np.floor((corners[..., i].T - area.topleft[i]) * zoom, order="C") for i in (0, 1))
    left, right, top, bottom = x.min(axis=0), x.max(axis=0), y.min(axis=0), y.max(axis=0)
    seen = np.flatnonzero((right >= 0) & (bottom >= 0) & (left < size[0]) & (top < size[1]))
    seen = seen[np.argsort((corners[:, 0, 2] + corners[:, 1, 2] + corners[:, 2, 2])[seen])]
    yield
    counts = [len(seen)]  # of the triangles to draw before each block, and after the last
    if blocks:
        places = np.zeros(len(seen), np.intp)
        for start in range(0, len(seen), 4 * _AT_ONCE):
            some = slice(start, start + 4 * _AT_ONCE)
            places[some] = first_hiding(blocks, corners.take(seen[some], axis=0))
            yield
        seen = seen[np.argsort(places, kind="stable")]
        counts = np.bincount(places, minlength=len(blocks) + 1).tolist()
    points, rows = np.stack([x.T, y.T], axis=-1).take(seen, axis=0), front[seen]
    most, layer = 63 if zoom == 2 else 255, pygame.Surface(size, pygame.SRCALPHA)
    yield
    shades = _shades(model.colours.take(rows, axis=0), normals.take(rows, axis=0), alpha, most)
    done, blank = 0, True
    for count, block in zip(counts, [*blocks, None], strict=True):
        for start in range(done, done + count, _AT_ONCE):
            yield
            some = slice(start, min(start + _AT_ONCE, done + count))
            _paint(layer, points[some], shades[some])
        done, blank = done + count, blank and not count and not (block and block.moving)
        if block and not blank:
            _draw_block(layer, block, area.topleft, zoom, most)
    spots = [(outline - area.topleft) * zoom for outline in carried]
    boxes = [np.array([left, top, right, bottom])]
    boxes += [np.append(each.min(axis=0) - 1, each.max(axis=0) + 1)[:, None] for each in spots]
    picture: Picture = []
    for strip in _strips(np.hstack(boxes), layer.get_rect()):
        yield
        part = layer.subsurface(strip)
        if zoom != 1:
            part = _halved(part) if zoom == 2 else pygame.transform.scale_by(part, 2)
        picture.append((part, (area.x + strip.x / zoom, area.y + strip.y / zoom)))
    return picture


def draw_picture(surface: pygame.Surface, picture: Picture) -> None:
    for patch, place in picture:
        surface.blit(patch, place, special_flags=pygame.BLEND_PREMULTIPLIED)


def shadow(
    clip: pygame.Rect,
    model: PackedMeshes,
    frames: Array,
    axes: Array,
    scale: float,
    origin: Sequence[float],
    height: float,
    colour: Colour,
    alpha: int,
    blocks: Sequence[Block] = (),
) -> tuple[pygame.Surface, pygame.Rect] | None:
    """On the plane z = height, from straight above. Specks of the model fall on a grid, which is blurred."""
    if not len(model.specks):
        return None
    flatten = np.diag([1.0, 1.0, 0.0, 1.0])
    flatten[2, 3] = height
    x, y, _ = _placed(model.specks, model.speck_frames, _to_pixels(axes, scale, origin) @ flatten @ frames).T
    if not np.isfinite(x + y).all():
        return None
    wide = max(model.spacing * scale, float(np.ptp(x)) / 300, float(np.ptp(y)) / 300, 1.0)
    tall = max(wide * max(abs(axes[2][2]), 0.1), float(np.ptp(y)) / 300, 1.0)
    area = _bounds(clip, x, y, (4 * wide, 4 * tall))
    if not area.w * area.h:
        return None
    left, top = x.min() - 7 * wide, y.min() - 7 * tall
    columns, rows = ((x - left) / wide).astype(np.intp), ((y - top) / tall).astype(np.intp)
    hit = np.zeros((columns.max() + 8, rows.max() + 8), dtype=np.float32)
    hit[columns, rows] = 1.0
    # The first blur closes the gaps between specks, and the second softens the outline.
    shade = blurred(blurred(np.clip(2.5 * blurred(hit) - 0.25, 0, 1))) * alpha
    size = min(area.w, _SHADOW_PIXELS), min(area.h, _SHADOW_PIXELS)
    shade = resampled(shade, (np.linspace(area.left, area.right, size[0]) - left) / wide - 3.5)
    shade = resampled(shade, (np.linspace(area.top, area.bottom, size[1]) - top) / tall - 3.5)
    layer = pygame.Surface(size, pygame.SRCALPHA)
    layer.fill(colour)
    pygame.surfarray.pixels_alpha(layer)[:] = shade
    layer = layer if size == area.size else pygame.transform.scale(layer, area.size)
    for block in (block for block in blocks if not block.moving):
        _draw_block(layer, block, area.topleft, 1, 255)
    return layer, area
