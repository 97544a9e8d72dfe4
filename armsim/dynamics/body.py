"""An arm with mass, and what it takes to hold or move it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from armsim.arrays import Array, Mask, Shared
from armsim.dynamics.inertia import Inertia, rod_tensor
from armsim.dynamics.model import Model, model_of
from armsim.dynamics.motors import Motor
from armsim.dynamics.surveys import greatest, survey_poses
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.kinematics.chain import GROUND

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
    friction: float = 0.0  # dry
    motor: Motor | None = None  # None is an ideal one, which gives any torque up to max_torque at any speed

    @property
    def drive(self) -> Motor:
        """Its motor, or an ideal one."""
        return self.motor or Motor(self.max_torque)

    def inertia(self, rod: v.Vector, size: float) -> Inertia:
        """In its joint's frame. `rod` leads to the next joint, and `size` scales the least inertia."""
        tensor = rod_tensor(self.mass, rod) if self.tensor is None else self.tensor
        trace = (v.scale(row, _TRACE * self.mass * size**2) for row in v.UNTURNED)
        return Inertia.of(self.mass, self.centre or v.scale(rod, 0.5), tuple(map(v.add, tensor, trace)))


@dataclass(frozen=True)
class Body(Shared):
    """Its torques and inertias are those at the motors' shafts.

    A shaft turns with its joint. That of a linked servo turns with the joints that its linkage passes too.
    """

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
        for joint, link in enumerate(self.links):
            if link.motor and link.motor.mass:  # it is bolted to the link before the joint where it sits
                seat = arm.chain.joints[arm.chain.driven[self.firsts[joint]]]
                if seat.parent != GROUND:
                    bodies[seat.parent] = bodies[seat.parent].plus(
                        Inertia.of(link.motor.mass, seat.origin.translation)
                    )
        return model_of(arm.chain, tuple(bodies), v.UNTURNED[arm.dimensions - 1])

    def carrying(self, more: float) -> "Body":
        """The same body with `more` kg at its tip."""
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
    def is_ideal(self) -> bool:
        """Whether it has neither real motors nor dry friction."""
        return not any(link.motor or link.friction for link in self.links)

    @cached_property
    def firsts(self) -> tuple[int, ...]:
        """Shaft j's angle is q[firsts[j]] + … + q[j]."""
        return tuple(joint - link.drive.passes for joint, link in enumerate(self.links))

    @cached_property
    def _linkage(self) -> tuple[Array, Array] | None:
        """S, where shafts = S·q, and its inverse. None where that is the identity."""
        joints = np.arange(len(self.links))
        rows = ((np.array(self.firsts)[:, None] <= joints) & (joints <= joints[:, None])).astype(np.float64)
        return (rows, np.asarray(np.linalg.inv(rows), np.float64)) if self.firsts != tuple(joints) else None

    def shafts(self, joints: Array) -> Array:
        """(..., n) angles or speeds of the joints -> those of the shafts."""
        return joints @ self._linkage[0].T if self._linkage else joints

    def joints(self, shafts: Array) -> Array:
        """The inverse of `shafts`."""
        return shafts @ self._linkage[1].T if self._linkage else shafts

    def on_shafts(self, joint_torques: Array) -> Array:
        """By virtual work, τ_joints = Sᵀ·τ_shafts."""
        return joint_torques @ self._linkage[1] if self._linkage else joint_torques

    @cached_property
    def motors(self) -> Any:
        """The fields of Motor, each as an array over the joints."""
        return Motor(*np.array([link.drive for link in self.links]).T)

    @cached_property
    def frictions(self) -> Array:
        return np.array([link.friction for link in self.links])

    @cached_property
    def capacities(self) -> Array:
        """What friction leaves of each max_torque, to move a load with."""
        left = self.max_torques * (1 - self.motors.load_friction) - self.frictions
        return np.asarray(np.maximum(left, 0.05 * self.max_torques))

    def loads(self, q: Array, speeds: Array | None = None, accelerations: Array | None = None) -> Array:
        """How much of its capacity a motion takes from each motor: the torque, and what the speed costs."""
        torques, motors = self.torques(q, speeds, accelerations), self.motors
        if speeds is None or self.is_ideal:
            return torques
        cost = (1 - motors.load_friction) * self.max_torques * motors.back_emf / motors.stall
        return np.asarray(torques + cost * self.shafts(speeds))

    def saturated(self, speeds: Array, torques: Array) -> Mask:
        """Where the motors give all that they can, from (..., n) joint speeds and motor torques."""
        if self.is_ideal:
            return np.abs(torques) >= self.max_torques
        demands = np.where(torques == 0, 0.0, torques + self.motors.back_emf * self.shafts(speeds))
        return np.asarray(
            (np.abs(demands) >= 0.999 * self.motors.stall) | (np.abs(torques) >= self.motors.limit)
        )

    @cached_property
    def _weights(self) -> Callable[..., Array]:
        return self.model.weights.for_arrays(self.payload, self.gravity)

    @cached_property
    def _torques(self) -> Callable[..., Array]:
        return self.model.torques.for_arrays(self.payload, self.gravity)

    def torques(self, q: Array, speeds: Array | None = None, accelerations: Array | None = None) -> Array:
        """Inverse dynamics over (..., n) arrays. With `q` alone, the torques that hold the arm still."""
        if speeds is None and accelerations is None:
            return self.on_shafts(self._weights(q))
        rest = np.zeros(len(self.links))
        speeds, accelerations = (rest if rates is None else rates for rates in (speeds, accelerations))
        at_joints = self._torques(q, speeds, accelerations) + self.dampings * speeds
        return self.on_shafts(at_joints) + self.rotors * self.shafts(accelerations)

    def mass_matrix(self, q: Array) -> Array:
        """(..., n) -> (..., n, n)."""
        entries = self.model.masses.for_arrays(self.payload)(q)
        matrix = self.on_shafts(entries.reshape(*q.shape, len(self.links)))
        matrix = self.on_shafts(matrix.swapaxes(-1, -2)) if self._linkage else matrix
        return np.asarray(matrix + np.diag(self.rotors))

    @cached_property
    def surveyed_masses(self) -> Array:
        """The mass matrix in poses of all kinds, limits aside."""
        return self.mass_matrix(survey_poses(self.arm))

    @cached_property
    def surveyed_mobility(self) -> Array:
        """M⁻¹ in the same poses."""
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
