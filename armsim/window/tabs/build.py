"""Each link's length and limits."""

import math
from functools import partial

from armsim.errors import InputError
from armsim.units import figures, number, significant
from armsim.window.tabs.tune import slider_row
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

_SLIDER_SPAN = 3.0  # the slider runs from a third of the length that was opened to three times it


def draw(column: Column, bench: Workbench) -> None:
    for joint in range(bench.session.scene.arm.joint_count):
        _link(column, bench, joint)
    column.y += column.canvas.px(4)
    column.note(
        "Leave a limit empty for a joint that turns freely. Masses, motors and gains follow the new size, "
        "unless they have been set. Ctrl+S saves the arm."
    )


def _link(column: Column, bench: Workbench, joint: int) -> None:
    scene, widgets, theme = bench.session.scene, column.widgets, column.canvas.theme
    spec, unit = scene.specs[joint], scene.arm.unit
    length = spec.length if not spec.dh else spec.dh.a if joint else spec.dh.d
    usual = bench.opened.specs[joint].length or bench.opened.arm.reach / 5

    def resize(size: float) -> None:
        bench.reshape(joint, size * unit.metres, bench.session.scene.specs[joint].limits)

    def slide(share: float) -> None:
        resize(significant(usual / unit.metres * _SLIDER_SPAN ** (2 * share - 1), 3))

    def limit(end: int, text: str) -> None:
        if text.strip().lower() in ("", "free"):
            bench.reshape(joint, length, None)
            return
        ends = list(spec.limits or (-math.pi, math.pi))
        ends[end] = math.radians(parse_number(text, -1e5))
        if ends[0] > ends[1]:
            raise InputError(
                f"{text}° would put the low limit above the high one. Change the other one first."
            )
        bench.reshape(joint, length, (ends[0], ends[1]))

    column.heading(f"Link {joint + 1}")
    share = (math.log(length / usual, _SLIDER_SPAN) + 1) / 2 if length > 0 else 0.0
    label = f"{'L' if not spec.dh else 'a' if joint else 'd'}{joint + 1} ({unit.name})"
    text, hint = figures(length / unit.metres, 4), "The link's length."
    slider_row(
        column,
        label,
        text,
        share,
        slide,
        lambda text: resize(parse_number(text, 0)),
        theme.joints[joint],
        hint,
    )
    row = column.labelled("Limits (°)")
    column.canvas.text("to", row.center, theme.muted, 12, "center")
    for end, cell in enumerate(widgets.split(row, 2, 30)):
        text = number(math.degrees(spec.limits[end]), 2) if spec.limits else "free"
        widgets.field(cell, f"{('low', 'high')[end]} limit {joint + 1}", text, partial(limit, end))
    if servo := spec.servo:
        column.note(
            "Its servo's range, {}° to {}°, limits it too.".format(
                *(number(math.degrees(a), 1) for a in servo.range)
            )
        )
