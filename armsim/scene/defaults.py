"""Motors for an arm of which only the size and weight are known."""

import math
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.body import Body, Link
from armsim.dynamics.inertia import Inertia
from armsim.dynamics.integrator import DT
from armsim.errors import InputError
from armsim.kinematics import vectors as v
from armsim.kinematics.arm import Arm
from armsim.scene.links import Design, LinkSpec
from armsim.units import STANDARD_GRAVITY, figures, significant

MASS_PER_METRE = 0.5  # kg
MAX_SPEED = math.pi  # rad/s
SLIDE_SPEED = 0.5  # reaches a second
FREE_SPEED_SHARE = 0.7  # that a plan may use of a real motor's
RADIUS = 0.02  # of the reach
ROTOR_SHARE = 0.25  # of the joint's greatest inertia. Without it a stretched arm is too twitchy to control.
DAMPING_RATE = 0.2  # 1/s: damping over inertia
FRICTION_BRAKING = 200.0  # rad/s²: the most by which a joint's dry friction slows its own rotor
SPARE_ACCELERATION = 40.0  # rad/s², on top of twice the holding torque

Value = TypeVar("Value")


class Duty(NamedTuple):
    """What the defaults must cope with. Fixed on loading, so that a live change resizes no motor."""

    least_payload: float = 0.0
    most_payload: float = 0.0
    gravity: float = STANDARD_GRAVITY
    jumps: bool = False  # whether the setpoint ever does
    torques: tuple[float, ...] = ()  # the most that an open-loop step asks of each joint


def given(value: Value | None, default: Value) -> Value:
    """`value`, unless it is None."""
    return default if value is None else value


def _solid(arm: Arm, index: int, spec: LinkSpec, described: Inertia | None) -> Link:
    """The link on that joint of the chain: as the scene has it, or else the URDF, or else a uniform rod."""
    rod, frame = arm.rods[index], arm.chain.joints[index].link
    length = math.hypot(*rod)
    mass = given(spec.mass, described.mass if described else MASS_PER_METRE * (length or arm.reach / 10))
    centre = tensor = None
    if described and described.mass:
        centre, tensor = (
            described.centre,
            tuple(v.scale(row, mass / described.mass) for row in described.about_centre),
        )
    if isinstance(spec.centre, tuple):
        centre = frame.place((*spec.centre, 0.0)[:3])
    elif spec.centre is not None:
        centre = (
            v.scale(rod, spec.centre / length)
            if length
            else v.scale(arm.chain.joints[index].axis, spec.centre)
        )
    if spec.inertia is not None:
        moments = spec.inertia if isinstance(spec.inertia, tuple) else (spec.inertia,) * 3
        tensor = v.product(
            v.product(frame.rotation, tuple(map(v.scale, v.UNTURNED, moments))), v.transposed(frame.rotation)
        )
    return Link(mass, centre=centre, tensor=tensor)


def _least_inertias(arm: Arm, solids: list[Link]) -> Array:
    """As if each link were a fifth as thick as long. A wrist that rolls a thin rod would turn nothing."""
    masses = np.array([solid.mass for solid in solids])
    carried = np.maximum(masses[::-1].cumsum()[::-1], 1e-9 * (masses.sum() or 1.0))
    lengths = np.array([math.hypot(*arm.rods[index]) or arm.reach / 10 for index in arm.chain.driven])
    return np.asarray(carried * np.where(arm.sliding, 1.0, (0.1 * lengths) ** 2))


def _friction(spec: LinkSpec) -> float:
    """The link's own, or else its motor's, at the joint."""
    return given(
        spec.friction, (spec.motor.friction or 0.0) * (spec.motor.gear or 1.0) if spec.motor else 0.0
    )


