"""The arm's unit, its links' lengths and limits, and the way to all else that can be built."""

import math
from functools import partial

from armsim.errors import InputError
from armsim.formats.toml.reshaping import in_unit, relinked
from armsim.formats.toml.writer import tidy
from armsim.kinematics.chain import MOST_JOINTS
from armsim.units import UNITS, figures, number, significant
from armsim.window.tabs import link, world
from armsim.window.tabs.tune import joint_chips, slider_row
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

_SLIDER_SPAN = 3.0  # the slider runs from a third of the length that was opened or typed to three times it


def draw(column: Column, bench: Workbench) -> None:
    halves = [(name, name) for name in ("Arm", "World")]
    column.widgets.choices(column.row(24, 7), halves, bench.building, partial(setattr, bench, "building"))
    if bench.building == "World":
        world.draw(column, bench)
        return
    scene, document = bench.session.scene, bench.document
    units = [(name, name) for name in UNITS]

    def convert(unit: str) -> None:
        document.adopt(in_unit(document.table, document.scene, unit))

    column.widgets.choices(column.labelled("Units"), units, scene.unit, convert, "The arm keeps its size.")
    count = scene.arm.joint_count
    if count > 3:
        joint_chips(column, bench)
    for joint in range(count) if count <= 3 else [bench.joint]:
        _lengths(column, bench, joint)
        _limits(column, bench, joint)
    if scene.design.robot:
        column.note("The lengths are the URDF's.")
    else:
        add, remove = column.widgets.split(column.row(), 2)
        column.widgets.button(add, "Add link", partial(_add_link, bench), hint="At the tip.")
        label = f"Remove link {bench.joint + 1}"
        column.widgets.button(remove, label, partial(_remove_link, bench), name="Remove link")
    column.heading(scene.specs[bench.joint].joint or f"Link {bench.joint + 1}")
    if count <= 3:
        joint_chips(column, bench)
    link.draw(column, bench)


def _add_link(bench: Workbench) -> None:
    scene = bench.document.scene
    length = tidy(significant(0.5 * scene.arm.reach / scene.arm.joint_count / scene.arm.unit.metres, 2))
    new = {"dh": {"a": length}} if scene.specs[0].dh else {"length": length}
    plain = not any(isinstance(each, dict) for each in bench.document.table["arm"]["links"])
    if scene.arm.joint_count == MOST_JOINTS:
        raise InputError(f"An arm can have up to {MOST_JOINTS} joints.")
    bench.arranger.commit(relinked(bench.document.table, scene.arm.joint_count, length if plain else new))
    bench.select(-1)


def _remove_link(bench: Workbench) -> None:
    if bench.document.scene.arm.joint_count == 1:
        raise InputError("An arm needs at least one link.")
    bench.arranger.commit(relinked(bench.document.table, bench.joint, None))


def _lengths(column: Column, bench: Workbench, joint: int) -> None:
    spec, opened = bench.session.scene.specs[joint], bench.document.opened
    before = opened.specs[min(joint, len(opened.specs) - 1)]
    if spec.length:
        _length(column, bench, joint, ("length",), spec.length, before.length or spec.length)
    elif spec.dh and before.dh:
        for name in [name for name in "ad" if getattr(before.dh, name)] or ["d"]:
            usual = getattr(before.dh, name) or opened.arm.reach / 5
            _length(column, bench, joint, ("dh", name), getattr(spec.dh, name), usual)


def _length(
    column: Column, bench: Workbench, joint: int, keys: tuple[str, ...], length: float, usual: float
) -> None:
    unit, usual = bench.session.scene.arm.unit, bench.typed_lengths.get((joint, keys), usual)

    def resize(size: float) -> None:
        bench.document.edit_links({joint: {keys: tidy(size)}})

    def enter(text: str) -> None:
        resize(size := parse_number(text))
        bench.typed_lengths[joint, keys] = size * unit.metres or usual

    slider_row(
        column,
        f"{keys[1] if keys[1:] else 'L'}{joint + 1} ({unit.name})",
        figures(length / unit.metres, 4),
        (math.log(length / usual, _SLIDER_SPAN) + 1) / 2 if length / usual > 0 else 0.0,
        lambda share: resize(significant(usual / unit.metres * _SLIDER_SPAN ** (2 * share - 1), 3)),
        enter,
        column.canvas.theme.joints[joint],
        "The link's length.",
    )


def _limits(column: Column, bench: Workbench, joint: int) -> None:
    scene, widgets = bench.session.scene, column.widgets
    spec, scale = scene.design.rated_specs[joint], float(scene.arm.scales[joint])

    def limit(end: int, text: str) -> None:
        ends = None
        if text.strip().lower() not in ("", "free", "servo's"):
            ends = [tidy(value / scale) for value in spec.limits or scene.arm.spans[joint]]
            ends[end] = tidy(parse_number(text))
            if ends[0] > ends[1]:
                raise InputError(
                    f"{text} would put the low limit above the high one. Change the other one first."
                )
        bench.document.edit_links({joint: {("limits",): ends}})

    row = column.labelled(f"Limits ({scene.arm.joint_unit(joint)})")
    column.canvas.text("to", row.center, column.canvas.theme.muted, 12, "center")
    for end, cell in enumerate(widgets.split(row, 2, 30)):
        text = number(spec.limits[end] / scale, 3) if spec.limits else "servo's" if spec.servo else "free"
        widgets.field(
            cell,
            f"{('low', 'high')[end]} limit {joint + 1}",
            text,
            partial(limit, end),
            "Empty is a joint that turns freely.",
            not spec.limits,
        )
