"""An arm with mass, and what it takes to hold or move it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Shared
from armsim.dynamics.inertia import Inertia, rod_tensor
from armsim.dynamics.model import Model, model_of
from armsim.dynamics.surveys import greatest, survey_poses
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm

_TRACE = 1e-12  # of mass × length². A thin rod has no inertia about its own axis, and M must stay invertible.


class Link(NamedTuple):
    """A rigid link and the motor that drives it, in SI units. For a joint that slides, read N for N·m."""

    mass: float
    damping: float = 0.0
    rotor_inertia: float = 0.0
    max_torque: float = math.inf
    max_speed: float = math.inf
    centre: v.Vector | None = None  # in its joint's frame. None for these two is a uniform thin rod.
    tensor: v.Matrix | None = None  # about the centre

    def inertia(self, rod: v.Vector, size: float) -> Inertia:
        tensor = rod_tensor(self.mass, rod) if self.tensor is None else self.tensor
        trace = (v.scale(row, _TRACE * self.mass * size**2) for row in v.UNTURNED)
        return Inertia.of(self.mass, self.centre or v.scale(rod, 0.5), tuple(map(v.add, tensor, trace)))


@dataclass(frozen=True)
class Body(Shared):
    arm: Arm
    links: tuple[Link, ...]
    payload: float
    gravity: float
    linkage: tuple[Inertia | None, ...] = ()  # for each joint of the chain that only follows, what it carries

    @cached_property
    def model(self) -> Model:
        arm = self.arm
        bodies = [body or Inertia() for body in self.linkage or [None] * len(arm.chain.joints)]
        for index, link in zip(arm.chain.driven, self.links, strict=True):
            bodies[index] = link.inertia(arm.rods[index], math.hypot(*arm.rods[index]) or arm.reach / 10)
        return model_of(arm.chain, tuple(bodies), v.UNTURNED[arm.dimensions - 1])

    def carrying(self, more: float) -> "Body":
        return replace(self, payload=self.payload + more) if more else self

    @cached_property
    def max_torques(self) -> Array:
        return np.array([link.max_torque for link in self.links])

    @cached_property
    def max_speeds(self) -> Array:
        return np.array([link.max_speed for link in self.links])

    @cached_property
    def dampings(self) -> Array:
        return np.array([link.damping for link in self.links])

    @cached_property
    def rotors(self) -> Array:
        return np.array([link.rotor_inertia for link in self.links])

    @cached_property
    def _weights(self) -> Callable[..., Array]:
        return self.model.weights.for_arrays(self.payload, self.gravity)

    @cached_property
    def _torques(self) -> Callable[..., Array]:
        return self.model.torques.for_arrays(self.payload, self.gravity)

    def torques(self, q: Array, speeds: Array | None = None, accelerations: Array | None = None) -> Array:
        """Inverse dynamics over (..., n) arrays. With `q` alone, the torques that hold the arm still."""
        if speeds is None and accelerations is None:
            return self._weights(q)
        rest = np.zeros(len(self.links))
        speeds, accelerations = (rest if rates is None else rates for rates in (speeds, accelerations))
        return self._torques(q, speeds, accelerations) + self.dampings * speeds + self.rotors * accelerations

    def mass_matrix(self, q: Array) -> Array:
        """(..., n) -> (..., n, n)."""
        entries = self.model.masses.for_arrays(self.payload)(q)
        return np.asarray(entries.reshape(*q.shape, len(self.links)) + np.diag(self.rotors))

    @cached_property
    def surveyed_masses(self) -> Array:
        """The mass matrix in poses of all kinds, limits aside."""
        return self.mass_matrix(survey_poses(self.arm))

    @cached_property
    def surveyed_mobility(self) -> Array:
        return np.asarray(np.linalg.inv(self.surveyed_masses))

    @cached_property
    def greatest_inertias(self) -> Array:
        """The most inertia that each joint ever has to turn."""
        return np.asarray(np.diagonal(self.surveyed_masses, axis1=1, axis2=2).max(axis=0))

    @cached_property
    def greatest_weights(self) -> Array:
        """The most torque that gravity could put on each joint, limits aside."""
        return np.asarray(np.abs(self.torques(survey_poses(self.arm))).max(axis=0))

    def fastest_decay(self, dampings: Array) -> float:
        """The highest rate, in 1/s, at which these joint dampings would stop any motion of the arm."""
        root = np.sqrt(dampings)
        return float(np.linalg.eigvalsh(root[:, None] * self.surveyed_mobility * root).max())

    def worst_holding_torques(self) -> Array:
        """The most torque that each joint needs to stand still anywhere within the limits."""
        return greatest(self.arm, lambda poses: np.abs(self.torques(poses)))
