"""Where each joint and the tip are, and fields to type where they should be."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from pygame import Rect

from armsim.control.accuracy import tip_error
from armsim.kinematics.ik.targets import AUTO
from armsim.kinematics.vectors import to_rpy
from armsim.scene.commands import MoveJoints, MoveTo
from armsim.units import figures, fixed, number, significant
from armsim.window.input.controls import ArmControls, turns_freely
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Column, parse_number, shortened

_MOST_CARDS = 3  # more joints get a row each


class _Readings(NamedTuple):
    joint: int
    value: str
    error: str
    effort: str
    load: float  # the share of max_torque in use

    @property
    def texts(self) -> list[str]:
        return [self.value, self.error, self.effort]


def _table_row(column: Column, row: Rect, texts: list[str], heads: bool = False) -> Rect:
    """Returns the place of the goal's field."""
    canvas, px, size = column.canvas, column.canvas.px, 11 if heads else 12
    field = Rect(row.x + px(26), row.y + px(2), px(62), row.height - px(4))
    if heads:
        canvas.text("goal", field.midright, canvas.theme.muted, size, "midright")
        canvas.text("load", (row.right - px(6), row.centery), canvas.theme.muted, size, "midright")
    for right, room, text in zip((156, 214, 268), (64, 54, 50), texts, strict=True):
        text = shortened(canvas, text, px(room))
        canvas.text(
            text, (row.x + px(right), row.centery), canvas.theme.muted if heads else None, size, "midright"
        )
    return field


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


