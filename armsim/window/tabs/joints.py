"""Where each joint and the tip are, and fields to type where they should be."""

import math
from functools import partial

from pygame import Rect

from armsim.kinematics.limits import wrap
from armsim.scene.commands import MoveJoints, MoveTo
from armsim.units import figures, fixed, number
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench


def draw(column: Column, bench: Workbench) -> None:
    simulation, theme = bench.session.simulation, column.canvas.theme
    arm, setpoints = simulation.arm, simulation.setpoints
    servo_angles = arm.servos.from_joints(simulation.joints).tolist()
    for joint, shown in enumerate(arm.principal(setpoints)):
        error, torque = setpoints[joint] - simulation.joints[joint], simulation.torques[joint]
        limit = simulation.loop.pids[joint].max_torque
        readings = {
            "angle": f"{fixed(math.degrees(shown - error), 2)}°",
            "setpoint": f"{fixed(math.degrees(shown), 2)}°",
            "error": f"{fixed(math.degrees(error), 2)}°",
            "torque, N·m": fixed(torque, min(max(3 - math.floor(math.log10(limit)), 0), 7)),
        }
        servo = f"servo {fixed(math.degrees(servo_angles[joint]), 1)}°" if arm.servos.servos[joint] else ""
        _card(column, bench, joint, readings, servo, abs(torque) / limit)
    _tip(column, bench)
    if not bench.session.scene.steps:
        keys = (
            "the arrow keys to jog the tip"
            if bench.jogs_tip
            else "← or → to jog a joint, and choose it with ↑ and ↓"
        )
        place = "in the top or the side view" if arm.dimensions == 3 else "in the shaded region"
        column.note(
            f"Click {'anywhere' if arm.joint_count == 1 else place} to move the tip. Hold {keys}.",
            theme.muted,
        )


def _card(
    column: Column, bench: Workbench, joint: int, readings: dict[str, str], servo: str, load: float
) -> None:
    canvas, widgets, px = column.canvas, column.widgets, column.canvas.px
    theme, card = canvas.theme, column.row(72, 6)
    colour, selected = theme.joints[joint], joint == bench.joint
    select = partial(bench.select, joint)
    widgets.clickable(f"card {joint + 1}", card, select, "Select this joint (↑ ↓).")
    canvas.box(card, theme.background, 6, colour if selected else theme.widget)
    inside = card.inflate(-px(18), -px(10))
    name = canvas.text(f"Joint {joint + 1}", inside.topleft, colour, 13, "topleft", True)
    bar = Rect(inside.right - px(56), name.centery - px(2), px(56), px(5))
    widgets.clickable("load", bar.inflate(0, px(12)), select, "The share of max_torque in use.")
    canvas.fill(bar, theme.widget)
    canvas.fill(
        Rect(bar.topleft, (round(bar.width * load), bar.height)), theme.warning if load >= 1 else colour
    )
    canvas.text(
        "saturated" if load >= 1 else "load", (bar.x - px(6), name.centery), theme.muted, 11, "midright"
    )
    if servo:
        canvas.text(servo, (name.right + px(10), name.centery), size=12)
    for share, (label, text) in zip((0.21, 0.46, 0.69, 1), readings.items(), strict=True):
        right = inside.x + share * inside.width
        canvas.text(label, (right, inside.y + px(30)), theme.muted, 11, "midright")
        canvas.text(text, (right, inside.y + px(49)), size=13, anchor="midright")


def _tip(column: Column, bench: Workbench) -> None:
    simulation, widgets = bench.session.simulation, column.widgets
    arm, plan, unit = simulation.arm, simulation.plan, simulation.arm.unit
    places = max(unit.places - 1, 1) if arm.reach > 0.1 else unit.places
    names = [f"{axis} ({unit.name})" for axis in "xyz"[: arm.dimensions]]
    now = [fixed(value / unit.metres, places) for value in simulation.tip]
    wanted = [value / unit.metres for value in plan.target]
    if arm.dimensions == 2:
        names.append("φ (°)")
        now.append(fixed(math.degrees(wrap(sum(simulation.joints))), 2))
    if arm.takes_phi:
        wanted.append(math.degrees(wrap(plan.target_phi)))

    def go_to_point(index: int, text: str) -> None:
        values = [*wanted[:index], parse_number(text), *wanted[index + 1 :]]
        phi = math.radians(values[2]) if arm.takes_phi and index == 2 else None
        bench.command(MoveTo(tuple(value * unit.metres for value in values[: arm.dimensions]), phi))

    def go_to_angle(joint: int, text: str) -> None:
        bench.command(
            MoveJoints((*plan.goal[:joint], math.radians(parse_number(text)), *plan.goal[joint + 1 :]))
        )

    column.cells("", names, [column.canvas.theme.muted] * 3, 60)
    column.cells("Tip", now, width=60)
    column.y += column.canvas.px(4)
    for index, (cell, value) in enumerate(
        zip(widgets.split(column.labelled("Target", 66), 3), wanted, strict=False)
    ):
        text = (
            number(value, 2 if names[index].startswith("φ") else places)
            if abs(value) < 1e5
            else figures(value)
        )
        widgets.field(cell, f"target {names[index][0]}", text, partial(go_to_point, index))
    cells = widgets.split(column.labelled("Angles (°)", 66), 3)
    for joint, (cell, angle) in enumerate(zip(cells, arm.principal(plan.goal), strict=False)):
        widgets.field(cell, f"angle {joint + 1}", number(math.degrees(angle), 2), partial(go_to_angle, joint))
