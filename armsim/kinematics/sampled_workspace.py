"""The region that any arm in space reaches within its limits, by Monte Carlo sampling."""

import math
from functools import lru_cache

import numpy as np

from armsim.arrays import Array
from armsim.kinematics.arm import Arm

_SAMPLES = 60_000
_SLAB = 0.012  # of the reach: how far to either side of a cut a sample may lie
_MOST_SWEPT = 60_000
_RAYS = 120


def turntable_of(arm: Arm) -> tuple[Array, float] | None:
    """If the first joint turns the arm about the upright: its axis's x and y, and +1 if that points up."""
    first = arm.chain.path[0]
    frame, joint = arm.joint_frames(arm.zero_pose)[first], arm.chain.joints[first]
    upwards = float(frame[2, :3] @ joint.axis)
    if joint.slides or arm.chain.driven[0] != first or abs(upwards) < 0.9999:
        return None
    return frame[:2, 3], math.copysign(1.0, upwards)


class SampledWorkspace:
    """Cuts through it are clouds of points. A turntable's sweep is added exactly, which makes them denser."""

    def __init__(self, arm: Arm) -> None:
        turntable, (lows, highs) = turntable_of(arm), np.transpose(arm.spans)
        shares = np.random.default_rng(0).uniform(
            -0.08, 1.08, (_SAMPLES * (1 if turntable else 4), len(lows))
        )
        poses = lows + shares.clip(0, 1) * (highs - lows)  # some at their limits, which bound the region
        poses = poses if arm.limits.apart else arm.limits.squeeze(poses)
        tips = arm.tip(poses)
        self.axis = turntable[0] if turntable else np.array(arm.chain.base.translation[:2])
        self._slab, self._heights = _SLAB * arm.reach, tips[:, 2].copy()
        self._places = (tips[:, :2] - self.axis) @ (1, 1j)
        self._sweep: tuple[float, float] | None = None  # its middle, and how far it goes either way
        if turntable:
            self._places *= np.exp(-1j * turntable[1] * poses[:, 0])
            self._sweep = turntable[1] * (lows[0] + highs[0]) / 2, (highs[0] - lows[0]) / 2
        self._radii = np.abs(self._places)

    def level_cut(self, height: float) -> Array:
        """(N, 2): x and y of the places reached at that height."""
        places = self._places[np.abs(self._heights - height) < self._slab]
        if self._sweep and len(places):
            middle, half = self._sweep
            count = min(max(_MOST_SWEPT // len(places), 1), 400)
            shares = (np.arange(count) + np.linspace(0, 1, len(places))[:, None]) / count
            places = (places[:, None] * np.exp(1j * (middle + half * (2 * shares - 1)))).ravel()
        return np.asarray(np.column_stack([places.real, places.imag]) + self.axis)

    def upright_cut(self, yaw: float) -> Array:
        """(N, 2): reach and height of those in the upright plane through the axis that faces that way."""
        if not self._sweep:
            turned = self._places * np.exp(-1j * yaw)
            near = np.abs(turned.imag) < self._slab
            return np.column_stack([turned.real[near], self._heights[near]])
        middle, half = self._sweep
        ahead = (self._places * np.exp(1j * (middle - yaw))).real
        least = self._radii * math.cos(min(half, math.pi)) - 1e-9
        reaches = [side * self._radii[side * ahead >= least] for side in (1, -1)]
        heights = [self._heights[side * ahead >= least] for side in (1, -1)]
        return np.column_stack([np.concatenate(reaches), np.concatenate(heights)])

    def heights_over(self, x: float, y: float) -> Array:
        """Of the places reached on the upright line through that point."""
        x, y = x - self.axis[0], y - self.axis[1]
        reaches, heights = self.upright_cut(math.atan2(y, x)).T
        return np.asarray(heights[np.abs(reaches - math.hypot(x, y)) < self._slab])

    def level_outline(self, height: float) -> Array:
        """(k, 2): a polygon that has the nearest and the furthest of a `level_cut` on each bearing."""
        places = (self.level_cut(height) - self.axis) @ (1, 1j)
        rays, radii = (np.angle(places) * _RAYS / math.tau).round().astype(np.intp) % _RAYS, np.abs(places)
        outer, inner = np.zeros(_RAYS), np.full(_RAYS, np.inf)
        np.maximum.at(outer, rays, radii)
        np.minimum.at(inner, rays, radii)
        # Each bearing takes the best of its neighbours' samples too, and then their mean, to even out chance.
        around, is_reached = (np.arange(_RAYS + 1)[:, None] + np.arange(-2, 3)) % _RAYS, outer > 0
        ways = np.exp(1j * math.tau * np.arange(_RAYS + 1) / _RAYS) * np.append(is_reached, is_reached[0])
        edges = [
            np.nan_to_num(best, posinf=0.0)[around].mean(axis=1) * ways
            for best in (outer[around].max(axis=1), inner[around].min(axis=1))
        ]
        corners = np.concatenate([edges[0], edges[1][::-1]])
        return np.asarray(np.column_stack([corners.real, corners.imag]) + self.axis)


sampled_workspace = lru_cache(maxsize=2)(SampledWorkspace)
