"""Any URDF's arm on a floor, among four random boxes."""

from dataclasses import replace

import numpy as np

import armsim
from armsim.world.distances import distance_table
from armsim.world.world import Obstacle, World


def cell(urdf, seed):
    """Its one step is a move whose straight way is blocked. A way round is likely, but not proved."""
    bare, chance = armsim.load_scene(urdf), np.random.default_rng(seed)
    arm = bare.arm
    while True:
        turns, away = chance.uniform(-2, 2, 4), chance.uniform(0.35, 0.7, 4)
        centres = np.column_stack([away * np.cos(turns), away * np.sin(turns), chance.uniform(0.05, 0.6, 4)])
        halves = chance.uniform(0.04, 0.12, (4, 3))
        boxes = (arm.reach * np.hstack([centres - halves, centres + halves])).tolist()
        scene = replace(bare, world=World(0.0, obstacles=tuple(Obstacle(box=tuple(box)) for box in boxes)))
        distances = distance_table(scene.environment)
        poses = chance.uniform(*np.transpose(arm.spans), (100, arm.joint_count))
        poses = poses[distances.least(poses) > scene.environment.clearance]
        for start, goal in zip(poses[::2].tolist(), poses[1::2].tolist(), strict=False):
            if distances.least(np.linspace(start, goal, 50)).min() < 0:
                return replace(scene, given_start=tuple(start), steps=(armsim.MoveJoints(tuple(goal)),))
