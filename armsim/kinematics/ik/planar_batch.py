"""The planar closed form for many targets at once."""

import numpy as np

from armsim.arrays import Array, Mask
from armsim.kinematics.ik.planar_chain import PlanarChain
from armsim.kinematics.ik.two_link import two_link_batch
from armsim.kinematics.limits import SLACK, wrap_all

_CHUNK = 4096  # targets at a time, so that the temporary arrays stay in the processor's cache


def planar_batch(solver: PlanarChain, targets: Array) -> Array:
    """(N, 2) or (N, 3) targets -> (N, 2, n): elbow down, then elbow up; NaN where there is none."""
    count = len(solver.lengths)
    any_phi = count == 3 and targets.shape[1] == 2
    if any_phi:
        targets = np.column_stack([targets, np.zeros(len(targets))])
    poses = np.empty((len(targets), 2, count))
    for start in range(0, len(targets), _CHUNK):
        _closed_form(solver, targets[start : start + _CHUNK], poses[start : start + _CHUNK])
    doubtful = np.zeros((len(targets), 2), bool) if solver.limits.free else _limit(solver, targets, poses)
    if any_phi:  # where φ = 0 only comes close, another φ may be exact
        exact = _misses(solver, targets, poses) <= 1e-9 * solver.outer
        doubtful = ~exact & np.isfinite(targets).all(axis=1, keepdims=True)
    for row, side in np.argwhere(doubtful).tolist() if doubtful.any() else ():
        x, y, *rest = targets[row].tolist()
        phi = rest[0] if rest and not any_phi else None
        found = solver.solutions(x, y, phi, (0.0,) * count, "up" if side else "down")
        poses[row, side] = found[0] if found else np.nan
    return poses


def _misses(solver: PlanarChain, targets: Array, poses: Array) -> Array:
    tips = np.exp(1j * poses.cumsum(axis=-1)) @ solver.lengths
    return np.asarray(np.abs(tips - (targets[:, :1] + 1j * targets[:, 1:2])))


def _closed_form(solver: PlanarChain, targets: Array, out: Array) -> None:
    x, y, lengths = targets[:, 0], targets[:, 1], solver.lengths
    if len(lengths) == 1:
        reached = np.abs(np.hypot(x, y) - lengths[0]) <= solver.tolerance
        out[:] = np.where(reached, wrap_all(np.arctan2(y, x)), np.nan)[:, None, None]
        return
    if len(lengths) == 3:
        phi = np.ascontiguousarray(targets[:, 2])
        x, y = x - lengths[2] * np.cos(phi), y - lengths[2] * np.sin(phi)
    aim, beta, bend = two_link_batch(lengths[0], lengths[1], x, y, solver.tolerance)
    for side, (shoulder, elbow) in enumerate(((aim - beta, bend), (aim + beta, -bend))):
        out[:, side, 0], out[:, side, 1] = wrap_all(shoulder), elbow
        if len(lengths) == 3:
            out[:, side, 2] = wrap_all(phi - shoulder - elbow)


def _limit(solver: PlanarChain, targets: Array, poses: Array) -> Mask:
    """Blank the poses outside the limits. Returns the near misses, which deserve the exact solver."""
    squeezed = solver.limits.squeeze(poses)
    moved = np.abs(wrap_all(squeezed - poses)).max(axis=-1) > SLACK
    doubtful = _misses(solver, targets, squeezed) < 10 * solver.tolerance
    if len(solver.lengths) > 1:
        doubtful |= np.abs(np.sin(poses[..., 1])) < 1e-6  # a folded arm's shoulder may be free
    poses[:] = np.where(moved[..., None], np.nan, squeezed)
    return np.asarray(moved & doubtful)
