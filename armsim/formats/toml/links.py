"""Reading an arm's links: lengths, DH rows, or a URDF and what the scene changes in it."""

import math
from functools import lru_cache
from pathlib import Path
from typing import Any

from armsim.errors import shown, suggestion
from armsim.formats.toml.catalogue import with_motor_filled_in
from armsim.formats.toml.named_files import stamp
from armsim.formats.toml.places import Location
from armsim.formats.toml.schema import ArmTable
from armsim.formats.toml.tables import read_table, read_value
from armsim.keys import Context, keys_of
from armsim.kinematics.chain import MOST_JOINTS
from armsim.kinematics.servos import ANY_ANGLE
from armsim.scene.links import Design, LinkSpec
from armsim.scene.motors import MotorSpec
from armsim.scene.mounting import Origin, mounted_robot
from armsim.scene.robot import Robot
from armsim.units import figures, number

SHORTEST_LINK, LONGEST_LINK = 1e-4, 1e3  # m
MOST_DH_ROWS = 32


def read_arm(arm: ArmTable, place: Location, context: Context, xacro: bool) -> tuple[Design, tuple[str, ...]]:
    """The arm, and notes on what was assumed or looks wrong."""
    entries, at = [e if isinstance(e, dict) else {"length": e} for e in arm.links or ()], place / "links"
    if len(entries) > MOST_DH_ROWS:
        raise at.error(f"there are {len(entries)} links, past the limit of {MOST_DH_ROWS}. Remove some.")
    if arm.board == "feetech":
        entries = [_on_a_bus(entry) for entry in entries]
    with_motor_filled_in(LinkSpec(motor=arm.motor), place, False)  # so that a fault in it gets its own line
    if arm.urdf:
        robot = mounted_robot(_robot(arm.urdf, stamp(arm.urdf), arm.tip, xacro), arm.base, arm.tool)
        specs, notes = _overrides(robot, entries, at, context, arm.motor), robot.notes
    elif arm.tip is not None:
        raise (place / "tip").error("tip names a link of a URDF, and this arm has none. Remove that line.")
    elif not entries:
        problem = '"links" is missing' if arm.links is None else "links is []"
        raise at.error(f'{problem}. Give a list of lengths, such as links = [2, 1], or urdf = "arm.urdf".')
    else:
        robot = None
        specs = tuple(_link(entry, at / index, context, arm.motor) for index, entry in enumerate(entries))
        _check_alike(specs, at)
        notes = ()
    _check_mounts(arm, specs, place, context)
    notes += _radians_warning(arm, specs, place)
    notes += tuple(
        str(
            (at / index / "pid").error("a position servo closes its own loop, so pid is not used. Remove it.")
        )
        for index, spec in enumerate(specs)
        if spec.pid and spec.motor and spec.motor.full_drive_at
    )
    for key, given in (("gripper", arm.gripper), ("convention", arm.convention != "standard")):
        if given and not specs[0].dh:
            what = "a level gripper needs the meArm's" if key == "gripper" else "a convention is for"
            raise (place / key).error(f"{what} dh rows. Remove that line.")
    fixed_rows = tuple((index, spec.dh) for index, spec in enumerate(specs) if spec.fixed and spec.dh)
    specs = tuple(spec for spec in specs if not spec.fixed)
    design = Design(specs, context.unit.name, arm.gripper, arm.convention, robot, arm.pen, arm.jaws)
    return design._replace(base=arm.base, tool=arm.tool, fixed_rows=fixed_rows, board=arm.board), notes


def _on_a_bus(link: dict[str, Any]) -> dict[str, Any]:
    """A trim, even of 0, marks a servo with no pin as a bus servo."""
    servo = link.get("servo")
    return link | {"servo": {"trim": 0} | servo} if isinstance(servo, dict) and "pin" not in servo else link


@lru_cache(maxsize=4)
def _robot(path: Path, version: object, tip: str | None, xacro: bool) -> Robot:
    from armsim.formats.urdf.reader import read_robot

    return read_robot(path, tip, xacro)


def _link(table: dict[str, Any], place: Location, context: Context, motor: MotorSpec | None) -> LinkSpec:
    slides = read_value(
        "slides", table.get("slides", False), keys_of(LinkSpec)["slides"].key, place / "slides", context
    )
    spec, unit = _spec(table, slides, place, context, motor), context.unit
    if (spec.length is None) == (spec.dh is None):
        raise place.error("a link needs a length or a dh row, and not both. For one: length = 0.5")
    if spec.joint is not None:
        raise (place / "joint").error(
            "joint names a joint of a URDF, and this arm has none. Remove that line."
        )
    if slides and not spec.dh:
        raise (place / "slides").error("only a dh row can slide. Give every link one, or remove that line.")
    if spec.fixed:
        _check_fixed(spec, table, place)
    length = math.hypot(spec.dh.a, spec.dh.d) if spec.dh else spec.length
    if length and not SHORTEST_LINK <= length <= LONGEST_LINK:
        raise (place / "length").error(
            f"a length of {figures(length / unit.metres)} {unit.name} is not in the range 0.1 mm to 1 km. "
            "Check it, and the scene's units."
        )
    return spec


def _check_fixed(spec: LinkSpec, table: dict[str, Any], place: Location) -> None:
    if not spec.dh:
        raise (place / "fixed").error("only a dh row can be fixed. Give every link one, or remove that line.")
    idle = {"limits": (0, 0), "slides": False}  # these agree that nothing moves
    for key in table:
        if key not in ("dh", "fixed") and getattr(spec, key) != idle.get(key):
            raise (place / key).error(
                f"a fixed row has no joint, and is part of the link before it, so it takes no {key}. "
                "Move that to a row with a joint, or remove it."
            )


