"""The catalogue of motors, and what a link's motor takes from it."""

import re
import tomllib
from functools import cache

from armsim.errors import shown, suggestion
from armsim.formats.toml.places import Location
from armsim.formats.toml.tables import read_table
from armsim.keys import Context
from armsim.resources import ASSETS
from armsim.scene.links import LinkSpec
from armsim.scene.motors import CatalogueEntry, MotorSpec


@cache
def catalogue() -> dict[str, CatalogueEntry]:
    """The motors in assets/motors.toml, by name."""
    text, entries = (ASSETS / "motors.toml").read_text(encoding="utf-8"), {}
    for name, table in tomllib.loads(text).items():
        title, source, trust = (table.pop(key) for key in ("title", "source", "trust"))
        spec = read_table(table | {"name": name}, MotorSpec, Location("motors.toml", text) / name, Context())
        entries[name] = CatalogueEntry(title, spec, source, trust)
    return entries


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _check_p_gain(motor: MotorSpec, listed: MotorSpec, place: Location) -> None:
    if motor.p_gain and not (motor.full_drive_at or listed.p_gain):
        raise (place / "motor").error(
            "p_gain is for a bus servo, such as sts3215. For this motor, give full_drive_at."
        )


def with_motor_filled_in(spec: LinkSpec, place: Location, has_masses: bool) -> LinkSpec:
    """A URDF that `has_masses` counts its motors in them already."""
    motor = spec.motor
    if motor is None:
        return spec
    if spec.servo and not spec.slides and motor.gear is None:
        motor = motor._replace(gear=abs(spec.servo.direction))
    if motor.name is None:
        _check_p_gain(motor, motor, place)
        return spec._replace(motor=motor)
    entries = {_plain(name): entry for name, entry in catalogue().items()}
    if (entry := entries.get(_plain(motor.name))) is None:
        raise (place / "motor").error(
            f"{shown(motor.name)} is not in the catalogue, which `armsim motors` lists. "
            f"{suggestion(motor.name, catalogue())}"
        )
    if spec.slides:
        raise (place / "motor").error(
            "the catalogue's motors turn, and this joint slides. Give the drive's own figures, as in "
            "motor = { stall_torque = 40, free_speed = 0.2 }: newtons, and lengths a second."
        )
    _check_p_gain(motor, entry.spec, place)
    listed = entry.spec._replace(mass=None) if has_masses else entry.spec
    return spec._replace(motor=motor._replace(name=None).over(listed))
