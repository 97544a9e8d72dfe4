"""The values of a scene that logs may tell, and the scene with other values in their place."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.control.sensors import Sensor
from armsim.dynamics.integrator import DT
from armsim.kinematics import vectors as v
from armsim.scene.links import LinkSpec
from armsim.scene.scene import Scene

WHOLE_ARM = -1
_OF_A_MOTOR = ("motor", "friction", "damping", "rotor_inertia")


class Unknown(NamedTuple):
    """The search moves it in steps of about 1: by `scale`, or with none by a factor of e."""

    joint: int  # or WHOLE_ARM
    keys: tuple[str, ...]  # within its link
    start: float
    scale: float = 0.0
    least: float = 0.0
    most: float = math.inf
    whole: tuple[float, ...] = ()  # the list that it is part of: one entry, or else a factor on them all
    entry: int | None = None

    def value(self, steps: float) -> float:
        """Its value that many steps from `start`."""
        return self.start + steps * self.scale if self.scale else self.start * math.exp(steps)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the most steps."""
        if not self.scale:
            return -3.0, 3.0
        return min(self.least - self.start, 0) / self.scale, max(self.most - self.start, 1e-9) / self.scale


def _of_motor(scene: Scene, joint: int, closed: bool, most_load_friction: float = 0.9) -> list[Unknown]:
    spec, drive = scene.specs[joint].motor, scene.body.links[joint].drive
    if spec is None:
        return []
    names = ["free_speed", *(["stall_torque", "full_drive_at"] if closed else [])]
    found = [Unknown(joint, ("motor", name), getattr(spec, name)) for name in names if getattr(spec, name)]
    found.append(
        Unknown(joint, ("motor", "load_friction"), drive.load_friction, 0.5, 0.0, most_load_friction)
    )
    if closed:
        found.append(Unknown(joint, ("motor", "delay"), drive.delay, 0.03, 0.0, 0.5))
    return found


def _of_mass(scene: Scene, joint: int) -> list[Unknown]:
    """Its mass is taken as weighed, since a log cannot tell it from where its centre is."""
    arm, spec = scene.arm, scene.specs[joint]
    index = arm.chain.driven[joint]
    rod, frame = arm.rods[index], arm.chain.joints[index].link
    solid = scene.body.links[joint].inertia(rod, 0.0)
    length = math.hypot(*rod) or arm.reach / 10
    typical, far = max(solid.mass, 1e-6) * length**2 / 4, 3 * max(length, math.hypot(*solid.centre))
    turn: Array = np.array(frame.rotation)
    centre = tuple((np.subtract(solid.centre, frame.translation) @ turn).tolist())
    moments = tuple(np.diag(turn.T @ np.array(solid.about_centre) @ turn).tolist())
    if arm.dimensions == 2 and not isinstance(spec.centre, tuple):
        found = [Unknown(joint, ("centre",), v.dot(solid.centre, rod) / length, length / 2, -far, far)]
    else:
        whole = centre[: arm.dimensions]
        found = [
            Unknown(joint, ("centre",), at, length / 2, -far, far, whole, i) for i, at in enumerate(whole)
        ]
    if arm.dimensions == 2 or isinstance(spec.inertia, float):
        return [*found, Unknown(joint, ("inertia",), moments[2], typical)]
    return [*found, Unknown(joint, ("inertia",), 1.0, whole=moments)]


def unknowns_of(scene: Scene, closed: bool, opened: bool) -> list[Unknown]:
    """For logs of setpoints, which are `closed` loop, and of torques, which are `opened`."""
    found, body = [], scene.body
    for joint, (link, channel) in enumerate(zip(body.links, scene.channels, strict=True)):
        inertia, lever, sensor = float(body.greatest_inertias[joint]), scene.arm.levers[joint], channel.sensor
        torque = min(link.max_torque, max(float(body.greatest_weights[joint]), 10 * lever * inertia))
        lightest = DT * (link.damping + link.drive.back_emf) / 10 + 1e-6 * inertia
        found += [
            *_of_motor(scene, joint, closed),
            Unknown(joint, ("friction",), link.friction, 0.1 * torque),
            Unknown(joint, ("damping",), link.damping, max(link.drive.back_emf, 2 * inertia) / 2),
            Unknown(joint, ("rotor_inertia",), link.rotor_inertia, inertia / 3, lightest),
            Unknown(joint, ("sensor", "offset"), sensor.offset, 0.15 * float(lever), -math.inf),
            Unknown(joint, ("sensor", "delay"), sensor.delay, 0.01, 0.0, 0.5),
            *(_of_mass(scene, joint) if opened else []),
        ]
    return found if opened or len(body.links) == 1 else [*found, *_unweighed(scene)]


