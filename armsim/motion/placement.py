"""Where a drawing goes: in the box that the scene gives, or in the largest one that the arm covers."""

import math
from collections.abc import Sequence

import numpy as np

from armsim.arrays import Array, Mask, Pose
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm

Box = tuple[float, float, float, float]  # left, bottom, right, top
_CELLS = 72
_COMFORT = 0.25  # the least |sin| of the elbow's bend, which keeps a drawing clear of singular poses


def extent(strokes: Sequence[Array]) -> tuple[Array, Array]:
    """The middle of a drawing, and its width and height."""
    points = np.concatenate(strokes)
    low, high = points.min(axis=0), points.max(axis=0)
    return (low + high) / 2, np.maximum(high - low, 1e-9 * max(float((high - low).max()), 1e-9))


def place(strokes: Sequence[Array], box: Box) -> list[Array]:
    """Scale a drawing evenly to fill `box`, and centre it there."""
    middle, size = extent(strokes)
    low, high = np.array(box[:2]), np.array(box[2:])
    scale = ((high - low) / size).min()
    return [(stroke - middle) * scale + (low + high) / 2 for stroke in strokes]


def spare_phis(pose: Pose) -> list[float]:
    """Directions for the last link, the present one first and then ever further from it."""
    return [sum(pose) + math.radians(30 * turn) for turn in sorted(range(-5, 7), key=abs)]


def free_box(arm: Arm, size: Array, pose: Pose, height: float | None) -> Box:
    """A large box with the proportions of `size`, all of which one elbow reaches in comfort."""
    axis = np.linspace(-arm.reach, arm.reach, _CELLS + 1)
    cell, grid = axis[1] - axis[0], np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1).reshape(-1, 2)
    thirds: list[float | None] = [*spare_phis(pose)] if arm.takes_phi else [height]
    tip, best, best_cells = np.array(arm.tip_point(pose)[:2]), None, 0.0
    for third in thirds:
        poses = arm.ik_batch(grid if third is None else np.column_stack([grid, np.full(len(grid), third)]))
        for branch in range(2):  # facing only
            bends = np.broadcast_to(arm.bend(list(poses[:, branch].T)), len(grid))
            usable = np.abs(np.sin(bends)) > _COMFORT
            if isinstance(arm, DHArm):
                usable &= np.hypot(*grid.T) > 0.15 * arm.reach
            cells, middles = _largest(usable.reshape(len(axis), -1) & _unbroken(arm, poses[:, branch]), size)
            if cells > 1.15 * best_cells:  # change φ or elbow only for a real gain
                middles = middles * cell - arm.reach
                best, best_cells = middles[np.linalg.norm(middles - tip, axis=1).argmin()], cells
    if best is None:
        raise InputError(
            "the arm covers no area that a drawing fits in. Give a box, or use an arm with more reach"
        )
    half = 0.95 * size / size.max() * best_cells * cell / 2
    return best[0] - half[0], best[1] - half[1], best[0] + half[0], best[1] + half[1]


def _unbroken(arm: Arm, poses: Array) -> Mask:
    """False along the seam where a limited joint would have to swing round to its other end."""
    limited = [joint for joint, (low, high) in enumerate(arm.limits.ranges) if math.isfinite(high - low)]
    angles = poses.reshape(_CELLS + 1, _CELLS + 1, -1)[..., limited]
    jumps = [np.abs(angles - np.roll(angles, 1, axis)) > math.pi for axis in (0, 1)]
    return np.asarray(~(jumps[0] | jumps[1]).any(axis=-1))


def _largest(usable: Mask, size: Array) -> tuple[int, Array]:
    """The longer side, in cells, of the largest all-usable box, and every middle that it can have."""
    blocked = np.pad((~usable).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    found = 0, np.empty((0, 2))
    for cells in range(2, _CELLS):
        w, h = (np.ceil(size / size.max() * cells).astype(int) + 1).tolist()
        corners = np.argwhere(blocked[w:, h:] - blocked[:-w, h:] - blocked[w:, :-h] + blocked[:-w, :-h] == 0)
        if not len(corners):
            break
        found = cells, corners + np.array([w - 1, h - 1]) / 2
    return found
