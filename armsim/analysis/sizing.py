"""Whether each motor is big enough, which others would be, and what the arm can lift."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.body import Body
from armsim.dynamics.surveys import greatest
from armsim.scene.defaults import FREE_SPEED_SHARE
from armsim.scene.motors import CatalogueEntry, MotorSpec
from armsim.scene.scene import Scene
from armsim.simulation.runner import Played
from armsim.units import significant

BRISK = 5.0  # rad/s² that a motor should give, on top of holding
ENOUGH = 1.5  # the least margin at which a motor is said to do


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


class Candidate(NamedTuple):
    """A motor of the catalogue, on one joint."""

    name: str
    gear: float
    margin: float  # what it can lift with, over what the joint needs


def needed_torques(scene: Scene) -> Array:
    """At each shaft: to hold the heaviest load in the worst pose, and to speed it up briskly as well."""
    body = replace(scene.body, payload=scene.duty.most_payload)
    if not body.is_ideal or scene.arm.limits.apart:
        return _needs(body)
    # Any real motor on a linked servo works through its linkage.
    specs = tuple(spec._replace(motor=MotorSpec()) if spec.servo else spec for spec in scene.specs)
    return _needs(
        replace(replace(scene, design=scene.design._replace(specs=specs)).body, payload=body.payload)
    )


def _needs(body: Body) -> Array:
    inertias = np.maximum(body.greatest_inertias - body.rotors, 1e-3 * body.greatest_inertias)
    return np.asarray(body.worst_holding_torques() + BRISK * body.arm.levers * inertias)


def candidates(scene: Scene, catalogue: Mapping[str, CatalogueEntry]) -> list[list[Candidate]]:
    """For each joint, weakest first. A servo has the scene's gear; other motors, one for its speed."""
    found = []
    for spec, link, need in zip(scene.specs, scene.body.links, needed_torques(scene).tolist(), strict=True):
        row = []
        for name, (_, motor, *_) in () if spec.slides else catalogue.items():
            gear = abs(spec.servo.direction) if spec.servo else 1.0
            if not motor.full_drive_at:
                gear = significant(FREE_SPEED_SHARE * (motor.free_speed or 0.0) / link.max_speed, 2)
            lifts = (motor.stall_torque or 0.0) * (1 - (motor.load_friction or 0.0)) - (motor.friction or 0.0)
            row.append(Candidate(name, gear, gear * lifts / need))
        found.append(sorted(row, key=lambda candidate: candidate.margin))
    return found


def greatest_payload(body: Body) -> float:
    """The kilograms that it can lift in every pose within its limits. Infinite if no motor feels them."""
    bare, loaded, capacities = replace(body, payload=0.0), replace(body, payload=1.0), body.capacities
    if (bare.worst_holding_torques() >= capacities).any():
        return 0.0

    def per_kilogram(poses: Array) -> Array:
        """The share of each motor's spare torque that a kilogram takes."""
        own = bare.torques(poses)
        more = loaded.torques(poses) - own
        return np.asarray(np.abs(more) / np.maximum(capacities - np.sign(more) * own, 1e-12))

    most = float(greatest(body.arm, per_kilogram).max())
    return 1 / most if most > 1e-9 else math.inf
