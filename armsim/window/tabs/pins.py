"""The Drive tab's wiring: each servo's pin, and the angles of the pen's and the jaws' servos."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from armsim.errors import InputError
from armsim.formats.toml.places import Keys
from armsim.formats.toml.writer import tidy
from armsim.scene.commands import Grip
from armsim.units import angle_text
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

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


def _wire_joint(bench: Workbench, joint: int, text: str) -> None:
    scene, pin = bench.session.scene, _pin(text)
    changes: dict[Keys, object] = {("servo", "pin"): pin}
    if scene.specs[joint].servo is None:
        if pin is None:
            return
        goal = bench.session.simulation.plan.goal[joint] / scene.arm.scales[joint]
        changes["servo", "zero"] = round(90 - goal)  # the present pose is in the middle of its range
    bench.document.edit_links({joint: changes})


def joints(column: Column, bench: Workbench) -> None:
    specs, hint = bench.session.scene.specs, "The pin that this servo's signal wire is on."
    column.heading("Pins")
    for first in range(0, len(specs), 3):
        for cell, joint in zip(_cells(column), range(first, len(specs)), strict=False):
            servo, wire = specs[joint].servo, partial(_wire_joint, bench, joint)
            _field(column, cell, f"pin: Joint {joint + 1}", servo and servo.pin, wire, hint)


def _wire_tool(bench: Workbench, name: str, text: str) -> None:
    pin = _pin(text)
    bench.document.edit({("arm", name): None} if pin is None else {("arm", name, "pin"): pin})


def _turn_tool(bench: Workbench, name: str, end: str, text: str) -> None:
    bench.document.edit({("arm", name, end): tidy(parse_number(text))})


def _try_tool(column: Column, cell: Rect, bench: Workbench, name: str) -> None:
    simulation = bench.session.simulation
    if name == "pen":
        label = "Lift pen" if simulation.pen_down else "Lower pen"
        column.widgets.button(cell, label, bench.toggle_pen, hint="Try it (P).")
    else:
        closed = bool(simulation.jaws.goal)
        grip = partial(bench.session.send, Grip(not closed))
        column.widgets.button(cell, "Open jaws" if closed else "Close jaws", grip, hint="Try them.")


def tools(column: Column, bench: Workbench) -> None:
    design = bench.session.scene.design
    if bench.rig.follower and (fitted := [name for name in _TOOLS if getattr(design, name)]):
        column.heading(" and ".join(fitted).capitalize())
    for name, ends in _TOOLS.items():
        tool = getattr(design, name)
        if bench.rig.follower and not tool:
            continue
        first, *rest = _cells(column)
        if bench.rig.follower:
            _try_tool(column, first, bench, name)
        else:
            hint = f"The pin of the servo that works the {name}. Leave it empty if there is none."
            wire = partial(_wire_tool, bench, name)
            _field(column, first, f"pin: {name.capitalize()}", tool and tool.pin, wire, hint)
        for cell, end in zip(rest, ends if tool else (), strict=False):
            angle, turn = angle_text(getattr(tool, end), 1), partial(_turn_tool, bench, name, end)
            _field(column, cell, f"{name}: {end}", angle, turn, f"The servo's angle with the {name} {end}.")
