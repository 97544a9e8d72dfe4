"""An arm with mass, and what it takes to hold or move it."""

import math
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from armsim.arrays import Array, Shared
from armsim.dynamics.equations import Link, Terms, planar_terms, turntable_terms
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.dh import DHArm
from armsim.kinematics.planar import PlanarArm


@dataclass(frozen=True)
class Body(Shared):
    arm: Arm
    links: tuple[Link, ...]
    payload: float
    gravity: float

    def terms(self, maths: ModuleType) -> Terms:
        if isinstance(self.arm, PlanarArm):
            return planar_terms(self.arm.lengths, self.links, self.payload, self.gravity, maths)
        if isinstance(self.arm, DHArm):
            return turntable_terms(self.arm.turntable.shape, self.links, self.payload, self.gravity, maths)
        raise InputError(f"{self.arm!r} has no equations of motion.")

    @cached_property
    def _batch_terms(self) -> Terms:
        return self.terms(np)

    @cached_property
    def max_torques(self) -> Array:
        return np.array([link.max_torque for link in self.links])

    @cached_property
    def max_speeds(self) -> Array:
        return np.array([link.max_speed for link in self.links])

    def _columns(self, values: Array | None) -> list[Any]:
        present = [] if values is None else [values[..., joint] for joint in range(len(self.links))]
        return [*present, 0.0, 0.0, 0.0][:3]

    def torques(self, q: Array, speeds: Array | None = None, accelerations: Array | None = None) -> Array:
        """Inverse dynamics over (..., n) arrays. With `q` alone, the torques that hold the arm still."""
        m11, m12, m13, m22, m23, m33, *needed = self._batch_terms(*self._columns(q), *self._columns(speeds))
        if accelerations is not None:
            a1, a2, a3 = self._columns(accelerations)
            rows = ((m11, m12, m13), (m12, m22, m23), (m13, m23, m33))
            needed = [b + x * a1 + y * a2 + z * a3 for b, (x, y, z) in zip(needed, rows, strict=True)]
        result = np.empty(q.shape)
        for joint in range(len(self.links)):
            result[..., joint] = needed[joint]
        return result

    def mass_matrix(self, q: Array) -> Array:
        """(..., n) -> (..., n, n)."""
        m11, m12, m13, m22, m23, m33, *_ = self._batch_terms(*self._columns(q), *self._columns(None))
        matrix = np.empty((*q.shape[:-1], 9))
        for index, entry in enumerate((m11, m12, m13, m12, m22, m23, m13, m23, m33)):
            matrix[..., index] = entry
        count = len(self.links)
        return matrix.reshape(*q.shape[:-1], 3, 3)[..., :count, :count]

    @cached_property
    def survey_poses(self) -> Array:
        """Poses 45° apart, limits aside, which take in the stretched and the folded arm."""
        angles = np.arange(8) * (math.pi / 4)
        poses = np.stack(np.meshgrid(*[angles] * len(self.links)), axis=-1).reshape(-1, len(self.links))
        return poses - [row.theta for row in self.arm.rows] if isinstance(self.arm, DHArm) else poses

    @cached_property
    def greatest_inertias(self) -> Array:
        """The most inertia that each joint ever has to turn."""
        matrices = self.mass_matrix(self.survey_poses)
        return np.asarray(np.diagonal(matrices, axis1=1, axis2=2).max(axis=0))

    @cached_property
    def greatest_weights(self) -> Array:
        """The most torque that gravity could put on each joint, limits aside."""
        return np.asarray(np.abs(self.torques(self.survey_poses)).max(axis=0))

    def fastest_decay(self, dampings: Array) -> float:
        """The highest rate, in 1/s, at which these joint dampings would stop any motion of the arm."""
        root = np.sqrt(dampings)
        mobility = np.linalg.inv(self.mass_matrix(self.survey_poses))
        return float(np.linalg.eigvalsh(root[:, None] * mobility * root).max())

    def worst_holding_torques(self) -> Array:
        """The most torque that each joint needs to stand still anywhere within the limits."""
        limits, count = self.arm.limits, len(self.links)
        spans = np.array(
            [(-math.pi, math.pi) if high - low > math.tau else (low, high) for low, high in limits.ranges]
        )
        grid = np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, 17)] * count), axis=-1).reshape(-1, count)
        worst = np.zeros(count)
        for joint in range(count):
            centre, size = spans.mean(axis=1), spans[:, 1] - spans[:, 0]
            for _ in range(4):  # each round zooms in on the best pose of the last
                poses = limits.squeeze(centre + grid * size)
                needed = np.abs(self.torques(poses)[:, joint])
                centre, size, worst[joint] = poses[needed.argmax()], size / 6, needed.max()
        return worst