def _check_mounts(arm: ArmTable, specs: tuple[LinkSpec, ...], place: Location, context: Context) -> None:
    for name, origin in (("base", arm.base), ("tool", arm.tool)):
        if (distance := math.hypot(*origin.xyz)) > LONGEST_LINK:
            raise (place / name).error(
                f"the {name} is {context.unit.length(distance)} away, past the limit of 1 km. "
                "Check its xyz, and the scene's units."
            )
    if (last := specs[-1].length) is None:
        return
    mend = "write the links as dh rows, as in { dh = { a = 0.5 } }"
    if arm.base != Origin():
        raise (place / "base").error(
            f"a planar arm stands at (0, 0), so it takes no base. Remove that line, or {mend}. "
            "A base with rpy = [90, 0, 0] then stands them upright."
        )
    if any(arm.tool.xyz[1:] + arm.tool.rpy) or last + arm.tool.xyz[0] < SHORTEST_LINK:
        raise (place / "tool").error(
            "on a planar arm, a tool lies along the last link and ends beyond its joint. "
            f"Give only x, as in xyz = [0.1, 0, 0], or {mend}."
        )


def _spec(
    table: dict[str, Any],
    slides: bool,
    place: Location,
    context: Context,
    motor: MotorSpec | None,
    has_masses: bool = False,
) -> LinkSpec:
    """`motor` is the arm's. A link's own table with no name changes only the keys that it has."""
    spec = read_table(table, LinkSpec, place, context._replace(sliding=(slides,)))
    if motor and not (slides or spec.fixed or (spec.motor and spec.motor.name)):
        own = (spec.motor or MotorSpec())._asdict()
        spec = spec._replace(motor=motor._replace(**{key: v for key, v in own.items() if v is not None}))
    if spec.servo and (spec.servo.id or spec.servo.trim is not None) and "range" not in table["servo"]:
        spec = spec._replace(servo=spec.servo._replace(range=ANY_ANGLE))
    if slides and spec.servo:  # its direction is in degrees for each unit of length
        spec = spec._replace(
            servo=spec.servo._replace(direction=math.radians(spec.servo.direction) / context.unit.metres)
        )
    if isinstance(spec.inertia, tuple) and 2 * max(spec.inertia) > 1.001 * sum(spec.inertia):
        raise (place / "inertia").error(
            f"inertia is {shown(list(spec.inertia))}, which no body has: none of the three can be more than "
            "the other two together. Check them, or give one number."
        )
    spec = with_motor_filled_in(spec._replace(slides=slides), place, has_masses)
    if problem := spec.pid and spec.pid.problem(spec.motor, slides):
        raise (place / "pid").error(problem)
    if spec.motor and spec.motor.backlash and spec.rotor_inertia == 0:
        raise (place / "rotor_inertia").error(
            "across backlash the motor turns by itself, so rotor_inertia cannot be 0. Raise or remove it."
        )
    return spec


def _check_alike(specs: tuple[LinkSpec, ...], place: Location) -> None:
    rows = sum(spec.dh is not None for spec in specs)
    if 0 < rows < len(specs):
        raise place.error("some links have a length and others a dh row. Give them all the one or the other.")
    if not rows and len(specs) > MOST_JOINTS:
        raise place.error(
            f"a planar arm has at most {MOST_JOINTS} links, and this one has {len(specs)}. Remove some."
        )


def _radians_warning(arm: ArmTable, specs: tuple[LinkSpec, ...], place: Location) -> tuple[str, ...]:
    angles = [
        (place / "links" / index / "dh", name, getattr(spec.dh, name))
        for index, spec in enumerate(specs)
        if spec.dh
        for name in ("alpha", "theta")
    ]
    for key, origin in (("base", arm.base), ("tool", arm.tool)):
        angles += [(place / key, *named) for named in zip(("roll", "pitch", "yaw"), origin.rpy, strict=True)]
    for at, name, angle in angles:
        written = math.degrees(angle)
        eighths = round(written / (math.pi / 4))
        if 0 < abs(eighths) <= 8 and abs(written - eighths * math.pi / 4) < 0.006:
            problem = (
                f"{name} = {number(written)} looks like radians, but a scene's angles are in degrees. "
                f"If it is meant as {45 * eighths}°, write {45 * eighths}."
            )
            return (str(at.error(problem)),)
    return ()


def _overrides(
    robot: Robot, tables: list[dict[str, Any]], place: Location, context: Context, motor: MotorSpec | None
) -> tuple[LinkSpec, ...]:
    """A table with no `joint` is for the joint at its own place in the list."""
    joints = {robot.chain.joints[index].name: robot.chain.joints[index] for index in robot.chain.driven}
    specs: dict[str, LinkSpec] = {}
    for index, table in enumerate(tables):
        at = place / index
        for key in table.keys() & {"length", "dh", "slides", "fixed"}:
            raise (at / key).error(
                f"the URDF gives this arm's geometry, so a link takes no {key}. Remove it."
            )
        if "joint" not in table and index >= len(joints):
            raise at.error(f"the URDF's arm has only {len(joints)} joints. Remove this link.")
        name = table.get("joint", list(joints)[index % len(joints)])
        if not isinstance(name, str) or name not in joints:
            raise (at / "joint").error(
                f"{shown(name)} is not a joint of this arm. {suggestion(str(name), joints)}"
            )
        if name in specs:
            raise (at / "joint").error(f"{shown(name)} has two tables. Merge them.")
        specs[name] = _spec(table, joints[name].slides, at, context, motor, any(robot.bodies))
    for name in joints.keys() - specs.keys():
        specs[name] = _spec({}, joints[name].slides, place, context, motor, any(robot.bodies))
    return tuple(specs[name]._replace(joint=name) for name in joints)
