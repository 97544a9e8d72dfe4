"""A real arm: its port, the connection to it, and its servos' calibration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from armsim.hardware.boards import BOARDS, WORDS
from armsim.hardware.dry_run import drawn_angles
from armsim.units import angle_text, number
from armsim.window.real_arm.calibrator import Calibrator
from armsim.window.real_arm.connection import Connection
from armsim.window.real_arm.follower import Follower
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.bus import BusForm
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
    bus_form: BusForm

    def draw(self, column: Column) -> None:
        connection, follower = self.connection, self.connection.follower
        if follower is None:
            self._ports(column)
        else:
            self._status(column, follower)
        if connection.problem:
            column.note(connection.problem, column.canvas.theme.warning)
        if follower is None:
            self.pins_form.draw_addresses(column)
        elif follower.arm.board.measures:
            self.bus_form.draw_readings(column, follower.arm)
            if connection.state in ("following", "limp"):
                self.bus_form.draw_trim(column)
        elif connection.state == "following":
            self._calibration(column, follower)
        if follower and connection.state == "following":
            self.pins_form.draw_tools(column)

    def _ports(self, column: Column) -> None:
        connection, widgets, canvas = self.connection, column.widgets, column.canvas
        column.heading("A real arm")
        boards, hint = [(WORDS[name].label, name) for name in BOARDS], "What drives the servos."
        widgets.choices(column.row(24), boards, connection.board_name, connection.choose_board, hint)
        column.note(f"It follows the drawn one, through {WORDS[connection.board_name].through}.")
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
        on_a_bus = connection.board_name == "feetech"
        risk = "Nothing moves yet." if on_a_bus else "Support the arm: it may go limp."
        buttons: list[tuple[str, Action, str]] = [
            ("Connect", connection.connect, f"Check the scene, and find the board. {risk}"),
            ("Look again", connection.look_again, "List the serial ports afresh."),
        ]
        if on_a_bus:  # a servo with a fault refuses a connection, and may still hold
            buttons.append(self._limp_button)
        _buttons(column, *buttons)

    @property
    def _limp_button(self) -> tuple[str, Action, str]:
        return "Go limp", self.connection.go_limp, "Switch the servos off. Support the arm first."

    def _status(self, column: Column, follower: Follower) -> None:
        connection, limp = self.connection, self._limp_button
        cancel = ("Cancel", connection.disconnect, "Disconnect, with nothing sent (Esc).")
        leave = ("Disconnect", connection.disconnect, "Close the port. The servos stay as they are.")
        if connection.state == "connecting":
            column.heading(f"Connecting to {connection.port}")
            column.note("The board takes a few seconds to start.")
            _buttons(column, cancel, first_is_main=False)
        elif connection.state == "asking":
            self._question(column, follower)
            _buttons(column, ("Start", connection.start, "Move the real arm (Enter)."), cancel, limp)
            if not follower.arm.board.measures:
                self._first_commands(column, follower)
        elif connection.state == "limp":
            column.heading(f"Limp, on {connection.port}")
            column.note("Pose it by hand. Take hold brings it slowly to the drawn pose.")
            if caution := follower.arm.board.caution:
                column.note(caution, column.canvas.theme.warning)
            record = ("Record pose", self.bus_form.record_pose, "Add the real arm's pose as a step (Enter).")
            _buttons(column, record, ("Take hold", connection.start, "Follow again. Keep clear."), leave)
        elif connection.state == "stopped":
            column.heading(f"Stopped, and holding, on {connection.port}")
            resume = ("Resume", connection.resume, "Move to the drawn pose, and follow again.")
            _buttons(column, resume, limp, leave)
        else:
            column.heading(f"Following, on {connection.port}")
            _buttons(column, ("Stop", connection.stop, "Stop at once, and hold (Esc)."), limp, leave)

    def _question(self, column: Column, follower: Follower) -> None:
        board, theme = follower.arm.board, column.canvas.theme
        if board.measures:
            column.heading("Before it moves")
            warning = (
                "See that the thin arm in the picture stands as the real one does. "
                "It will go slowly from there to the drawn pose. Keep clear."
            )
        else:
            column.heading(f"Before the first {follower.arm.wiring.channels[0].unit.noun}")
            warning = (
                "A servo cannot say where it is, so each will jump to the drawn pose at full speed. "
                "Put the real arm near that pose, and keep clear."
            )
        if board.caution:
            column.note(board.caution, theme.warning)
        column.note(warning, theme.text)
        if self.session.simulation.playing:
            column.note("The scene's steps then play. To calibrate first, jog the drawn arm now.")

    def _first_commands(self, column: Column, follower: Follower) -> None:
        wiring, unit = follower.arm.wiring, follower.arm.wiring.channels[0].unit
        column.cells("", [unit.address, "angle", unit.noun], [column.canvas.theme.muted] * 3)
        for channel, angle in zip(
            wiring.channels, drawn_angles(wiring, self.session.simulation), strict=True
        ):
            texts = [str(channel.address), angle_text(angle, 1), unit.text(float(channel.command(angle)))]
            column.cells(channel.name.removeprefix("the ").capitalize(), texts)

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
