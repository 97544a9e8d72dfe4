"""Whether each motor is big enough, which others would be, and what the arm can lift."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.body import Body
from armsim.dynamics.motors import Motor
from armsim.dynamics.surveys import greatest
from armsim.scene.defaults import FREE_SPEED_SHARE, given
from armsim.scene.motors import CatalogueEntry, MotorSpec
from armsim.scene.scene import Scene
from armsim.simulation.runner import Played
from armsim.units import significant

BRISK = 5.0  # rad/s² that a motor should give, on top of holding
ENOUGH = 1.5  # the least margin at which a motor is said to do
IDEAL = "ideal"


class MotorNeeds(NamedTuple):
    """N·m and rad/s."""

    holding_torque: float  # the worst anywhere in the workspace
    peak_torque: float
    max_torque: float
    peak_speed: float
    max_speed: float
    friction: float  # at full torque
    top_speed: float  # a real motor's free speed, as it may outrun its plan to catch up; or else max_speed

    @property
    def verdict(self) -> str:
        if self.holding_torque > self.max_torque - self.friction:
            return "too weak in some poses"
        if self.peak_torque >= self.max_torque:
            return "saturates"
        return "too fast" if self.peak_speed > 1.02 * self.top_speed else "ok"


def motor_needs(played: Played) -> tuple[MotorNeeds, ...]:
    """What a run asked of each motor, beside what it can give."""
    scene, effort = played.simulation.scene, played.effort
    body = replace(scene.body, payload=scene.duty.most_payload)
    holding = body.worst_holding_torques()
    columns = (holding, effort.peak_torque, body.max_torques, effort.peak_speed, body.max_speeds)
    frictions = body.max_torques - body.capacities
    tops = [
        link.drive.free_speed if link.drive.back_emf and spec.max_speed is None else link.max_speed
        for spec, link in zip(scene.specs, body.links, strict=True)
    ]
    return tuple(MotorNeeds(*map(float, row)) for row in zip(*columns, frictions, tops, strict=True))


class Rating(NamedTuple):
    """One motor on one joint. Torques are in N·m, at the shaft."""

    name: str
    gear: float
    stall: float  # or its max_torque, if that is less
    usable: float  # what friction leaves of that
    need: float

    @property
    def margin(self) -> float:
        return self.usable / self.need

    @property
    def verdict(self) -> str:
        return "will do" if self.margin >= ENOUGH else "little to spare" if self.margin >= 1 else "too weak"


class Payload(NamedTuple):
    """The most that an arm lifts in every pose within its limits, and the joint that gives out first."""

    mass: float  # infinite if no motor feels it
    joint: int


class Sizing:
    """What a scene's joints need, and how its own motors and others measure up to that."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.load = scene, scene.sized_for_its_steps().duty.most_payload
        if not scene.arm.limits.apart:  # any real motor on a linked servo works through its linkage
            specs = tuple(s._replace(motor=s.motor or MotorSpec()) if s.servo else s for s in scene.specs)
            scene = replace(scene, design=scene.design._replace(specs=specs))
        links = tuple(link._replace(rotor_inertia=0.0) for link in scene.body.links)
        self._body = replace(scene.body, links=links, payload=self.load)
        self.holding, self.needs = _demands(self._body)

    @cached_property
    def present(self) -> list[Rating]:
        """The scene's own motor on each joint."""
        body = self.scene.body
        return [
            Rating(motor_name(spec.motor), (spec.motor and spec.motor.gear) or 1.0, *map(float, torques))
            for spec, *torques in zip(
                self.scene.specs, body.max_torques, body.capacities, self.needs, strict=True
            )
        ]

    @cached_property
    def payload(self) -> Payload:
        return greatest_payload(replace(self.scene.body, payload=0.0))

    def candidates(self, joint: int, catalogue: Mapping[str, CatalogueEntry]) -> list[Rating]:
        """Each motor in place of that joint's. None of them can drive a slide."""
        entries = () if self.scene.arm.sliding[joint] else catalogue.values()
        return [self._rating(joint, entry.spec, self.needs) for entry in entries]

    def throughout(self, motor: MotorSpec) -> dict[int, Rating]:
        """That motor on every turning joint, where the inner ones carry the outer ones."""
        robot, links = self.scene.design.robot, list(self._body.links)
        turning = [joint for joint, slides in enumerate(self.scene.arm.sliding) if not slides]
        mass = 0.0 if robot and any(robot.bodies) else motor.mass or 0.0
        for joint in turning:
            links[joint] = links[joint]._replace(
                motor=Motor(1.0, mass=mass, passes=links[joint].drive.passes)
            )
        _, needs = _demands(replace(self._body, links=tuple(links)))
        return {joint: self._rating(joint, motor, needs) for joint in turning}

    def _rating(self, joint: int, motor: MotorSpec, needs: Array) -> Rating:
        """A servo has the scene's gear; other motors, one for the joint's speed."""
        spec = self.scene.design.rated_specs[joint]
        gear = abs(spec.servo.direction) if spec.servo else 1.0
        if not motor.full_drive_at:
            speed = self.scene.body.links[joint].max_speed
            gear = significant(FREE_SPEED_SHARE * (motor.free_speed or 0.0) / speed, 2)
        stall, friction = (
            gear * (motor.stall_torque or 0.0),
            given(spec.friction, gear * (motor.friction or 0.0)),
        )
        usable = max(stall * (1 - (motor.load_friction or 0.0)) - friction, 0.0)
        return Rating(motor_name(motor), gear, stall, usable, float(needs[joint]))


def motor_name(motor: MotorSpec | None) -> str:
    """As tables and buttons show it."""
    return IDEAL if motor is None else motor.name or "your own"


@lru_cache(maxsize=16)
def _demands(body: Body) -> tuple[Array, Array]:
    """At each shaft, the torque to hold the worst pose; and that to speed it up briskly as well."""
    holding = body.worst_holding_torques()
    return holding, np.maximum(holding + BRISK * body.arm.levers * body.greatest_inertias, 1e-12)


@lru_cache(maxsize=2)
def greatest_payload(body: Body) -> Payload:
    """With the motors at their most, less friction."""
    bare, loaded, capacities = replace(body, payload=0.0), replace(body, payload=1.0), body.capacities
    if (taken := bare.worst_holding_torques() / capacities).max() >= 1:
        return Payload(0.0, int(taken.argmax()))

    def per_kilogram(poses: Array) -> Array:
        """The share of each motor's spare torque that a kilogram takes."""
        own = bare.torques(poses)
        more = loaded.torques(poses) - own
        return np.asarray(np.abs(more) / np.maximum(capacities - np.sign(more) * own, 1e-12))

    shares = greatest(body.arm, per_kilogram)
    return Payload(1 / float(shares.max()) if shares.max() > 1e-9 else math.inf, int(shares.argmax()))
