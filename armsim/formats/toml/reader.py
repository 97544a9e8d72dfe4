"""From a scene as it is written to one that can be played."""

from dataclasses import replace
from typing import Any

from armsim.errors import InputError
from armsim.formats.toml.links import read_arm
from armsim.formats.toml.places import Location
from armsim.formats.toml.schema import FORMAT, ArmTable, ControlTable, Top
from armsim.formats.toml.source import Named, Source, read_source
from armsim.formats.toml.steps import StepReader
from armsim.formats.toml.tables import as_number, read_table, read_value
from armsim.formats.toml.world import fitted_to_world, hulls_of, read_world
from armsim.keys import Context, keys_of
from armsim.scene.commands import Follow
from armsim.scene.lesson import Lesson
from armsim.scene.scene import Scene
from armsim.scene.validation import context_of
from armsim.units import UNITS, number

_TOO_LONG_FOR_A_HOBBY = 10.0  # m


def load_scene(source: Named, *, tip: str | None = None, xacro: bool = False) -> Scene:
    """`source` is a scene's file, a URDF, a bundled scene's name, or link lengths. Raises SceneError.

    `tip` names the URDF link that the arm ends at. `xacro` lets the code in a xacro file run.
    """
    return build_scene(read_source(source, tip, xacro))


def build_scene(source: Source, steps: StepReader | None = None) -> Scene:
    """A `steps` reader that is kept from one call to the next reads only the steps that have changed."""
    place = Location(source.label, source.text)
    version = as_number(source.table.get("format"))
    if isinstance(version, int | float) and FORMAT < version < 1e9:  # first, as it may explain unknown keys
        raise (place / "format").error(
            f"format {number(version)} is newer than format {FORMAT}, the last known here. Upgrade armsim."
        )
    top = read_table(source.table, Top, place, Context())
    context = Context(UNITS[top.units], folder=source.folder)
    # What `start` means depends on the links.
    arm = read_table({k: v for k, v in top.arm.items() if k != "start"}, ArmTable, place / "arm", context)
    control = read_table(top.control or {}, ControlTable, place / "control", context)
    design, notes = read_arm(arm, place / "arm", context, source.xacro)
    if design.robot:
        hulls, left_out = hulls_of(design.robot)
        design, notes = design._replace(hulls=hulls), notes + left_out
    scene = Scene(
        design,
        _written=source,
        name=top.name or source.title,
        description=top.description,
        source=source.label,
        path=source.path,
        gravity=top.gravity,
        loop=top.loop,
        payload=arm.payload,
        feedforward=control.feedforward,
        profile=control.profile,
        anti_windup=control.anti_windup,
        rate=control.rate,
        notes=notes,
    )
    try:
        names = tuple(scene.arm.joint_names) if design.robot else ()
        context = context_of(scene.arm)._replace(folder=source.folder, joint_names=names)
        if "units" not in source.table and not design.robot:
            scene = replace(scene, notes=notes + _units_warning(scene, place / "arm" / "links"))
        if "start" in top.arm:
            at = place / "arm" / "start"
            start = read_value("start", top.arm["start"], keys_of(ArmTable)["start"].key, at, context)
            if violation := scene.arm.limits.violation(start):
                raise at.error(f"at the start, {violation}. Change start, or widen the limits.")
            scene = replace(scene, given_start=start)
        scene = replace(scene, world=read_world(top.world or {}, place / "world", context))
        if top.lesson is not None:
            scene = replace(scene, lesson=_lesson(top.lesson, place / "lesson", context))
        commands = (steps or StepReader()).read(top.steps or [], place / "steps", context)
        said = {f"{s.file.name}: {s.note}": None for s in commands if isinstance(s, Follow) and s.note}
        scene = replace(scene, steps=commands, notes=(*scene.notes, *said)).sized_for_its_steps()
        scene = fitted_to_world(scene, place)
        if scene.can_simulate:
            scene.body  # noqa: B018 (working out the defaults may find a fault)
    except InputError as error:
        raise (place / "arm").error(str(error)) from None
    return scene


def _units_warning(scene: Scene, place: Location) -> tuple[str, ...]:
    reach = scene.arm.reach
    if reach < _TOO_LONG_FOR_A_HOBBY or not any(spec.motor or spec.servo for spec in scene.specs):
        return ()
    mend = 'If its lengths are in mm or cm, put units = "mm" or "cm" at the top.'
    return (str(place.error(f"the arm is {number(reach, 1)} m long. {mend}")),)


def _lesson(table: dict[str, Any], place: Location, context: Context) -> Lesson:
    lesson = read_table(table, Lesson, place, context)
    for key in ("elbow", "phi", "singular", "by", "question"):
        if key in table and not lesson.reach:
            raise (place / key).error(f"{key} says how to reach a point. Add one, as in reach = [1, 0.5].")
    return lesson
