"""Loading a scene from a file, a bundled name or a list of lengths."""

import math
import os
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from armsim.errors import InputError, SceneError, shown, suggestion
from armsim.files import read_text
from armsim.formats.toml.links import read_links
from armsim.formats.toml.schema import FORMAT, ArmTable, ControlTable, Top
from armsim.formats.toml.steps import StepReader, counted
from armsim.formats.toml.tables import Place, as_number, convert, folded
from armsim.resources import bundled_scenes
from armsim.scene.scene import Scene
from armsim.units import UNITS, number

MOST_MEGABYTES = 1


def load_scene(source: str | os.PathLike[str]) -> Scene:
    """`source` is a file, a bundled scene's name, or link lengths such as "2,1,0.5". Raises SceneError."""
    name = os.fspath(source)
    path, bundled = Path(name), bundled_scenes()
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return _load_file(path, name)
    if (plain := name.lower().replace("_", "-")) in bundled:
        return _load_file(bundled[plain], plain)
    lengths = [as_number(part) for part in name.strip("[], ").split(",")]
    if isinstance(lengths[0], float):
        return _build({"arm": {"links": lengths}}, Place(f'the arm "{name}"'), None, f"Arm {name}")
    if name.lower().removesuffix(".toml") in bundled:
        raise SceneError(name, f"there is no such file. For the bundled scene, write {path.stem.lower()}.")
    if not path.suffix and len(path.parts) <= 1 and not os.path.exists(name):  # noqa: PTH110
        with_suffix = [file.name for file in Path().glob("*.toml") if file.stem == name]
        raise SceneError(
            shown(name), f"no file or bundled scene has this name. {suggestion(name, with_suffix or bundled)}"
        )
    return _load_file(path, name)


def _load_file(path: Path, source: str) -> Scene:
    if path.suffix.lower() in (".svg", ".csv"):
        key = "draw" if path.suffix.lower() == ".svg" else "follow"
        raise SceneError(source, f'this is not a scene. Name it in a scene\'s step: {key} = "{path.name}".')
    text = read_text(path, MOST_MEGABYTES)
    try:
        table = _parse(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(source, text, error) from None
    return _build(table, Place(source, text), path.resolve(), path.stem)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:  # text copied from a web page has no-break spaces
        return tomllib.loads(text.replace("\xa0", " "))


def _syntax_error(source: str, text: str, error: Exception) -> SceneError:
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
    if not found:
        return SceneError(
            source, "this is nested too deeply, or holds too long a number, to be a scene. Simplify it."
        )
    lines = text.rstrip("\n").split("\n")
    line_number = min(int(found[2] or len(lines)), len(lines))
    line = lines[line_number - 1].strip()
    mends = (
        ("^```", "Remove that line"),
        ("[“”‘’]", "Use straight quotes"),
        (r'"[^"]*\\', "Write a path with / in place of \\"),
        (r"^\[steps\]", "Head each step with [[steps]]"),
        (r"[=\[, -]\.\d|\d\.(?!\d)", "Write a digit on both sides of a decimal point"),
        (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case"),
        ("−", "Write a minus sign as -"),
        (r"=\s*-?\d+,\d", "Use a decimal point, and put a list in [ ]"),
    )
    mend = next((mend for pattern, mend in mends if re.search(pattern, line)), None)
    if "overwrite" in found[1]:
        mend = "Give each key once, and put a [[steps]] line before each step"
    mend = mend or "Write key = value, with text in quotes and lists in [ ]"
    return SceneError(
        source, f"`{line[:60]}` is not valid TOML ({found[1].lower()}). {mend}.", f"line {line_number}"
    )


def _build(table: dict[str, Any], place: Place, path: Path | None, name: str) -> Scene:
    version = as_number(folded(table, place).get("format"))
    if isinstance(version, int | float) and FORMAT < version < 1e9:  # first, as it may explain unknown keys
        raise (place / "format").error(
            f"format {number(version)} is newer than format {FORMAT}, the last known here. Upgrade armsim."
        )
    top = convert(table, Top, place)
    arm, unit = convert(top.arm, ArmTable, place / "arm"), UNITS[top.units]
    control = convert(top.control, ControlTable, place / "control")
    specs = read_links(arm.links, unit, place / "arm" / "links")
    if arm.gripper and not specs[0].dh:
        raise (place / "arm" / "gripper").error(
            "a level gripper needs the meArm's dh rows. Remove that line."
        )
    start = None
    if arm.start is not None:
        degrees = counted("start", arm.start, len(specs), "one angle for each joint", place / "arm")
        start = tuple(map(math.radians, degrees))
    scene = Scene(
        specs,
        name=top.name or name,
        description=top.description,
        source=place.source,
        path=path,
        unit=top.units,
        gravity=top.gravity,
        loop=top.loop,
        gripper=arm.gripper * unit.metres,
        given_start=start,
        payload=arm.payload,
        feedforward=control.feedforward or "gravity",
        profile=control.profile or "smooth",
        anti_windup=control.anti_windup is not False,
    )
    try:
        if start and (violation := scene.arm.limits.violation(start)):
            raise (place / "arm" / "start").error(
                f"at the start, {violation}. Change start, or widen the limits."
            )
        steps = StepReader(scene.arm, path.parent if path else Path()).read(top.steps, place / "steps")
        scene = replace(scene, steps=steps).sized_for_its_steps()
        if scene.can_simulate:
            scene.body  # noqa: B018 (working out the defaults may find a fault)
    except InputError as error:
        raise (place / "arm").error(str(error)) from None
    return scene
