"""The way out of a collision: a nearby pose in the free configuration space."""

import math
import random
from functools import lru_cache

import numpy as np

from armsim.arrays import Pose
from armsim.world.distances import distance_table
from armsim.world.environment import Environment


@lru_cache(maxsize=8)
def nearest_free(environment: Environment, pose: Pose) -> Pose:
    """The pose itself if it overlaps nothing, or else the nearest clear one that is found."""
    distances, arm, rng = distance_table(environment), environment.arm, random.Random(0)
    if not distances.collision(pose):
        return pose
    single = np.vstack([np.eye(arm.joint_count), -np.eye(arm.joint_count)])
    mixed = np.array([[rng.uniform(-1, 1) for _ in pose] for _ in range(200)])
    for degrees in (1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180):
        tried = pose + np.vstack([single, mixed]) * arm.levers * math.radians(degrees)
        if (
            free := arm.limits.allows(tried)
            & (distances.least(tried, environment.touch) >= environment.touch)
        ).any():
            return tuple(tried[free.argmax()].tolist())
    return pose
