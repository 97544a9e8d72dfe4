"""RRT-Connect (Kuffner and LaValle 2000): two trees in joint space that grow towards each other.

numpy is quick only on many poses at once, so each round tries a whole batch of branches.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from armsim.arrays import Array
from armsim.motion.motion_validator import MotionValidator

_FIRST_BATCH, _LARGEST_BATCH = 12, 48
_SHORTEST, _LONGEST = 0.1, 4.0  # rad. Short steps get into narrow places, and long ones cross the open.
_NEAREST_WORK = 2e-9
_CONSTRAINED = 0.8  # rad
_CONNECTING = 3  # more steps that are taken to meet the other tree
_ROOT = -1


class _Tree:
    def __init__(self, roots: Array, validator: MotionValidator) -> None:
        self.poses, self.parents, self.validator = roots, [_ROOT] * len(roots), validator
        self._embeddings = self._embedded(roots)

    def _embedded(self, poses: Array) -> Array:
        """Where straight distance stands for nearness: a joint that turns for ever goes on a circle."""
        endless, weights = self.validator.endless, _weights(self.validator)
        parts = (np.where(endless, np.cos(poses), poses), np.where(endless, np.sin(poses), 0.0))
        return np.hstack([part * weights for part in parts])

    def nearest(self, poses: Array) -> NDArray[np.intp]:
        self.validator.work += len(self.poses) * len(poses) * _NEAREST_WORK
        lengths = np.einsum("ij,ij->i", self._embeddings, self._embeddings)
        return np.asarray((lengths - 2 * self._embedded(poses) @ self._embeddings.T).argmin(axis=1))

    def extend(self, targets: Array, step_sizes: Array | float) -> tuple[Array, Array]:
        """Branch towards each target. Returns the targets that it got to, and the nodes there."""
        parents = self.nearest(targets)
        starts = self.poses[parents]
        steps = self.validator.apart(starts, targets)
        lengths = np.linalg.norm(steps / self.validator.arm.levers, axis=1)
        tried = np.minimum(step_sizes / np.maximum(lengths, 1e-12), 1.0)
        if upright := self.validator.upright:  # short steps, each projected back onto the constraint
            tried = np.minimum(tried, _CONSTRAINED / np.maximum(lengths, 1e-12))
            ends = starts + steps * tried[:, None]
            steps = np.where(tried[:, None] < 1, (upright.project(ends) - starts) / tried[:, None], steps)
        fractions = tried * self.validator.clear_fractions(starts, starts + steps * tried[:, None])
        added = starts + steps * fractions[:, None]
        kept = np.flatnonzero((fractions > 0) & self.validator.arm.limits.allows(added))
        nodes = len(self.poses) + np.arange(len(kept))
        self.poses = np.vstack([self.poses, added[kept]])
        self._embeddings = np.vstack([self._embeddings, self._embedded(added[kept])])
        self.parents += parents[kept].tolist()
        return kept[fractions[kept] == 1], nodes[fractions[kept] == 1]

    def path_to_root(self, node: int) -> Array:
        nodes = [node]
        while self.parents[nodes[-1]] != _ROOT:
            nodes.append(self.parents[nodes[-1]])
        return self.poses[nodes]


def _weights(validator: MotionValidator) -> Array:
    """A joint counts for more, the further it moves the arm."""
    arm = validator.arm
    return np.asarray(
        np.sqrt(np.maximum(validator.distances.motion_bounds.max(axis=1) * arm.levers / arm.reach, 0.02))
        / arm.levers
    )


def _samples(tree: _Tree, rng: "np.random.Generator", count: int) -> Array:
    """Anywhere; or, to feel a way along narrow places, near one of the tree's own nodes."""
    arm = tree.validator.arm
    lows, highs = np.array(arm.limits.ranges).T
    lows, highs = np.where(
        np.isfinite(highs - lows) & ~np.array(arm.sliding), [lows, highs], np.array(arm.spans).T
    )
    anywhere = rng.uniform(lows, highs, (count, arm.joint_count))
    outermost = tree.poses[tree.nearest(anywhere)]
    nearby = outermost + rng.normal(size=anywhere.shape) * arm.levers * 0.6 ** rng.uniform(0, 6, (count, 1))
    nearby = np.where(tree.validator.endless, nearby, np.clip(nearby, lows, highs))
    return np.where(np.arange(count)[:, None] % 3 == 2, nearby, anywhere)


def rrt_connect(
    validator: MotionValidator, start: Array, goals: Array, budget: float
) -> Generator[None, None, Array | None]:
    """The corners of a clear way to a goal, or None once `budget` is spent. It yields between rounds."""
    rng = np.random.default_rng(0)
    outward, inward = trees = _Tree(start[None], validator), _Tree(goals, validator)
    rounds = 0
    while validator.work < budget:
        # A tree that is shut in stays small, and needs most of the tries.
        by_size = sorted(trees, key=lambda tree: len(tree.poses))
        grown, other = by_size if rounds % 4 else by_size[::-1]
        count, known = min(_FIRST_BATCH + 4 * rounds, _LARGEST_BATCH), len(grown.poses)
        samples = _samples(grown, rng, count)
        grown.extend(
            validator.upright.project(samples) if validator.upright else samples,
            np.exp(rng.uniform(np.log(_SHORTEST), np.log(_LONGEST), count)),
        )
        rounds += 1
        yield
        if len(grown.poses) == known:
            continue
        reached, nodes = other.extend(grown.poses[known:], np.inf)
        for _ in range(_CONNECTING if validator.upright else 0):  # there, a step is short
            if not len(reached):
                reached, nodes = other.extend(grown.poses[known:], np.inf)
                yield
        paths = []
        for new, node in zip(reached.tolist(), nodes.tolist(), strict=True):
            halves = {grown: grown.path_to_root(known + new), other: other.path_to_root(node)}
            path = np.vstack([halves[outward][::-1], halves[inward][1:]])
            paths.append(np.vstack([start, start + validator.apart(path[:-1], path[1:]).cumsum(axis=0)]))
        if paths:
            return min(paths, key=lambda path: length_of(path, validator))
        yield
    return None


def length_of(corners: Array, validator: MotionValidator) -> float:
    """A path's length in joint space, in radians. A slide counts in reaches."""
    return float(np.linalg.norm(np.diff(corners, axis=0) / validator.arm.levers, axis=1).sum())
