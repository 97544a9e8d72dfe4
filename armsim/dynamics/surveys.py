"""Looking through an arm's poses for the worst case, with work that hardly grows with its joints."""

import math
import random
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from armsim.arrays import Array
from armsim.kinematics.arm import Arm
from armsim.kinematics.limits import wrap_all

_SETTINGS = 8  # of each joint: 45° apart, or evenly along a slide
_MOST_POSES = 512
_STRIDES = 0.5 ** np.arange(1, 15)  # of a joint's span, in a climb
_MOST_CLIMBS = 40


@lru_cache(maxsize=8)
def survey_poses(arm: Arm) -> Array:
    """Poses of all kinds, limits aside. They take in the stretched arm and the folded one."""
    count = arm.joint_count
    if _SETTINGS**count <= _MOST_POSES:
        return _at(arm, np.indices([_SETTINGS] * count, np.float64).reshape(count, -1).T)
    rng = random.Random(0)
    poses = _at(arm, np.array([rng.choices(range(_SETTINGS), k=count) for _ in range(_MOST_POSES)]))
    # Chance seldom stretches a long arm, so it is stretched joint by joint, and then held every way.
    joints, settings = np.arange(count), _at(arm, np.tile(np.arange(_SETTINGS)[:, None], count))
    stretched = settings[0]
    for joint in joints[::-1].tolist():
        tried = np.where(joints == joint, settings, stretched)
        points = arm.points(tried)
        place = arm.chain.path.index(arm.chain.driven[joint])
        spread = np.linalg.norm(points[:, place + 1 :] - points[:, max(place - 1, 0), None], axis=-1).sum(
            axis=1
        )
        stretched = tried[spread.round(9).argmax()]
    ends = [np.where(joints > joint, stretched, poses[: 2 * _SETTINGS]) for joint in joints]
    held = [np.where(joints == joint, settings, stretched) for joint in joints]
    return np.vstack([poses, *ends, *held])


def _at(arm: Arm, settings: Array) -> Array:
    lows, highs = np.array(arm.spans).T
    offsets = [arm.chain.joints[index].offset for index in arm.chain.driven]
    turned = settings * (math.tau / _SETTINGS) - offsets
    return np.where(arm.sliding, lows + (highs - lows) * settings / (_SETTINGS - 1), turned)


def greatest(arm: Arm, measure: Callable[[Array], Array]) -> Array:
    """The most that each result of `measure`, (..., n) -> (..., k), gets to within the limits.

    A pattern search from the best few surveyed poses: along one joint, or two neighbours the opposite way.
    """
    (lows, highs), limits, count = np.array(arm.spans).T, arm.limits, arm.joint_count

    def inside(poses: Array) -> Array:
        return limits.squeeze(np.where(arm.sliding, np.clip(poses, lows, highs), poses))

    surveyed = survey_poses(arm)
    spread = lows + (highs - lows) * (wrap_all(surveyed) / math.tau + 0.5)
    poses = inside(np.vstack([surveyed, spread]))
    values = measure(poses)
    results = np.arange(values.shape[1])
    best = poses[
        np.argsort(-values, axis=0, kind="stable")[[0, 2, 8] if len(poses) > 8 else [0]]
    ]  # (starts, k, n)
    ways = np.vstack([np.eye(count), (np.eye(count) - np.eye(count, k=1))[:-1]]) * np.minimum(
        highs - lows, math.pi * arm.levers
    )
    steps = np.vstack([np.zeros(count), *(sign * stride * ways for stride in _STRIDES for sign in (1, -1))])
    heights = np.full(len(results), -math.inf)
    for _ in range(_MOST_CLIMBS):
        tried = inside(best[:, :, None] + steps)
        found = measure(tried)[:, results, :, results].swapaxes(0, 1)  # (starts, k, steps)
        best = np.take_along_axis(tried, found.argmax(axis=2)[:, :, None, None], axis=2)[:, :, 0]
        before, heights = heights, found.max(axis=(0, 2))
        if (heights - before <= 1e-8 * np.abs(heights).max()).all():
            break
    return np.asarray(heights)