def _motorised(link: Link, spec: LinkSpec) -> Link:
    """What was worked out for an ideal motor gives way to what is known of the real one."""
    if spec.motor is None:
        return link._replace(friction=_friction(spec))
    motor = spec.motor.at_joint(link.max_torque, spec.max_torque, link.drive.passes)
    rotor = motor.back_emf * (spec.motor.time_constant or 0.0) or link.rotor_inertia
    return link._replace(
        motor=motor,
        max_torque=min(motor.stall, motor.limit),
        max_speed=min(link.max_speed, (1.0 if spec.max_speed else FREE_SPEED_SHARE) * motor.free_speed),
        rotor_inertia=given(spec.rotor_inertia, max(rotor, 2 * DT * (motor.back_emf + link.damping))),
        friction=_friction(spec),
    )


def complete_body(design: Design, duty: Duty) -> Body:
    """The design's links and motors, with defaults for all that it leaves out. No payload, no gravity."""
    arm, specs = design.arm, design.rated_specs

    def column(name: str, defaults: Array) -> Array:
        pairs = zip(specs, defaults.tolist(), strict=True)
        return np.array([given(getattr(spec, name), default) for spec, default in pairs])

    described = design.robot.bodies if design.robot else (None,) * len(arm.chain.joints)
    solids = [
        _solid(arm, index, spec, described[index])
        for index, spec in zip(arm.chain.driven, specs, strict=True)
    ]
    passes = [0] * len(specs)
    for bound in arm.servos.bounds:
        passes[bound.joint] = bound.joint - bound.first
    # Their strength may wait on the defaults, which need their mass and their linkage.
    solids = [
        solid._replace(motor=spec.motor and spec.motor.at_joint(1.0, None, count))
        for solid, spec, count in zip(solids, specs, passes, strict=True)
    ]
    bare = Body(arm, tuple(solids), duty.most_payload, max(abs(duty.gravity), STANDARD_GRAVITY), described)
    least, levers = _least_inertias(arm, solids), arm.levers
    dampings = column("damping", DAMPING_RATE * np.maximum(bare.greatest_inertias, least))
    # A short link on a long one is flung about by it, so its motor is sized for that coupling too.
    inertias = np.maximum(np.abs(bare.surveyed_masses * levers[:, None]).max(axis=(0, 1)) / levers, least)
    # Gains follow inertia, so with a weightless rotor they could not overcome the gears' friction.
    geared = np.array([0.0 if spec.motor else _friction(spec) for spec in specs]) / (
        FRICTION_BRAKING * levers
    )
    rotors = column("rotor_inertia", np.max([ROTOR_SHARE * inertias, 2 * dampings * DT, geared], axis=0))
    usual_speeds = np.where(arm.sliding, SLIDE_SPEED * arm.reach, MAX_SPEED)
    speeds = column("max_speed", usual_speeds)
    losses = np.array([_friction(spec) for spec in specs]) + dampings * np.minimum(speeds, usual_speeds)
    spare = np.maximum(SPARE_ACCELERATION * levers * (inertias + rotors), 2 * losses)
    strong = np.maximum([significant(t, 2) for t in 2 * bare.greatest_weights + spare], duty.torques or 0.0)
    ceilings = [ratings.ceiling for ratings in design.robot.ratings] if design.robot else math.inf
    torques = column("max_torque", np.minimum(strong, ceilings))
    links = tuple(
        _motorised(
            solid._replace(damping=damping, rotor_inertia=rotor, max_torque=torque, max_speed=speed), spec
        )
        for solid, spec, (damping, rotor, torque, speed) in zip(
            solids, specs, np.column_stack([dampings, rotors, torques, speeds]).tolist(), strict=True
        )
    )
    body = Body(arm, links, 0.0, 0.0, described)
    _check_damping(replace(body, payload=duty.least_payload), dampings)
    return body


def _check_damping(body: Body, dampings: Array) -> None:
    """Runge–Kutta turns unstable where damping stops a motion in under DT / 2.78."""
    try:
        decay = body.fastest_decay(dampings)
    except np.linalg.LinAlgError:
        raise InputError(
            "a joint moves no mass at all. Give its link a mass, or its motor a rotor_inertia."
        ) from None
    if decay * DT > 2.5:
        raise InputError(
            f"damping of {', '.join(map(figures, dampings))} N·m·s/rad stops these light links in less than "
            "one 1 ms step, which cannot be simulated. Lower damping, or raise rotor_inertia."
        )
