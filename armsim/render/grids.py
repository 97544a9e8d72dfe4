"""Filters for grids of values."""

import numpy as np

from armsim.arrays import Array

_CLOSING, _BORDER = 4, 11  # cells


def blurred(grid: Array) -> Array:
    """By a binomial kernel, which loses one cell at each edge."""
    rows = grid[:-2] + 2 * grid[1:-1] + grid[2:]
    return (rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:]) / 16


def resampled(grid: Array, at: Array) -> Array:
    """Its rows at fractional places, as columns."""
    before = np.clip(at.astype(np.intp), 0, len(grid) - 2)
    share = np.clip(at - before, 0, 1).astype(grid.dtype)[:, None]
    rows: Array = grid.take(before, axis=0) + np.diff(grid, axis=0).take(before, axis=0) * share
    return rows.T


def _spread(grid: Array, pick: np.ufunc, rounds: int) -> Array:
    """Dilation or erosion, by a cross and a square in turn, which is nearly by a disc."""
    for turn in range(rounds):
        rows = pick(pick(np.roll(grid, 1, 0), np.roll(grid, -1, 0)), grid)
        source = rows if turn % 2 else grid
        grid = pick(pick(np.roll(source, 1, 1), np.roll(source, -1, 1)), rows)
    return grid


def coverage(points: Array, cell: float) -> tuple[Array, Array]:
    """A grid that passes 0.5 inside a cloud of (N, 2) points, and the place of its first cell.

    The gaps between points are filled by morphological closing.
    """
    corner = np.array([values.min() for values in points.T]) - _BORDER * cell
    columns, rows = (
        ((values - least) / cell + 0.5).astype(np.intp)
        for values, least in zip(points.T, corner, strict=True)
    )
    grid = np.zeros((columns.max() + _BORDER, rows.max() + _BORDER), np.float32)
    grid[columns, rows] = 1.0
    closed = _spread(_spread(grid, np.maximum, _CLOSING), np.minimum, _CLOSING)
    smooth = blurred(blurred(blurred(blurred(closed))))
    # A region that is only a line would blur away.
    return smooth / max(float(smooth.max()), 0.2), corner + 4 * cell
