"""Random planar worlds in which a flood fill proves a route. The geometry is shapely's, and not armsim's."""

from typing import NamedTuple

import numpy as np
import shapely

import armsim
from tests.simulation.scenes import scene_of

RADIUS, CLEARANCE = 0.02, 0.01  # of an arm whose reach is 1
_CELLS = {2: 120, 3: 48}  # to a turn
_PIXELS = 101


class Maze(NamedTuple):
    lengths: np.ndarray
    obstacles: list
    start: np.ndarray
    goal: np.ndarray

    def scene(self, *steps):
        steps = steps or [{"joints": np.degrees(self.goal).tolist()}]
        links = [{"length": length, "radius": RADIUS} for length in self.lengths.tolist()]
        start = np.degrees(self.start).tolist()
        return scene_of(links, *steps, start=start, world={"obstacles": self.obstacles})

    def gaps(self, poses):
        return gaps(self.lengths, self.obstacles, poses) - RADIUS

    def least_simulated_gap(self):
        """−inf if the arm does not arrive."""
        result = armsim.run(self.scene(), rate=1000)
        arrived = result.ok and np.allclose(np.cos(result.joints[-1] - self.goal), 1)
        return self.gaps(result.joints).min() if arrived else -np.inf


def joints_of(lengths, poses):
    turns = np.cumsum(poses, axis=-1)
    links = np.stack([np.cos(turns), np.sin(turns)], axis=-1) * np.reshape(lengths, (-1, 1))
    return np.concatenate([np.zeros_like(links[..., :1, :]), np.cumsum(links, axis=-2)], axis=-2)


def _distances(obstacles, shapes):
    def distance(obstacle):
        if "circle" in obstacle:
            return shapely.distance(shapes, shapely.Point(obstacle["circle"])) - obstacle["radius"]
        solid = shapely.box(*obstacle["box"]) if "box" in obstacle else shapely.Polygon(obstacle["polygon"])
        return shapely.distance(shapes, solid)

    return np.min([distance(obstacle) for obstacle in obstacles], axis=0)


def gaps(lengths, obstacles, poses):
    """From the arm's centre line to the nearest obstacle."""
    return _distances(obstacles, shapely.linestrings(joints_of(lengths, poses)))


def random_obstacle(chance):
    turn, size = chance.uniform(0, 2 * np.pi), chance.uniform(0.04, 0.2)
    centre = chance.uniform(0.3 + size, 1.0) * np.array([np.cos(turn), np.sin(turn)])
    kind = chance.integers(3)
    if kind == 0:
        return {"circle": centre.tolist(), "radius": size}
    if kind == 1:
        half = size * chance.permutation([1.0, chance.uniform(0.01, 1)])
        return {"box": [*(centre - half).tolist(), *(centre + half).tolist()]}
    turns = np.linspace(0, 2 * np.pi, 7, endpoint=False) + turn
    spokes = size * chance.uniform(0.3, 1.2, (7, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    return {"polygon": (centre + spokes).tolist()}


def _free_cells(lengths, obstacles, cells):
    """Roughly, from a map of distances. A route through them is then checked exactly."""
    axis = np.linspace(-1, 1, _PIXELS)
    field = _distances(obstacles, shapely.points(*np.meshgrid(axis, axis, indexing="ij")))
    open_ground = field > RADIUS + CLEARANCE + 0.01
    free, joint, turn = np.array(True), np.zeros(2), np.array(0.0)
    for length in lengths.tolist():
        turn = turn[..., None] + np.arange(cells) * 2 * np.pi / cells
        link = length * np.stack([np.cos(turn), np.sin(turn)], axis=-1)
        free, joint = free[..., None], joint[..., None, :]
        for share in np.linspace(0, 1, int(length / 0.04) + 2)[1:].tolist():
            pixel = np.rint((joint + share * link + 1) * (_PIXELS - 1) / 2).astype(int)
            free = free & open_ground[pixel[..., 0], pixel[..., 1]]
        joint = joint + link
    return free


def _flood(free, start, moves):
    """How many cells each is from the start, or −1."""
    steps, front, count = np.full(free.shape, -1), np.array([start]), 0
    while len(front):
        steps[tuple(front.T)], count = count, count + 1
        beside = (front[:, None] + moves).reshape(-1, free.ndim)
        near = np.unique(np.ravel_multi_index(beside.T, free.shape, "wrap"))
        front = np.column_stack(np.unravel_index(near[free.flat[near] & (steps.flat[near] < 0)], free.shape))
    return steps


def _wrapped(angles):
    return (angles + np.pi) % (2 * np.pi) - np.pi


def maze(seed):
    """The straight move is blocked, and a way round exists that keeps the clearance."""
    chance, count = np.random.default_rng(seed), 2 + seed % 2
    cells, moves = _CELLS[count], np.vstack([np.eye(count, dtype=int), -np.eye(count, dtype=int)])
    while True:
        lengths = chance.uniform(0.5, 1, count)
        lengths /= lengths.sum()
        obstacles = [random_obstacle(chance) for _ in range(chance.integers(2, 8))]
        free = _free_cells(lengths, obstacles, cells)
        if not free.any():
            continue
        steps = _flood(free, chance.choice(np.argwhere(free)), moves)
        for goal in chance.choice(np.argwhere(steps >= 0), 4):
            way = [goal]
            while left := steps[tuple(way[-1] % cells)]:
                way.append(next(c for c in way[-1] + moves if steps[tuple(c % cells)] == left - 1))
            corners = np.array(way[::-1]) * 2 * np.pi / cells
            start, end = _wrapped(corners[[0, -1]])
            found = Maze(lengths, obstacles, start, end)
            blocked = found.gaps(np.linspace(start, start + _wrapped(end - start), 100)).min() < 0
            if blocked and found.gaps(np.linspace(corners[:-1], corners[1:], 12)).min() > CLEARANCE:
                return found
