"""A real arm: its port, the connection to it, and its servos' calibration."""

from collections.abc import Callable
from functools import partial

from armsim.hardware.dry_run import drawn_angles
from armsim.units import angle_text, number
from armsim.window.following import Follower
from armsim.window.questions import Action
from armsim.window.tabs import pins
from armsim.window.tabs.tune import joint_chips, slider_row
from armsim.window.widgets import Column, parse_number
from armsim.window.workbench import Workbench

_MOST_PORTS = 3
_NUDGES = (-50, -5, 5, 50)  # µs


def draw(column: Column, bench: Workbench) -> None:
    rig = bench.rig
    if rig.follower is None:
        _ports(column, bench)
    else:
        _connection(column, bench, rig.follower)
    if rig.problem:
        column.note(rig.problem, column.canvas.theme.warning)
    if rig.follower and rig.state == "following":
        _calibration(column, bench, rig.follower)
    if rig.state == "off":
        pins.joints(column, bench)
    if rig.state in ("off", "following"):
        pins.tools(column, bench)


def _buttons(column: Column, *buttons: tuple[str, Action, str], first_is_main: bool = True) -> None:
    cells = column.widgets.split(column.row(), len(buttons))
    for cell, (label, action, hint) in zip(cells, buttons, strict=True):
        column.widgets.button(cell, label, action, first_is_main and cell is cells[0], hint)


def _ports(column: Column, bench: Workbench) -> None:
    rig, widgets, canvas = bench.rig, column.widgets, column.canvas
    column.heading("A real arm")
    column.note("It follows the drawn one, through an Arduino that runs StandardFirmata.")
    for name, about, _ in rig.ports[:_MOST_PORTS]:
        row = column.row(20, 2)
        if widgets.clickable(name, row, partial(setattr, rig, "port", name), "Use this port."):
            canvas.box(row, canvas.theme.widget)
        colour = canvas.theme.text if name == rig.port else canvas.theme.muted
        canvas.text(f"{name}   {about}", row.midleft, colour, 12, width=row.width)
    hint = "Type the port's name, such as /dev/ttyACM0 or COM3, and press Enter."
    widgets.field(
        column.labelled("Port", 44), "port", rig.port, lambda text: setattr(rig, "port", text.strip()), hint
    )
    connect = "Connect", rig.connect, "Check the scene, and find the board. Support the arm: it may go limp."
    _buttons(column, connect, ("Look again", rig.look_again, "List the serial ports afresh."))


def _connection(column: Column, bench: Workbench, follower: Follower) -> None:
    rig, wiring = bench.rig, follower.arm.wiring
    cancel = ("Cancel", rig.disconnect, "Disconnect, with no pulse sent (Esc).")
    limp = ("Go limp", partial(rig.disconnect, limp=True), "Switch the servos off. Support the arm first.")
    leave = ("Disconnect", rig.disconnect, "Close the port. The servos go on holding.")
    if rig.state == "connecting":
        column.heading(f"Connecting to {rig.port}")
        column.note("The board takes a few seconds to start.")
        _buttons(column, cancel, first_is_main=False)
    elif rig.state == "asking":
        column.heading("Before the first pulse")
        column.note(
            "A servo cannot say where it is, so each will jump to the drawn pose at full speed. Put the real "
            "arm near that pose, and keep clear.",
            column.canvas.theme.text,
        )
        if bench.session.simulation.playing:
            column.note("The scene's steps then play. To calibrate first, jog the drawn arm now.")
        _buttons(column, ("Start", rig.start, "Send the first pulses (Enter)."), cancel, limp)
        column.cells("", ["pin", "angle", "pulse"], [column.canvas.theme.muted] * 3)
        angles = drawn_angles(wiring, bench.session.simulation)
        for channel, angle in zip(wiring.channels, angles, strict=True):
            name = channel.name.removeprefix("the ").capitalize()
            column.cells(name, [str(channel.pin), angle_text(angle, 1), f"{channel.width(angle):.0f} µs"])
    elif rig.state == "stopped":
        column.heading(f"Stopped, and holding, on {rig.port}")
        _buttons(column, ("Resume", rig.resume, "Move to the drawn pose, and follow again."), limp, leave)
    else:
        column.heading(f"Following, on {rig.port}")
        _buttons(column, ("Stop", rig.stop, "Stop at once, and hold (Esc)."), limp, leave)


def _calibration(column: Column, bench: Workbench, follower: Follower) -> None:
    calibrator, joint = bench.calibrator, bench.joint
    channel, width = follower.arm.wiring.channels[joint], follower.width(joint)
    low, high = sorted(channel.width(channel.usable(follower.arm.board.widths)).tolist())
    nudge = partial(calibrator.nudge, follower, joint)
    column.heading("Calibrate")
    column.note("Nudge the servo until the real link matches the drawn one. Do so at two or more poses.")
    joint_chips(column, bench)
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
        arm = bench.session.scene.arm
        unit = f" {arm.unit.name}" if arm.sliding[joint] else "°"
        listed = (
            f"{number(at / arm.scales[joint], 1)}{unit} at {pulse:.0f} µs" for at, pulse in sorted(matches)
        )
        column.note(f"Matched {', '.join(listed)}.", column.canvas.theme.text)


def _nudge_by(nudge: Callable[[float], object], follower: Follower, joint: int, step: int) -> None:
    nudge(round(follower.width(joint)) + step)
