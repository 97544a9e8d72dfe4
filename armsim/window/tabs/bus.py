"""The Drive tab's part for servos that measure: what each says of itself, trims, and posing by hand."""

import math
from dataclasses import dataclass
from functools import partial

from armsim.errors import InputError
from armsim.formats.toml.writer import tidy
from armsim.hardware.real_arm import RealArm
from armsim.units import angle_text, number
from armsim.window.editing.recorder import Recorder
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.rows import joint_chips
from armsim.window.widgets.basic import Column, parse_number

_NUDGES = (-1, -0.2, 0.2, 1)  # degrees
_STRAINED, _HOT = 0.5, 55  # of its full load; °C


@dataclass(frozen=True)
class BusForm:
    """Trims are edits of the scene, like any other."""

    session: Session
    ui: UiState
    recorder: Recorder

    def record_pose(self) -> None:
        """The real arm's, as the scene's next step."""
        if self.session.real_pose is None:
            raise InputError("The servos have not yet said where they are. Try again.")
        self.recorder.keep_pose(self.session.real_pose)

    def draw_readings(self, column: Column, real: RealArm) -> None:
        theme, arm, pose = column.canvas.theme, self.session.arm, self.session.real_pose
        if pose is None or len(pose) != arm.joint_count:
            return
        places = [
            number(value, 1) + (f" {arm.unit.name}" if slides else "°")
            for value, slides in zip(arm.shown(pose).tolist(), arm.sliding, strict=True)
        ]
        column.cells("", ["id", "is at", "load", "supply", "heat"], [theme.muted] * 5, width=30)
        for index, (channel, reading) in enumerate(zip(real.wiring.channels, real.readings, strict=True)):
            is_joint = index < arm.joint_count
            low, high = channel.calibrated
            opening = min(max((float(channel.angle(reading.position)) - low) / (high - low), 0), 1)
            texts = [
                str(channel.address),
                places[index] if is_joint else f"{opening:.0%}",
                f"{abs(reading.load):.0%}",
                f"{reading.volts:.1f} V",
                f"{reading.celsius:.0f} °C",
            ]
            worries = [False, False, abs(reading.load) >= _STRAINED, False, reading.celsius >= _HOT]
            column.cells(
                f"Joint {index + 1}" if is_joint else "Jaws",
                texts,
                [theme.warning if worry else theme.text for worry in worries],
                width=30,
                label_colour=theme.joints[index] if is_joint else None,
            )

    def _set_trim(self, joint: int, degrees: float) -> None:
        self.recorder.document.edit_links({joint: {("servo", "trim"): tidy(round(degrees, 2))}})

    def draw_trim(self, column: Column) -> None:
        joint, widgets = self.ui.joint, column.widgets
        servo = self.session.scene.specs[joint].servo
        trim = (servo and servo.trim) or 0.0
        hint = "Degrees that are added to what this servo is sent. Ctrl+S saves them."
        column.heading("Trim")
        column.note("Make each real link match the drawn one.")
        joint_chips(column, self.ui, self.session.arm)
        cells = widgets.split(column.row(24), len(_NUDGES) + 1, 4)
        field = cells.pop(len(cells) // 2)
        widgets.field(
            field, "trim", angle_text(trim, 2), lambda text: self._set_trim(joint, parse_number(text)), hint
        )
        for cell, step in zip(cells, _NUDGES, strict=True):
            nudge = partial(self._set_trim, joint, math.degrees(trim) + step)
            widgets.button(cell, f"{step:+}°".replace("-", "−"), nudge, hint=hint)
