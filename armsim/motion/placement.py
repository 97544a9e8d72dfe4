"""Where a drawing goes: in the box that the scene gives, or in the largest one that the arm covers."""

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from armsim.arrays import Array, Mask, Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.ik.targets import Aim, fixed_phi, is_fixed

Rectangle = tuple[float, float, float, float]  # left, bottom, right, top
_CELLS, _SEARCHED_CELLS = 72, 32
_COMFORT = 0.25  # the least |sin| of the elbow's bend, which keeps a drawing clear of singular poses


def extent(strokes: Sequence[Array]) -> tuple[Array, Array]:
    """The middle of a drawing, and its width and height."""
    points = np.concatenate(strokes)
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, np.maximum(high - low, 1e-9 * max(float((high - low).max()), 1e-9))


def place(strokes: Sequence[Array], box: Rectangle) -> list[Array]:
    """Scale a drawing evenly to fill `box`, and centre it there."""
    middle, size = extent(strokes)
    low, high = np.array(box[:2]), np.array(box[2:])
    scale = ((high - low) / size).min()
    return [(stroke - middle) * scale + (low + high) / 2 for stroke in strokes]


def spare_phis(phi: float) -> list[float]:
    """Directions for the tool, that one first and then ever further from it."""
    return [phi + math.radians(30 * turn) for turn in sorted(range(-5, 7), key=abs)]


def free_box(arm: Arm, size: Array, pose: Pose, height: float | None, aim: Aim = None) -> Rectangle:
    """A large box with the proportions of `size`, all of which one branch reaches in comfort.

    Where there is none, it is a box round the tip, in which the drawing can be shown not to fit.
    """
    cells_across = _CELLS if arm.formulas_for(aim) else _SEARCHED_CELLS
    corner = arm.points(pose)[0, :2] - arm.reach
    cell, tip = 2 * arm.reach / cells_across, np.array(arm.tip_point(pose)[:2])
    grid = corner + cell * np.indices([cells_across + 1] * 2).reshape(2, -1).T
    if height is not None:
        grid = np.column_stack([grid, np.full(len(grid), height)])
    best, best_cells = tip, 0.0
    for usable in (
        _branches(arm, grid, pose, aim) if arm.formulas_for(aim) else _flood_fill(arm, grid, pose, aim)
    ):
        cells, middles = _largest(usable, size)
        if cells > 1.15 * best_cells:  # change φ or elbow only for a real gain
            middles = corner + middles * cell
            best, best_cells = middles[np.linalg.norm(middles - tip, axis=1).argmin()], cells
    half = 0.95 * size / size.max() * (best_cells * cell or arm.reach / 2) / 2
    return best[0] - half[0], best[1] - half[1], best[0] + half[0], best[1] + half[1]


def _branches(arm: Arm, grid: Array, pose: Pose, aim: Aim) -> Iterator[Mask]:
    form, phi = arm.formulas_for(aim), fixed_phi(aim)
    assert form is not None
    phis = [phi] if phi is not None or not form.takes_phi else spare_phis(float(form.phis(np.array(pose))))
    for phi in phis:
        poses = arm.ik_batch(grid if phi is None else np.column_stack([grid, np.full(len(grid), phi)]))
        for branch in range(2):  # facing only
            usable = np.abs(np.sin(np.broadcast_to(arm.bend(list(poses[:, branch].T)), len(grid)))) > _COMFORT
            if arm.shape:
                usable &= np.hypot(*(grid[:, :2] - arm.shape.axis).T) > 0.15 * arm.reach
            yield usable.reshape(_CELLS + 1, -1) & _unbroken(arm, poses[:, branch])


def _flood_fill(arm: Arm, grid: Array, pose: Pose, aim: Aim) -> Iterator[Mask]:
    """Spreading from the tip, the cells that the arm gets to from a neighbour with little movement."""
    side, base = _SEARCHED_CELLS + 1, arm.points(pose)[0]
    for held in arm.search.aims_to_keep(pose) if not is_fixed(aim) else [aim]:
        usable = np.zeros(side * side, bool)
        tried = np.linalg.norm((grid - base)[:, :2], axis=1) < 0.2 * arm.reach
        nearest = np.linalg.norm(grid - arm.tip_point(pose), axis=1).argsort(kind="stable")
        for first in nearest[~tried[nearest]][:40:4].tolist():
            found = arm.search.find(tuple(grid[first].tolist()), held, pose) if not usable.any() else []
            queue = deque([(first, found[0])] if found else [])
            while queue:
                index, near = queue.popleft()
                if tried[index]:
                    continue
                reached, there = arm.search.local(tuple(grid[index].tolist()), held, near)
                tried[index], usable[index] = True, reached and arm.distance(there, near) < 0.6
                neighbours = (index - side, index + side, index - 1, index + 1) if usable[index] else ()
                queue += [(other, there) for other in neighbours if 0 <= other < len(grid)]
        yield usable.reshape(side, side)
        if usable.sum() > 30:
            return


def _unbroken(arm: Arm, poses: Array) -> Mask:
    """False along the seam where a limited joint would have to swing round to its other end."""
    limited = [joint for joint, (low, high) in enumerate(arm.limits.ranges) if math.isfinite(high - low)]
    angles = poses.reshape(_CELLS + 1, _CELLS + 1, -1)[..., limited]
    jumps = [np.abs(angles - np.roll(angles, 1, axis)) > math.pi for axis in (0, 1)]
    return np.asarray(~(jumps[0] | jumps[1]).any(axis=-1))


def _largest(usable: Mask, size: Array) -> tuple[int, Array]:
    """The longer side, in cells, of the largest all-usable box, and every middle that it can have.

    A summed-area table (Crow 1984) counts the blocked cells in each box.
    """
    summed_area = np.pad((~usable).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    found = 0, np.empty((0, 2))
    for cells in range(2, len(usable) - 1):
        w, h = (np.ceil(size / size.max() * cells).astype(int) + 1).tolist()
        corners = np.argwhere(
            summed_area[w:, h:] - summed_area[:-w, h:] - summed_area[w:, :-h] + summed_area[:-w, :-h] == 0
        )
        if not len(corners):
            break
        found = cells, corners + np.array([w - 1, h - 1]) / 2
    return found
