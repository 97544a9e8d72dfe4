"""A six-joint arm on a floor, among ten random boxes."""

import numpy as np

from armsim.world.distances import distance_table
from tests.kinematics.tables import UR5
from tests.simulation.scenes import scene_of

LINKS = [
    {"dh": {"a": a, "alpha": float(np.degrees(alpha)), "d": d}, "radius": 0.04, "limits": [-180, 180]}
    for a, alpha, d, _ in UR5.rows
]
UPRIGHT = [0, -90, 0, -90, 0, 0]


def workshop(seed):
    """Its one step is a move whose straight way is blocked. A way round is likely, but not proved."""
    chance = np.random.default_rng(seed)
    while True:
        turns, away = chance.uniform(0, 2 * np.pi, 10), chance.uniform(0.4, 0.85, 10)
        centres = np.column_stack([away * np.cos(turns), away * np.sin(turns), chance.uniform(0.05, 0.8, 10)])
        halves = chance.uniform(0.04, 0.14, (10, 3))
        boxes = [{"box": box} for box in np.hstack([centres - halves, centres + halves]).tolist()]
        world = {"floor": 0, "obstacles": boxes}
        gaps = distance_table(scene_of(LINKS, world=world, start=UPRIGHT).environment)
        poses = chance.uniform(-np.pi, np.pi, (200, 6))
        poses = poses[gaps.least(poses) > 0.02]
        for start, goal in zip(poses[::2], poses[1::2], strict=False):
            if gaps.least(np.linspace(start, goal, 100)).min() < 0:
                step = {"joints": np.degrees(goal).tolist()}
                return scene_of(LINKS, step, start=np.degrees(start).tolist(), world=world)