def _unweighed(scene: Scene) -> list[Unknown]:
    """A description lacks cables, a camera and what the jaws hold. A scene's own masses were weighed."""
    masses = [link.mass for link in scene.body.links]
    typical = sum(masses) / len(masses)
    found = [
        Unknown(joint, ("mass",), mass, typical, 0.7 * mass)
        for joint, (mass, spec) in enumerate(zip(masses, scene.specs, strict=True))
        if spec.mass is None and mass
    ]
    return [*found, *([] if scene.payload else [Unknown(WHOLE_ARM, ("payload",), 0.0, typical)])]


def servo_unknowns(scene: Scene) -> list[Unknown]:
    """For an arm of position servos. Logs tell only a load's share of the stall torque, so that is left."""
    found = []
    for joint, (link, spec) in enumerate(zip(scene.body.links, scene.specs, strict=True)):
        assert spec.motor
        found += [each for each in _of_motor(scene, joint, True, 0.7) if each.keys[1] != "stall_torque"]
        found.append(Unknown(joint, ("friction",), link.friction, 0.05 * link.drive.stall))
        if spec.motor.time_constant and spec.motor.free_speed and spec.rotor_inertia is None:
            found.append(
                Unknown(joint, ("motor", "time_constant"), spec.motor.time_constant, 0.03, 0.004, 10)
            )
        if spec.motor.backlash:
            found.append(Unknown(joint, ("motor", "backlash"), spec.motor.backlash, spec.motor.backlash))
    return [*found, *_unweighed(scene)]


def shared(scene: Scene, unknowns: Sequence[Unknown]) -> list[tuple[int, ...]]:
    """The unknowns' indices, with those together that are one value of one kind of motor."""
    groups: dict[object, list[int]] = {}
    for index, (joint, keys, *_) in enumerate(unknowns):
        motor = scene.specs[joint].motor if keys[0] in _OF_A_MOTOR else None
        groups.setdefault(index if motor is None else (motor.name or motor, motor.gear, keys), []).append(
            index
        )
    return [tuple(group) for group in groups.values()]


def settings(unknowns: Sequence[Unknown], values: Sequence[float]) -> dict[tuple[int, tuple[str, ...]], Any]:
    """The value of each key, by its joint and its place in the link."""
    found: dict[tuple[int, tuple[str, ...]], Any] = {}
    for (joint, keys, *_, whole, entry), value in zip(unknowns, values, strict=True):
        if entry is not None:
            so_far = found.get((joint, keys), whole)
            found[joint, keys] = (*so_far[:entry], value, *so_far[entry + 1 :])
        else:
            found[joint, keys] = tuple(value * part for part in whole) or value
    return found


def _with(spec: LinkSpec, keys: tuple[str, ...], value: Any) -> LinkSpec:
    if len(keys) == 2:
        value = (getattr(spec, keys[0]) or Sensor())._replace(**{keys[1]: value})
    return spec._replace(**{keys[0]: value})


def with_values(scene: Scene, unknowns: Sequence[Unknown], values: Sequence[float]) -> Scene:
    """The scene with each unknown set to its value."""
    specs = list(scene.specs)
    for (joint, keys), value in settings(unknowns, values).items():
        if joint == WHOLE_ARM:
            scene = replace(scene, payload=value)
        else:
            specs[joint] = _with(specs[joint], keys, value)
    return replace(scene, design=scene.design._replace(specs=tuple(specs)))