@dataclass(frozen=True)
class JointsTab:
    """A card for each joint, or with many a row, and then the tip."""

    session: Session
    ui: UiState
    controls: ArmControls

    def draw(self, column: Column) -> None:
        simulation, theme = self.session.simulation, column.canvas.theme
        arm, setpoints = simulation.arm, simulation.setpoints
        if arm.joint_count > _MOST_CARDS:
            _table_row(column, column.row(16, 2), ["now", "error", "torque"], heads=True)
        for joint, shown in enumerate(arm.principal(setpoints)):
            error, torque = setpoints[joint] - simulation.joints[joint], simulation.torques[joint]
            limit, scale = simulation.loop.pids[joint].max_torque, float(arm.scales[joint])
            places, suffix = (
                (min(arm.unit.places, 3), f" {arm.unit.name}") if arm.sliding[joint] else (2, "°")
            )
            value, gap = (fixed(size / scale, places) + suffix for size in (shown - error, error))
            effort = fixed(
                torque,
                min(max(3 - math.floor(math.log10(limit)), 0), 3 if arm.joint_count > _MOST_CARDS else 4),
            )
            readings = _Readings(joint, value, gap, effort, abs(torque) / limit)
            (self._card if arm.joint_count <= _MOST_CARDS else self._row)(column, readings)
        if arm.joint_count > _MOST_CARDS:
            named = self.session.scene.specs[self.ui.joint].joint
            units = "Torques are in N·m" + (", and a slide's force in N" if any(arm.sliding) else "")
            column.note(f"Joint {self.ui.joint + 1} is {named}. {units}." if named else f"{units}.")
        self._gripper(column)
        self._tip(column)
        if not simulation.loop.is_ideal:
            error = tip_error(simulation.loop.body, simulation.loop.channels, simulation.plan.goal).total
            if error:
                off = arm.unit.length(significant(error, 2))
                column.note(f"Here the tip may rest up to {off} off. Results says why.")
        if not self.session.scene.steps:
            keys = (
                "the arrow keys to jog the tip"
                if self.ui.jogs_tip
                else "← or → to jog a joint, and choose it with ↑ and ↓"
            )
            click = "Click anywhere" if arm.joint_count == 1 else "Click in the shaded region"
            click = "Click in any view, or drag the target's handles," if arm.dimensions == 3 else click
            column.note(f"{click} to move the tip. Hold {keys}.", theme.muted)

    def _goal_field(self, column: Column, rect: Rect, joint: int) -> None:
        arm, goal = self.session.simulation.arm, self.session.goal
        scale = float(arm.scales[joint])

        def go(text: str) -> None:
            goal = self.session.goal
            self.controls.command(MoveJoints((*goal[:joint], parse_number(text) * scale, *goal[joint + 1 :])))

        text = number(arm.principal(goal)[joint] / scale, arm.unit.places if arm.sliding[joint] else 2)
        column.widgets.field(
            rect, f"angle {joint + 1}", text, go, "Type where this joint is to go, and press Enter."
        )

    def _slider(self, column: Column, rect: Rect, joint: int) -> None:
        arm, scale = self.session.arm, float(self.session.arm.scales[joint])
        low, high = (-math.pi, math.pi) if turns_freely(arm, joint) else arm.spans[joint]
        grain = scale * 10 ** math.floor(math.log10((high - low) / scale / 100 or 1))  # for round figures

        def slide(share: float) -> None:
            self.ui.select(joint)
            value = round((low + share * (high - low)) / grain) * grain
            least = low + grain if turns_freely(arm, joint) else low  # −180° would show as 180°
            self.controls.jog_to(joint, min(max(value, least), high))

        column.widgets.slider(
            rect,
            f"joint {joint + 1} slider",
            (arm.principal(self.session.goal)[joint] - low) / (high - low or 1),
            slide,
            column.canvas.theme.joints[joint],
            "Drag to move this joint. It stops short of anything in its way.",
            self.controls.end_jog,
        )

    def _gripper(self, column: Column) -> None:
        simulation = self.session.simulation
        if self.session.scene.has_gripper or simulation.loop.environment.hand:
            column.widgets.choices(
                column.labelled("Gripper", 60),
                (("Open", False), ("Close", True)),
                {0.0: False, 1.0: True}.get(simulation.jaws.goal),  # a URDF may rest between
                lambda closed: self.controls.grip(bool(closed)),
                "Close takes hold of a part that is between the jaws, and Open lets it go.",
                "gripper ",
            )

    def _load_bar(self, column: Column, bar: Rect, readings: _Readings) -> None:
        canvas, theme = column.canvas, column.canvas.theme
        select = partial(self.ui.select, readings.joint)
        column.widgets.clickable(
            "load", bar.inflate(0, canvas.px(12)), select, "The share of max_torque in use."
        )
        canvas.fill(bar, theme.widget)
        used = Rect(bar.topleft, (round(bar.width * min(readings.load, 1)), bar.height))
        canvas.fill(used, theme.warning if readings.load >= 1 else theme.joints[readings.joint])

    def _frame(self, column: Column, rect: Rect, joint: int) -> None:
        theme = column.canvas.theme
        column.widgets.clickable(
            f"card {joint + 1}", rect, partial(self.ui.select, joint), "Select this joint (↑ ↓)."
        )
        column.canvas.box(
            rect, theme.background, 6, theme.joints[joint] if joint == self.ui.joint else theme.widget
        )

    def _card(self, column: Column, readings: _Readings) -> None:
        canvas, px, joint, simulation = (
            column.canvas,
            column.canvas.px,
            readings.joint,
            self.session.simulation,
        )
        theme, arm, card = canvas.theme, simulation.arm, column.row(76, 6)
        self._frame(column, card, joint)
        inside = card.inflate(-px(18), -px(10))
        name = canvas.text(f"Joint {joint + 1}", inside.topleft, theme.joints[joint], 13, "topleft", True)
        self._load_bar(column, Rect(inside.right - px(62), inside.y + px(62), px(62), px(3)), readings)
        left = name.x + px(52)
        if arm.servos.servos[joint]:
            angle = math.degrees(arm.servos.from_joints(simulation.joints)[joint])
            canvas.text(f"servo {fixed(angle, 1)}°", (left, name.centery), size=12)
            left += px(80)
        self._slider(column, Rect(left, name.centery - px(9), inside.right + px(5) - left, px(18)), joint)
        slides = arm.sliding[joint]
        effort = "force, N" if slides else "torque, N·m"
        labels = ("travel" if slides else "angle", "error", "saturated" if readings.load >= 1 else effort)
        for share, label, text in zip((0.48, 0.72, 1), labels, readings.texts, strict=True):
            right = inside.x + share * inside.width
            canvas.text(label, (right, inside.y + px(30)), theme.muted, 11, "midright")
            text = shortened(canvas, text, px(66), 13)
            canvas.text(text, (right, inside.y + px(51)), size=13, anchor="midright")
        field = Rect(inside.x, inside.y + px(40), px(66), px(22))
        canvas.text(
            f"goal ({arm.joint_unit(joint)})", (field.right, inside.y + px(30)), theme.muted, 11, "midright"
        )
        self._goal_field(column, field, joint)

    def _row(self, column: Column, readings: _Readings) -> None:
        canvas, px, joint, row = column.canvas, column.canvas.px, readings.joint, column.row(41, 2)
        self._frame(column, row, joint)
        self._slider(column, Rect(row.x + px(4), row.y + px(24), row.width - px(8), px(16)), joint)
        row = Rect(row.x, row.y + px(1), row.width, px(25))
        canvas.text(
            str(joint + 1), (row.x + px(14), row.centery), canvas.theme.joints[joint], 13, "center", True
        )
        self._goal_field(column, _table_row(column, row, readings.texts), joint)
        self._load_bar(column, Rect(row.right - px(31), row.centery - px(2), px(25), px(5)), readings)

    def _tip(self, column: Column) -> None:
        simulation = self.session.simulation
        arm, plan, unit = simulation.arm, simulation.plan, simulation.arm.unit
        places = max(unit.places - 1, 1) if arm.reach > 0.1 else unit.places
        whole = arm.wrist in ("yaw", "rotation")
        names = [f"{axis} ({unit.name})" for axis in "xyz"[: arm.dimensions]]
        now = [fixed(value / unit.metres, places) for value in simulation.tip]
        wanted = [round(value / unit.metres, 12) for value in plan.target]
        if arm.dimensions == 2 or arm.wrist == "phi":
            names.append("φ (°)")
            now.append(fixed(math.degrees(arm.phi(simulation.joints)), 2))
            wanted += [math.degrees(plan.target_phi(arm))] if arm.takes_phi else []
        rpy = [math.degrees(angle) for angle in to_rpy(arm.rotation(plan.goal))] if whole else []

        def go_to_point(index: int, text: str) -> None:
            values = [*wanted[:index], parse_number(text), *wanted[index + 1 :]]
            phi = math.radians(values[index]) if index == arm.dimensions else AUTO
            point = tuple(value * unit.metres for value in values[: arm.dimensions])
            if whole and arm.search.local(point, turned := arm.rotation(plan.goal), plan.goal)[0]:
                self.controls.command(MoveTo(point, rpy=to_rpy(turned)))
            else:
                self.controls.command(MoveTo(point, phi))

        def turn(index: int, text: str) -> None:
            roll, pitch, yaw = map(math.radians, [*rpy[:index], parse_number(text), *rpy[index + 1 :]])
            self.controls.command(MoveTo(plan.target, rpy=(roll, pitch, yaw)))

        texts = [
            number(v, 2 if i == arm.dimensions else places) if abs(v) < 1e5 else figures(v)
            for i, v in enumerate(wanted)
        ]
        _fields(column, names, now, texts, go_to_point)
        if whole:
            now = [
                fixed(_steady(math.degrees(angle)), 1) for angle in to_rpy(arm.rotation(simulation.joints))
            ]
            texts = [number(_steady(angle), 1) for angle in rpy]
            _fields(column, ["roll (°)", "pitch (°)", "yaw (°)"], now, texts, turn)
