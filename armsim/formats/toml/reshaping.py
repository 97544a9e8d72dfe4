"""Changes that run through a whole scene: another unit of length, or another number of links."""

from typing import Any

from armsim.errors import InputError
from armsim.formats.toml.edits import Table, changed, joint_rows
from armsim.formats.toml.schema import ArmTable
from armsim.formats.toml.tables import as_number
from armsim.formats.toml.writer import tidy
from armsim.keys import Key, keys_of
from armsim.scene.commands import STEPS, Follow
from armsim.scene.lesson import Lesson
from armsim.scene.links import LinkSpec
from armsim.scene.scene import Scene
from armsim.units import UNITS
from armsim.world.world import World


def step_type(step: Table) -> Any:
    """The command class of a step's table."""
    return next(STEPS[key] for key in step if key in STEPS)


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_times(item, factor) for item in value]
    number = as_number(value)
    return tidy(number * factor) if isinstance(number, int | float) and factor != 1 else value


def _scaled(value: Any, key: Key, factor: float, sliding: tuple[bool, ...]) -> Any:
    if key.counts == "tables":
        return [_scaled_table(item, key.kind, factor, sliding) for item in value]
    if hasattr(key.kind, "_fields"):
        return _scaled_table(value, key.kind, factor, sliding) if isinstance(value, dict) else value
    if key.counts == "joints" and key.measure and isinstance(value, list):
        return [_times(item, factor if slides else 1) for item, slides in zip(value, sliding, strict=True)]
    return (
        _times(value, factor) if key.measure == "length" or (key.measure == "joint" and sliding[0]) else value
    )


def _scaled_table(table: Table, record: Any, factor: float, sliding: tuple[bool, ...]) -> Table:
    keys = keys_of(record)
    return {
        name: _scaled(v, keys[name].key, factor, sliding) if name in keys else v for name, v in table.items()
    }


def _scaled_link(link: Any, factor: float, slides: bool) -> Any:
    if not isinstance(link, dict):
        return _times(link, factor)
    link = _scaled_table(link, LinkSpec, factor, (slides,))
    if slides and "servo" in link:  # its direction is in degrees for each unit of length
        return changed(link, {("servo", "direction"): _times(link["servo"].get("direction", 1), 1 / factor)})
    return link


def in_unit(table: Table, scene: Scene, unit: str) -> Table:
    """The same arm and world, with every length written in `unit`."""
    for step in scene.steps:
        if isinstance(step, Follow):
            raise InputError(
                f"{step.file.name} may be in {scene.unit} too. Remove its step, then change the unit."
            )
    factor, sliding = scene.arm.unit.metres / UNITS[unit].metres, scene.arm.sliding
    arm = _scaled_table(table["arm"], ArmTable, factor, sliding)
    if "motor" in arm:  # it is only for joints that turn, whose figures are angles
        arm["motor"] = table["arm"]["motor"]
    if "links" in arm:
        by_name = dict(zip(scene.arm.joint_names, sliding, strict=True))
        arm["links"] = [
            _scaled_link(
                link, factor, by_name.get(link.get("joint", ""), slides) if isinstance(link, dict) else slides
            )
            for link, slides in zip(arm["links"], (row.slides for row in scene.design.rows), strict=False)
        ]
    result = {**table, "units": unit, "arm": arm}
    for name, record in (("world", World), ("lesson", Lesson)):
        if name in table:
            result[name] = _scaled_table(table[name], record, factor, sliding)
    if "steps" in table:
        result["steps"] = [_scaled_table(step, step_type(step), factor, sliding) for step in table["steps"]]
    return result


def _spliced(items: list[Any], index: int, item: Any) -> list[Any]:
    """With `item` put in at `index`, or with None the one there taken out."""
    return [*items[:index], *items[index + 1 :]] if item is None else [*items[:index], item, *items[index:]]


def _fitted(table: Table, record: Any, joint: int, added: bool) -> Table:
    """Each list that has a value for each joint gains a 0 for that one, or loses its value."""
    changes: dict[tuple[str | int, ...], Any] = {}
    for name, field in keys_of(record).items():
        if field.key.counts == "joints" and name in table:
            values = table[name] if isinstance(table[name], list) else [table[name]]
            changes[name,] = _spliced(values, joint, 0 if added else None)
    return changed(table, changes) if changes else table


def relinked(table: Table, joint: int, link: Any | None) -> Table:
    """With `link` put in at that place, or with None the link there taken out."""
    links, added = table["arm"]["links"], link is not None
    row = [*joint_rows(links), len(links)][joint]
    arm = {**table["arm"], "links": _spliced(links, row, link)}
    steps = [_fitted(step, step_type(step), joint, added) for step in table.get("steps", [])]
    in_space = any(isinstance(each, dict) and "dh" in each for each in links)
    if len(joint_rows(arm["links"])) < (4 if in_space else 3):  # no joint is left to spare for φ
        steps = [{name: value for name, value in step.items() if name != "phi"} for step in steps]
    return changed(table, {("arm",): _fitted(arm, ArmTable, joint, added), ("steps",): steps or None})
