"""Motors for an arm of which only the size and weight are known."""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from armsim.arrays import Array, Range
from armsim.control.pid import Gains
from armsim.dynamics.body import Body
from armsim.dynamics.equations import Link
from armsim.dynamics.integrator import DT
from armsim.errors import InputError
from armsim.kinematics.arm import Arm
from armsim.kinematics.servos import Servo
from armsim.kinematics.turntable import DHRow
from armsim.units import STANDARD_GRAVITY, figures, significant

MASS_PER_METRE = 0.5  # kg
MAX_SPEED = math.pi  # rad/s
ROTOR_SHARE = 0.25  # of the joint's greatest inertia. Without it a stretched arm is too twitchy to control.
DAMPING_RATE = 0.2  # 1/s: damping over inertia
SPARE_ACCELERATION = 40.0  # rad/s², on top of twice the holding torque

Value = TypeVar("Value")


class LinkSpec(NamedTuple):
    """A link as its scene gives it, in SI units. None asks for the default."""

    length: float
    dh: DHRow | None = None
    mass: float | None = None
    limits: Range | None = None
    max_speed: float | None = None
    max_torque: float | None = None
    damping: float | None = None
    rotor_inertia: float | None = None
    pid: Gains | None = None
    servo: Servo | None = None


class Duty(NamedTuple):
    """What the defaults must cope with. Fixed on loading, so that a live change resizes no motor."""

    least_payload: float = 0.0
    most_payload: float = 0.0
    gravity: float = STANDARD_GRAVITY
    jumps: bool = False  # whether the setpoint ever does
    torques: tuple[float, ...] = ()  # the most that an open-loop step asks of each joint


def given(value: Value | None, default: Value) -> Value:
    return default if value is None else value


def complete_links(arm: Arm, specs: tuple[LinkSpec, ...], duty: Duty) -> tuple[Link, ...]:
    def column(name: str, defaults: Array) -> Array:
        pairs = zip(specs, defaults.tolist(), strict=True)
        return np.array([given(getattr(spec, name), default) for spec, default in pairs])

    masses = column("mass", MASS_PER_METRE * np.array([spec.length or arm.reach / 10 for spec in specs]))
    bare = Body(
        arm, tuple(map(Link, masses.tolist())), duty.most_payload, max(abs(duty.gravity), STANDARD_GRAVITY)
    )
    dampings = column("damping", DAMPING_RATE * bare.greatest_inertias)
    # A short link on a long one is flung about by it, so its motor is sized for that coupling too.
    inertias = np.abs(bare.mass_matrix(bare.survey_poses)).max(axis=(0, 1))
    rotors = column("rotor_inertia", np.maximum(ROTOR_SHARE * inertias, 2 * dampings * DT))
    strong = 2 * bare.greatest_weights + SPARE_ACCELERATION * (inertias + rotors)
    torques = column("max_torque", np.maximum([significant(t, 2) for t in strong], duty.torques or 0.0))
    speeds = column("max_speed", np.full(len(specs), MAX_SPEED))
    links = tuple(Link(*row) for row in np.column_stack([masses, dampings, rotors, torques, speeds]).tolist())
    _check_damping(Body(arm, links, duty.least_payload, 0.0), dampings)
    return links


def _check_damping(body: Body, dampings: Array) -> None:
    """Runge–Kutta turns unstable where damping stops a motion in under DT / 2.78."""
    if body.fastest_decay(dampings) * DT > 2.5:
        raise InputError(
            f"damping of {', '.join(map(figures, dampings))} N·m·s/rad stops these light links in less than "
            "one 1 ms step, which cannot be simulated. Lower damping, or raise rotor_inertia."
        )
