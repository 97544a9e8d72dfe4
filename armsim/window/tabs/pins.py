"""The Drive tab's wiring: each servo's pin, and the angles of the pen's and the jaws' servos."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pygame import Rect

from armsim.errors import InputError
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import tidy
from armsim.scene.commands import Grip
from armsim.units import angle_text
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.input.controls import ArmControls
from armsim.window.real_arm.connection import Connection
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column, parse_number

_TOOLS = {"pen": ("up", "down"), "jaws": ("open", "closed")}


def _pin(text: str) -> int | None:
    if text.strip().lower() in ("", "none"):
        return None
    if not (text.strip().isdecimal() and len(text) < 9):
        raise InputError(f'"{text}" is not a pin. Type its number, such as 9. An Uno\'s A0 is 14.')
    return int(text)


def _cells(column: Column) -> list[Rect]:
    return column.widgets.split(column.row(24), 3, 6)


def _field(
    column: Column, cell: Rect, name: str, value: object, enter: Callable[[str], object], hint: str
) -> None:
    """It is labelled with what follows the colon in its name."""
    canvas, label = column.canvas, name.partition(": ")[2]
    field = Rect(cell.right - canvas.px(44), cell.y, canvas.px(44), cell.height)
    canvas.text(label, (field.x - canvas.px(4), cell.centery), canvas.theme.muted, 12, "midright")
    column.widgets.field(field, name, "none" if value is None else str(value), enter, hint)


@dataclass(frozen=True)
class PinsForm:
    """Pins can be changed only while no board is connected."""

    session: Session
    controls: ArmControls
    editor: SceneEditor
    connection: Connection

    def _wire_joint(self, joint: int, text: str) -> None:
        scene, pin = self.session.scene, _pin(text)
        changes: dict[Keys, object] = {("servo", "pin"): pin}
        if scene.specs[joint].servo is None:
            if pin is None:
                return
            goal = self.session.goal[joint] / scene.arm.scales[joint]
            changes["servo", "zero"] = round(90 - goal)  # the present pose is in the middle of its range
        self.editor.document.edit_links({joint: changes})

    def draw_joints(self, column: Column) -> None:
        specs, hint = self.session.scene.specs, "The pin that this servo's signal wire is on."
        column.heading("Pins")
        for first in range(0, len(specs), 3):
            for cell, joint in zip(_cells(column), range(first, len(specs)), strict=False):
                servo, wire = specs[joint].servo, partial(self._wire_joint, joint)
                _field(column, cell, f"pin: Joint {joint + 1}", servo and servo.pin, wire, hint)

    def _wire_tool(self, name: str, text: str) -> None:
        pin = _pin(text)
        self.editor.document.edit({("arm", name): None} if pin is None else {("arm", name, "pin"): pin})

    def _turn_tool(self, name: str, end: str, text: str) -> None:
        self.editor.document.edit({("arm", name, end): tidy(parse_number(text))})

    def _try_tool(self, column: Column, cell: Rect, name: str) -> None:
        simulation = self.session.simulation
        if name == "pen":
            label = "Lift pen" if simulation.pen_down else "Lower pen"
            column.widgets.button(cell, label, self.controls.toggle_pen, hint="Try it (P).")
        else:
            closed = bool(simulation.jaws.goal)
            grip = partial(self.session.send, Grip(not closed))
            column.widgets.button(cell, "Open jaws" if closed else "Close jaws", grip, hint="Try them.")

    def draw_tools(self, column: Column) -> None:
        design = self.session.scene.design
        if self.connection.follower and (fitted := [name for name in _TOOLS if getattr(design, name)]):
            column.heading(" and ".join(fitted).capitalize())
        for name, ends in _TOOLS.items():
            tool = getattr(design, name)
            if self.connection.follower and not tool:
                continue
            first, *rest = _cells(column)
            if self.connection.follower:
                self._try_tool(column, first, name)
            else:
                hint = f"The pin of the servo that works the {name}. Leave it empty if there is none."
                wire = partial(self._wire_tool, name)
                _field(column, first, f"pin: {name.capitalize()}", tool and tool.pin, wire, hint)
            for cell, end in zip(rest, ends if tool else (), strict=False):
                angle, turn = angle_text(getattr(tool, end), 1), partial(self._turn_tool, name, end)
                _field(
                    column, cell, f"{name}: {end}", angle, turn, f"The servo's angle with the {name} {end}."
                )
