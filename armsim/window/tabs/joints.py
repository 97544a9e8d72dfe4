"""Where each joint and the tip are, and fields to type where they should be."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pygame import Rect

from armsim.control.accuracy import tip_error
from armsim.kinematics.ik.targets import AUTO
from armsim.kinematics.vectors import to_rpy
from armsim.scene.commands import MoveJoints, MoveTo
from armsim.units import figures, fixed, number, significant
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

_MOST_CARDS = 3  # more joints get a row each


class _Readings(NamedTuple):
    joint: int
    value: str
    error: str
    effort: str
    load: float  # the share of max_torque in use


def draw(column: Column, bench: Workbench) -> None:
    simulation, theme = bench.session.simulation, column.canvas.theme
    arm, setpoints = simulation.arm, simulation.setpoints
    if arm.joint_count > _MOST_CARDS:
        _table_row(column, column.row(16, 2), ["now", "error", "torque"], 11)
    for joint, shown in enumerate(arm.principal(setpoints)):
        error, torque = setpoints[joint] - simulation.joints[joint], simulation.torques[joint]
        limit, scale = simulation.loop.pids[joint].max_torque, float(arm.scales[joint])
        places, suffix = (min(arm.unit.places, 3), f" {arm.unit.name}") if arm.sliding[joint] else (2, "°")
        value, gap = (fixed(size / scale, places) + suffix for size in (shown - error, error))
        effort = fixed(
            torque, min(max(3 - math.floor(math.log10(limit)), 0), 4 - (arm.joint_count > _MOST_CARDS))
        )
        readings = _Readings(joint, value, gap, effort, abs(torque) / limit)
        (_card if arm.joint_count <= _MOST_CARDS else _row)(column, bench, readings)
    if arm.joint_count > _MOST_CARDS:
        named = bench.session.scene.specs[bench.joint].joint
        units = "Torques are in N·m" + ", and a slide's force in N" * any(arm.sliding)
        column.note(f"Joint {bench.joint + 1} is {named}. {units}." if named else f"{units}.")
    _tip(column, bench)
    if not simulation.loop.is_ideal:
        error = tip_error(simulation.loop.body, simulation.loop.channels, simulation.plan.goal).total
        if error:
            column.note(
                f"Here the tip may rest up to {arm.unit.length(significant(error, 2))} off. Results says why."
            )
    if not bench.session.scene.steps:
        keys = (
            "the arrow keys to jog the tip"
            if bench.jogs_tip
            else "← or → to jog a joint, and choose it with ↑ and ↓"
        )
        click = "Click anywhere" if arm.joint_count == 1 else "Click in the shaded region"
        click = "Click in any view, or drag the target's handles," if arm.dimensions == 3 else click
        column.note(f"{click} to move the tip. Hold {keys}.", theme.muted)


def _goal_field(column: Column, bench: Workbench, rect: Rect, joint: int) -> None:
    arm, goal = bench.session.simulation.arm, bench.session.simulation.plan.goal
    scale = float(arm.scales[joint])

    def go(text: str) -> None:
        goal = bench.session.simulation.plan.goal
        bench.command(MoveJoints((*goal[:joint], parse_number(text) * scale, *goal[joint + 1 :])))

    text = number(arm.principal(goal)[joint] / scale, arm.unit.places if arm.sliding[joint] else 2)
    column.widgets.field(
        rect, f"angle {joint + 1}", text, go, "Type where this joint is to go, and press Enter."
    )


def _load_bar(column: Column, bench: Workbench, bar: Rect, readings: _Readings) -> None:
    canvas, theme = column.canvas, column.canvas.theme
    select = partial(bench.select, readings.joint)
    column.widgets.clickable("load", bar.inflate(0, canvas.px(12)), select, "The share of max_torque in use.")
    canvas.fill(bar, theme.widget)
    used = Rect(bar.topleft, (round(bar.width * min(readings.load, 1)), bar.height))
    canvas.fill(used, theme.warning if readings.load >= 1 else theme.joints[readings.joint])


def _frame(column: Column, bench: Workbench, rect: Rect, joint: int) -> None:
    theme = column.canvas.theme
    column.widgets.clickable(
        f"card {joint + 1}", rect, partial(bench.select, joint), "Select this joint (↑ ↓)."
    )
    column.canvas.box(
        rect, theme.background, 6, theme.joints[joint] if joint == bench.joint else theme.widget
    )


def _card(column: Column, bench: Workbench, readings: _Readings) -> None:
    canvas, px, joint, simulation = column.canvas, column.canvas.px, readings.joint, bench.session.simulation
    theme, arm, card = canvas.theme, simulation.arm, column.row(76, 6)
    _frame(column, bench, card, joint)
    inside = card.inflate(-px(18), -px(10))
    name = canvas.text(f"Joint {joint + 1}", inside.topleft, theme.joints[joint], 13, "topleft", True)
    bar = Rect(inside.right - px(56), name.centery - px(2), px(56), px(5))
    _load_bar(column, bench, bar, readings)
    canvas.text(
        "saturated" if readings.load >= 1 else "load",
        (bar.x - px(6), name.centery),
        theme.muted,
        11,
        "midright",
    )
    if arm.servos.servos[joint]:
        angle = math.degrees(arm.servos.from_joints(simulation.joints)[joint])
        canvas.text(f"servo {fixed(angle, 1)}°", (name.right + px(10), name.centery), size=12)
    slides = arm.sliding[joint]
    labels = ("travel" if slides else "angle", "error", "force, N" if slides else "torque, N·m")
    for share, label, text in zip((0.48, 0.72, 1), labels, readings[1:4], strict=True):
        right = inside.x + share * inside.width
        canvas.text(label, (right, inside.y + px(30)), theme.muted, 11, "midright")
        canvas.text(text, (right, inside.y + px(51)), size=13, anchor="midright")
    field = Rect(inside.x, inside.y + px(40), px(66), px(22))
    canvas.text(
        f"goal ({arm.joint_unit(joint)})", (field.right, inside.y + px(30)), theme.muted, 11, "midright"
    )
    _goal_field(column, bench, field, joint)


def _table_row(column: Column, row: Rect, texts: list[str], size: int) -> Rect:
    """Returns the place of the goal's field."""
    canvas, px, heads = column.canvas, column.canvas.px, size < 12
    field = Rect(row.x + px(26), row.y + px(2), px(62), row.height - px(4))
    if heads:
        canvas.text("goal", field.midright, canvas.theme.muted, size, "midright")
        canvas.text("load", (row.right - px(6), row.centery), canvas.theme.muted, size, "midright")
    for right, text in zip((156, 214, 268), texts, strict=True):
        canvas.text(
            text, (row.x + px(right), row.centery), canvas.theme.muted if heads else None, size, "midright"
        )
    return field


