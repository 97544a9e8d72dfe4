"""The Drive tab's wiring: each servo's address, and the angles of the pen's and the jaws' servos."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pygame import Rect

from armsim.errors import InputError
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import tidy
from armsim.hardware.boards import WORDS
from armsim.hardware.feetech import bus_ids
from armsim.scene.commands import Grip
from armsim.units import angle_text
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.input.controls import ArmControls
from armsim.window.real_arm.connection import Connection
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column, parse_number

_TOOLS = {"pen": ("up", "down"), "jaws": ("open", "closed")}


def _address(text: str, word: str) -> int | None:
    if text.strip().lower() in ("", "none"):
        return None
    if not (text.strip().isdecimal() and len(text) < 9):
        example = "9. An Uno's A0 is 14" if word == "pin" else "3"
        article = "an" if word == "id" else "a"
        raise InputError(f'"{text}" is not {article} {word}. Type its number, such as {example}.')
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

    @property
    def _word(self) -> str:
        return WORDS[self.connection.board_name].address

    def _number_servo(self, index: int, text: str) -> None:
        """On a bus. The jaws come after the joints."""
        id, document = _address(text, self._word), self.editor.document
        if index < self.session.arm.joint_count:
            document.edit_links({index: {("servo", "id"): index + 1 if id is None else id}})
        else:
            document.edit({("arm", "jaws"): None} if id is None else {("arm", "jaws", "id"): id})

    def _draw_ids(self, column: Column) -> None:
        ids, count = [*bus_ids(self.session.scene), None], self.session.arm.joint_count
        names, hint = [*(f"Joint {n + 1}" for n in range(count)), "Jaws"], "This servo's id on the bus."
        for first in range(0, len(names), 3):
            for cell, index in zip(_cells(column), range(first, len(names)), strict=False):
                _field(
                    column, cell, f"id: {names[index]}", ids[index], partial(self._number_servo, index), hint
                )

    def _wire_joint(self, joint: int, text: str) -> None:
        scene, pin = self.session.scene, _address(text, self._word)
        changes: dict[Keys, object] = {("servo", "pin"): pin}
        if scene.specs[joint].servo is None:
            if pin is None:
                return
            goal = self.session.goal[joint] / scene.arm.scales[joint]
            changes["servo", "zero"] = round(90 - goal)  # the present pose is in the middle of its range
        self.editor.document.edit_links({joint: changes})

    def draw_addresses(self, column: Column) -> None:
        column.heading(f"{self._word.capitalize()}s")
        if self._word == "id":
            self._draw_ids(column)
            return
        specs, hint = self.session.scene.specs, f"The {self._word} that this servo's signal wire is on."
        for first in range(0, len(specs), 3):
            for cell, joint in zip(_cells(column), range(first, len(specs)), strict=False):
                servo, wire = specs[joint].servo, partial(self._wire_joint, joint)
                _field(column, cell, f"pin: Joint {joint + 1}", servo and servo.pin, wire, hint)
        self.draw_tools(column)

    def _wire_tool(self, name: str, text: str) -> None:
        pin = _address(text, self._word)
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
        if self._word == "id":  # the jaws' servo has its own ends stored
            if len(bus_ids(self.session.scene)) > len(design.specs):
                column.heading("Jaws")
                self._try_tool(column, _cells(column)[0], "jaws")
            return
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
                hint = (
                    f"The {self._word} of the servo that works the {name}. Leave it empty if there is none."
                )
                wire = partial(self._wire_tool, name)
                _field(column, first, f"pin: {name.capitalize()}", tool and tool.pin, wire, hint)
            for cell, end in zip(rest, ends if tool else (), strict=False):
                angle, turn = angle_text(getattr(tool, end), 1), partial(self._turn_tool, name, end)
                _field(
                    column, cell, f"{name}: {end}", angle, turn, f"The servo's angle with the {name} {end}."
                )
