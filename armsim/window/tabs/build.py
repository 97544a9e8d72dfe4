"""Each link's length and limits."""

import math
from functools import partial

from armsim.errors import InputError
from armsim.formats.toml.writer import tidy
from armsim.units import figures, number, significant
from armsim.window.tabs.tune import joint_chips, slider_row
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

_SLIDER_SPAN = 3.0  # the slider runs from a third of the length that was opened to three times it


def draw(column: Column, bench: Workbench) -> None:
    count = bench.session.scene.arm.joint_count
    if count > 3:
        joint_chips(column, bench)
    for joint in range(count) if count <= 3 else [bench.joint]:
        column.heading(bench.session.scene.specs[joint].joint or f"Link {joint + 1}")
        _lengths(column, bench, joint)
        _limits(column, bench, joint)
    column.y += column.canvas.px(4)
    sizes = (
        "The lengths are the URDF's."
        if bench.session.scene.design.robot
        else "Masses, motors and gains follow the new size, unless they have been set."
    )
    column.note(f"Leave a limit empty for a joint that turns freely. {sizes} Ctrl+S saves the arm.")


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
    unit = bench.session.scene.arm.unit

    def resize(size: float) -> None:
        bench.document.edit_links({joint: {keys: tidy(size)}})

    slider_row(
        column,
        f"{keys[1] if keys[1:] else 'L'}{joint + 1} ({unit.name})",
        figures(length / unit.metres, 4),
        (math.log(length / usual, _SLIDER_SPAN) + 1) / 2 if length / usual > 0 else 0.0,
        lambda share: resize(significant(usual / unit.metres * _SLIDER_SPAN ** (2 * share - 1), 3)),
        lambda text: resize(parse_number(text)),
        column.canvas.theme.joints[joint],
        "The link's length.",
    )


def _limits(column: Column, bench: Workbench, joint: int) -> None:
    scene, widgets = bench.session.scene, column.widgets
    spec, scale = scene.design.rated_specs[joint], float(scene.arm.scales[joint])

    def limit(end: int, text: str) -> None:
        ends = None
        if text.strip().lower() not in ("", "free"):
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
        text = number(spec.limits[end] / scale, 3) if spec.limits else "free"
        widgets.field(cell, f"{('low', 'high')[end]} limit {joint + 1}", text, partial(limit, end))
    if servo := spec.servo:
        low, high = (number(math.degrees(angle), 1) for angle in servo.range)
        column.note(f"Its servo's range, {low}° to {high}°, limits it too.")
