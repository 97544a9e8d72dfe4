"""A scene as tidy TOML, with every default written out so that it plays the same in later releases."""

import math
import os
from pathlib import Path
from typing import Any

import tomli_w

from armsim.files import writing
from armsim.formats.toml.schema import FORMAT
from armsim.scene import commands as c
from armsim.scene.scene import Scene
from armsim.units import significant


def toml_value(value: Any, digits: int = 10) -> str:
    """Lists and tables stay on one line, as a person would write them."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml_value(item, digits)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(toml_value(item, digits) for item in value)}]"
    if isinstance(value, float):
        return f"{value if abs(value) > 1e-13 else 0:z.{digits}g}"
    return tomli_w.dumps({"v": value})[4:-1]


def _table(heading: str, values: dict[str, Any]) -> str:
    lines = [f"{key} = {toml_value(value)}" for key, value in values.items() if value is not None]
    return "\n".join([heading, *lines] if heading else lines) + "\n"


def _degrees(angles: Any) -> Any:
    if angles is None:
        return None
    return (
        math.degrees(angles) if isinstance(angles, int | float) else [math.degrees(angle) for angle in angles]
    )


def _link(scene: Scene, joint: int) -> dict[str, Any]:
    spec, link, metres = scene.specs[joint], scene.body.links[joint], scene.arm.unit.metres
    values: dict[str, Any] = {"length": spec.length / metres}
    if row := spec.dh:
        values = {"dh": {"a": row.a / metres, "alpha": _degrees(row.alpha), "d": row.d / metres}}
        values["dh"] |= {"theta": _degrees(row.theta)} if row.theta else {}
    values |= {
        "mass": significant(link.mass, 6),
        "limits": _degrees(spec.limits),
        "max_speed": _degrees(link.max_speed),
        "max_torque": link.max_torque,
        "damping": significant(link.damping, 6),
        "rotor_inertia": significant(link.rotor_inertia, 6),
        "pid": {name: significant(gain, 6) for name, gain in scene.gains[joint]._asdict().items()},
    }
    if servo := spec.servo:
        values["servo"] = {
            "zero": _degrees(servo.zero),
            "direction": servo.direction,
            "range": _degrees(servo.range),
        }
        values["servo"] |= {"linked": True} if servo.linked else {}
    return values


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def step_values(step: c.Command, metres: float, folder: Path) -> dict[str, Any]:
    """A step's keys, the leading one first, in the scene's units. Those left out are None."""

    def scaled(value: Any) -> Any:
        return [part / metres for part in value] if isinstance(value, tuple) else value and value / metres

    options: dict[str, Any] = {}
    if isinstance(step, c.MoveTo | c.PathCommand):
        options = {"phi": _degrees(step.phi), "elbow": step.elbow}
        options |= {"watch": step.watch} if isinstance(step, c.MoveTo) else {"speed": scaled(step.speed)}
    match step:
        case c.MoveTo(point) | c.LineTo(point):
            return {step.kind: scaled(point), **options}
        case c.ArcTo(point, via):
            return {step.kind: scaled(point), "via": scaled(via), **options}
        case c.Circle(centre, radius):
            return {step.kind: scaled(centre), "radius": scaled(radius), **options}
        case c.Follow(_, file):
            return {step.kind: _relative(file, folder), **options}
        case c.Draw(_, file, box, height):
            return {
                step.kind: _relative(file, folder),
                "box": scaled(box),
                "height": scaled(height),
                **options,
            }
        case c.MoveJoints(pose, watch):
            return {step.kind: _degrees(pose), "watch": watch}
        case c.Torques(amounts, duration) | c.Push(amounts, duration):
            return {step.kind: amounts, "duration": duration}
        case c.Pen(down):
            return {step.kind: "down" if down else "up"}
        case c.Control():
            return {step.kind: {key: value for key, value in vars(step).items() if value is not None}}
    (value,) = vars(step).values()
    return {step.kind: value}


def scene_text(scene: Scene, folder: Path) -> str:
    """`folder` is where it will be kept, which the files that its steps name are relative to."""
    metres = scene.arm.unit.metres
    top = {"format": FORMAT, "name": scene.name or None, "description": scene.description or None}
    top |= {"units": scene.unit, "loop": scene.loop or None}
    arm = {
        "start": _degrees(scene.start),
        "payload": scene.payload or None,
        "gripper": scene.gripper / metres or None,
    }
    control = {"feedforward": scene.feedforward, "profile": scene.profile, "anti_windup": scene.anti_windup}
    tables = [
        _table("", {**top, "gravity": scene.gravity}),
        _table("[control]", control),
        _table("[arm]", arm),
        *(_table("[[arm.links]]", _link(scene, joint)) for joint in range(len(scene.specs))),
        *(_table("[[steps]]", step_values(step, metres, folder)) for step in scene.steps),
    ]
    return "\n".join(tables)


def save_scene(scene: Scene, path: Path) -> None:
    with writing(path) as temporary:
        temporary.write_text(scene_text(scene, path.resolve().parent), encoding="utf-8", errors="replace")
