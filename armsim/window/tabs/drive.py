"""A real arm: its port, the connection to it, and its servos' calibration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from armsim.hardware.dry_run import drawn_angles
from armsim.units import angle_text, number
from armsim.window.real_arm.calibrator import Calibrator
from armsim.window.real_arm.connection import Connection
from armsim.window.real_arm.follower import Follower
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.pins import PinsForm
from armsim.window.tabs.rows import joint_chips, slider_row
from armsim.window.widgets.basic import Column, parse_number

_MOST_PORTS = 3
_NUDGES = (-50, -5, 5, 50)  # µs


def _buttons(column: Column, *buttons: tuple[str, Action, str], first_is_main: bool = True) -> None:
    cells = column.widgets.split(column.row(), len(buttons))
    for cell, (label, action, hint) in zip(cells, buttons, strict=True):
        column.widgets.button(cell, label, action, first_is_main and cell is cells[0], hint)


def _nudge_by(nudge: Callable[[float], object], follower: Follower, joint: int, step: int) -> None:
    nudge(round(follower.width(joint)) + step)


@dataclass(frozen=True)
class DriveTab:
    """Shows what the connection's state allows."""

    session: Session
    ui: UiState
    connection: Connection
    calibrator: Calibrator
    pins_form: PinsForm

    def draw(self, column: Column) -> None:
        connection = self.connection
        if connection.follower is None:
            self._ports(
                column,
            )
        else:
            self._status(column, connection.follower)
        if connection.problem:
            column.note(connection.problem, column.canvas.theme.warning)
        if connection.follower and connection.state == "following":
            self._calibration(column, connection.follower)
        if connection.state == "off":
            self.pins_form.draw_joints(column)
        if connection.state in ("off", "following"):
            self.pins_form.draw_tools(column)

    def _ports(self, column: Column) -> None:
        connection, widgets, canvas = self.connection, column.widgets, column.canvas
        column.heading("A real arm")
        column.note("It follows the drawn one, through an Arduino that runs StandardFirmata.")
        for name, about, _ in connection.ports[:_MOST_PORTS]:
            row = column.row(20, 2)
            if widgets.clickable(name, row, partial(setattr, connection, "port", name), "Use this port."):
                canvas.box(row, canvas.theme.widget)
            colour = canvas.theme.text if name == connection.port else canvas.theme.muted
            canvas.text(f"{name}   {about}", row.midleft, colour, 12, width=row.width)
        hint = "Type the port's name, such as /dev/ttyACM0 or COM3, and press Enter."
        widgets.field(
            column.labelled("Port", 44),
            "port",
            connection.port,
            lambda text: setattr(connection, "port", text.strip()),
            hint,
        )
        connect = (
            "Connect",
            connection.connect,
            "Check the scene, and find the board. Support the arm: it may go limp.",
        )
        _buttons(column, connect, ("Look again", connection.look_again, "List the serial ports afresh."))

    def _status(self, column: Column, follower: Follower) -> None:
        connection, wiring = self.connection, follower.arm.wiring
        cancel = ("Cancel", connection.disconnect, "Disconnect, with no pulse sent (Esc).")
        limp = (
            "Go limp",
            partial(connection.disconnect, limp=True),
            "Switch the servos off. Support the arm first.",
        )
        leave = ("Disconnect", connection.disconnect, "Close the port. The servos go on holding.")
        if connection.state == "connecting":
            column.heading(f"Connecting to {connection.port}")
            column.note("The board takes a few seconds to start.")
            _buttons(column, cancel, first_is_main=False)
        elif connection.state == "asking":
            column.heading("Before the first pulse")
            column.note(
                "A servo cannot say where it is, so each will jump to the drawn pose at full speed. "
                "Put the real arm near that pose, and keep clear.",
                column.canvas.theme.text,
            )
            if self.session.simulation.playing:
                column.note("The scene's steps then play. To calibrate first, jog the drawn arm now.")
            _buttons(column, ("Start", connection.start, "Send the first pulses (Enter)."), cancel, limp)
            column.cells("", ["pin", "angle", "pulse"], [column.canvas.theme.muted] * 3)
            angles = drawn_angles(wiring, self.session.simulation)
            for channel, angle in zip(wiring.channels, angles, strict=True):
                name = channel.name.removeprefix("the ").capitalize()
                column.cells(
                    name,
                    [
                        str(channel.address),
                        angle_text(angle, 1),
                        channel.unit.text(float(channel.command(angle))),
                    ],
                )
        elif connection.state == "stopped":
            column.heading(f"Stopped, and holding, on {connection.port}")
            _buttons(
                column,
                ("Resume", connection.resume, "Move to the drawn pose, and follow again."),
                limp,
                leave,
            )
        else:
            column.heading(f"Following, on {connection.port}")
            _buttons(column, ("Stop", connection.stop, "Stop at once, and hold (Esc)."), limp, leave)

    def _calibration(self, column: Column, follower: Follower) -> None:
        calibrator, joint = self.calibrator, self.ui.joint
        channel, width = follower.arm.wiring.channels[joint], follower.width(joint)
        low, high = sorted(channel.command(channel.usable).tolist())
        nudge = partial(calibrator.nudge, follower, joint)
        column.heading("Calibrate")
        column.note("Nudge the servo until the real link matches the drawn one. Do so at two or more poses.")
        joint_chips(column, self.ui, self.session.arm)
        hint = "Turn the real servo. The drawn arm stays."
        slider_row(
            column,
            "Pulse (µs)",
            f"{width:.0f}",
            (width - low) / max(high - low, 1),
            lambda share: nudge(low + share * (high - low)),
            lambda text: nudge(parse_number(text)),
            column.canvas.theme.joints[joint],
            hint,
        )
        steps = [
            (f"{step:+} µs".replace("-", "−"), partial(_nudge_by, nudge, follower, joint, step), hint)
            for step in _NUDGES
        ]
        _buttons(column, *steps, first_is_main=False)
        match, forget = (partial(act, follower, joint) for act in (calibrator.match, calibrator.start_over))
        _buttons(
            column,
            ("It matches", match, "Note this pose. From the second on, the scene changes."),
            ("Start over", forget, "Forget this servo's nudge and matches."),
            first_is_main=False,
        )
        if matches := calibrator.matches.get(joint):
            arm = self.session.arm
            unit = f" {arm.unit.name}" if arm.sliding[joint] else "°"
            listed = (
                f"{number(at / arm.scales[joint], 1)}{unit} at {pulse:.0f} µs"
                for at, pulse in sorted(matches)
            )
            column.note(f"Matched {', '.join(listed)}.", column.canvas.theme.text)
