"""Rows that several tabs have."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from armsim.kinematics.arm import Arm
from armsim.render.theme import Colour
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Column


def joint_chips(column: Column, ui: UiState, arm: Arm) -> None:
    """A button for each joint, which selects it."""
    count, widgets = arm.joint_count, column.widgets
    for joint, cell in enumerate(widgets.split(column.row(24), count, 4) if count > 1 else ()):
        colour = column.canvas.theme.joints[joint]
        widgets.button(
            cell,
            f"Joint {joint + 1}" if count <= 4 else str(joint + 1),
            partial(ui.select, joint),
            joint == ui.joint,
            "Select it (↑ ↓).",
            colour,
        )


def slider_row(
    column: Column,
    label: str,
    text: str,
    share: float,
    slide: Callable[[float], object],
    enter: Callable[[str], object],
    colour: Colour,
    hint: str,
) -> None:
    """A label, a slider and a field, for one value. `share` is the knob's place, from 0 to 1."""
    px = column.canvas.px
    rest = column.labelled(label, 24 if len(label) < 3 else 82, colour if len(label) < 3 else None)
    field = Rect(rest.right - px(70), rest.y, px(70), rest.height)
    column.widgets.slider(
        Rect(rest.topleft, (rest.width - px(74), rest.height)), f"{label} slider", share, slide, colour, hint
    )
    column.widgets.field(field, f"{label} field", text, enter, hint)