def _row(column: Column, bench: Workbench, readings: _Readings) -> None:
    canvas, px, joint, row = column.canvas, column.canvas.px, readings.joint, column.row(26, 2)
    _frame(column, bench, row, joint)
    canvas.text(str(joint + 1), (row.x + px(14), row.centery), canvas.theme.joints[joint], 13, "center", True)
    _goal_field(column, bench, _table_row(column, row, list(readings[1:4]), 12), joint)
    _load_bar(column, bench, Rect(row.right - px(31), row.centery - px(2), px(25), px(5)), readings)


def _tip(column: Column, bench: Workbench) -> None:
    simulation = bench.session.simulation
    arm, plan, unit = simulation.arm, simulation.plan, simulation.arm.unit
    places = max(unit.places - 1, 1) if arm.reach > 0.1 else unit.places
    whole = arm.wrist in ("yaw", "rotation")
    names = [f"{axis} ({unit.name})" for axis in "xyz"[: arm.dimensions]]
    now = [fixed(value / unit.metres, places) for value in simulation.tip]
    wanted = [round(value / unit.metres, 12) for value in plan.target]
    if arm.dimensions == 2 or arm.wrist == "phi":
        names.append("φ (°)")
        now.append(fixed(math.degrees(arm.phi(simulation.joints)), 2))
        wanted += [math.degrees(plan.target_phi(arm))] * arm.takes_phi
    rpy = [math.degrees(angle) for angle in to_rpy(arm.rotation(plan.goal))] if whole else []

    def go_to_point(index: int, text: str) -> None:
        values = [*wanted[:index], parse_number(text), *wanted[index + 1 :]]
        phi = math.radians(values[index]) if index == arm.dimensions else AUTO
        point = tuple(value * unit.metres for value in values[: arm.dimensions])
        if whole and arm.search.local(point, turned := arm.rotation(plan.goal), plan.goal)[0]:
            bench.command(MoveTo(point, rpy=to_rpy(turned)))
        else:
            bench.command(MoveTo(point, phi))

    def turn(index: int, text: str) -> None:
        roll, pitch, yaw = map(math.radians, [*rpy[:index], parse_number(text), *rpy[index + 1 :]])
        bench.command(MoveTo(plan.target, rpy=(roll, pitch, yaw)))

    texts = [
        number(v, 2 if i == arm.dimensions else places) if abs(v) < 1e5 else figures(v)
        for i, v in enumerate(wanted)
    ]
    _fields(column, names, now, texts, go_to_point)
    if whole:
        now = [fixed(_steady(math.degrees(angle)), 1) for angle in to_rpy(arm.rotation(simulation.joints))]
        texts = [number(_steady(angle), 1) for angle in rpy]
        _fields(column, ["roll (°)", "pitch (°)", "yaw (°)"], now, texts, turn)


def _steady(degrees: float) -> float:
    """A tool that points down would flicker between −180 and 180."""
    return 180.0 if degrees < -179.95 else degrees


def _fields(
    column: Column, names: list[str], now: list[str], wanted: list[str], enter: Callable[[int, str], None]
) -> None:
    column.cells("", names, [column.canvas.theme.muted] * len(names), 54)
    column.cells("Tip", now, width=54)
    column.y += column.canvas.px(2)
    cells = column.widgets.split(column.labelled("Target", 60), len(names))
    for index, (cell, text) in enumerate(zip(cells, wanted, strict=False)):
        column.widgets.field(cell, f"target {names[index].split()[0]}", text, partial(enter, index))
