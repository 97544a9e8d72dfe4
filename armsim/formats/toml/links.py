"""Reading an arm's links."""

import math
from typing import Any

from armsim.arrays import Range
from armsim.control.pid import Gains
from armsim.formats.toml.schema import DHTable, LinkTable, PIDTable, ServoTable
from armsim.formats.toml.tables import Place, convert
from armsim.kinematics.servos import Servo
from armsim.kinematics.turntable import DHRow
from armsim.scene.defaults import LinkSpec
from armsim.units import Unit, figures, number

SHORTEST_LINK, LONGEST_LINK = 1e-4, 1e3  # m
MOST_DH_ROWS = 32


def read_links(entries: list[Any], unit: Unit, place: Place) -> tuple[LinkSpec, ...]:
    if len(entries) > MOST_DH_ROWS:
        raise place.error(f"there are {len(entries)} links, past the limit of {MOST_DH_ROWS}. Remove some.")
    specs = tuple(
        _read_link(entry if isinstance(entry, dict) else {"length": entry}, unit, place / index)
        for index, entry in enumerate(entries)
    )
    rows = sum(spec.dh is not None for spec in specs)
    if 0 < rows < len(specs):
        raise place.error("some links have a length and others a dh row. Give them all the one or the other.")
    if not rows and len(specs) > 3:
        raise place.error(
            f"a planar arm has 1, 2 or 3 links, and this one has {len(specs)}. "
            "Remove some, or give dh rows for forward kinematics alone."
        )
    return specs


def _read_link(table: dict[str, Any], unit: Unit, place: Place) -> LinkSpec:
    link = convert(table, LinkTable, place)
    if (link.length is None) == (link.dh is None):
        raise place.error("a link needs a length or a dh row, and not both. For one: length = 0.5")
    row, length = None, (link.length or 0.0) * unit.metres
    if link.dh is not None:
        dh = convert(link.dh, DHTable, place / "dh")
        row = DHRow(dh.a * unit.metres, math.radians(dh.alpha), dh.d * unit.metres, math.radians(dh.theta))
        length = math.hypot(row.a, row.d)
    if length and not SHORTEST_LINK <= length <= LONGEST_LINK:
        raise (place / "length").error(
            f"a length of {figures(length / unit.metres)} {unit.name} is not in the range 0.1 mm to 1 km. "
            "Check it, and the scene's units."
        )
    gains = servo = None
    if link.pid is not None:
        pid = convert(link.pid, PIDTable, place / "pid")
        gains = Gains(pid.kp, pid.ki, pid.kd)
    if link.servo is not None:
        given = convert(link.servo, ServoTable, place / "servo")
        travel = _span("range", given.range, place / "servo")
        servo = Servo(math.radians(given.zero), given.direction, travel, given.linked)
    limits = None if link.limits is None else _span("limits", link.limits, place)
    speed = None if link.max_speed is None else math.radians(link.max_speed)
    return LinkSpec(
        length, row, link.mass, limits, speed, link.max_torque, link.damping, link.rotor_inertia, gains, servo
    )


def _span(key: str, degrees: Range, place: Place) -> Range:
    low, high = degrees
    if low > high:
        raise (place / key).error(
            f"{key} is [{number(low)}, {number(high)}], with the high end first. "
            f"Write [{number(high)}, {number(low)}], "
            f"or [{number(low)}, {number(high + 360)}] to pass through 180°."
        )
    return math.radians(low), math.radians(high)
