"""`armsim drive` and `armsim ports`."""

import math
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing

import numpy as np

from armsim.arrays import Array
from armsim.cli.escape import escape_key
from armsim.cli.opening import open_scene
from armsim.cli.output import progress_bar, table, warn
from armsim.errors import InputError, one_line
from armsim.files import check_output
from armsim.hardware.board import PERIOD, Board
from armsim.hardware.boards import board_on
from armsim.hardware.crossing import Crossing
from armsim.hardware.dry_run import Unsafe, dry_run
from armsim.hardware.ports import list_ports
from armsim.hardware.real_arm import RealArm
from armsim.hardware.telemetry import write_measurements
from armsim.hardware.wiring import Wiring
from armsim.simulation.simulation import Simulation
from armsim.units import angle_text, number

_UNMOVED = math.radians(2)
_ARRIVING = 0.6  # s. Longer than a stall takes to show.


def ports(options: Namespace) -> int:
    """`armsim ports`: list the serial ports."""
    found = [(one_line(port.name), one_line(port.about)) for port in list_ports()]
    if found:
        print(table(found, left=(0, 1)))
    else:
        warn("there is no serial port. Plug the board in, with a cable that carries data.")
    return 0


def drive(options: Namespace) -> int:
    """`armsim drive`: check a scene and play it on a real arm, or let the servos go limp."""
    scene = open_scene(options)
    board = board_on(options.port, scene, options.board)
    if options.limp:
        with closing(RealArm(board, board.wiring(scene), to_drive=False)) as arm:
            _wait(arm, lambda: arm.answered)
            arm.close(limp=True)
            arm.check()
        print("The servos are limp.")
        return 0
    if options.log:
        if not board.measures:
            raise InputError(
                "--log needs servos that can say where they are, as with --board feetech. Leave it out."
            )
        check_output(options.log, scene.files)
    try:
        # Opening a port resets most boards, so all that can be checked before it is.
        checked = None if board.measures else _checked(board.wiring(scene))
        with closing(RealArm(board, board.wiring(scene))) as arm:
            _wait(arm, lambda: arm.answered)
            before = arm.wiring.channels
            arm.rewire(board.wiring(board.adapted(scene)))
            angles = (
                checked if checked is not None and arm.wiring.channels == before else _checked(arm.wiring)
            )
            print(_start_pose(arm.wiring, angles[0]), flush=True)
            if board.caution:
                warn(board.caution)
            if not options.yes and not _agreed(board):
                print("Nothing was sent.")
                return 1
            try:
                _play(arm, angles)
            finally:
                arm.close()
                if options.log and arm.started:
                    write_measurements(options.log, arm.wiring, arm.measurements)
    except Unsafe as unsafe:
        warn(str(unsafe))
        return 1
    print("Done. The servos hold this pose. The same command with --limp lets go.")
    return 0


def _checked(wiring: Wiring) -> Array:
    """Every servo angle of the scene. Raises Unsafe."""
    with progress_bar("Checking") as progress:
        angles, reports = dry_run(wiring, progress)
    for step, report in enumerate(reports, 1):
        if text := report.message or report.warning:
            warn(f"in the simulation, step {step} ({report.kind}): {text}")
    return angles


def _approach(arm: RealArm, start: Array) -> Array:
    """Servo angles from where it is to the `start`, slowly and round obstacles."""
    wiring, simulation = arm.wiring, Simulation(arm.wiring.scene)
    while True:
        here = arm.measured
        assert here is not None
        crossing = Crossing(simulation, tuple(wiring.joints(here).tolist()), measured=True)
        while (poses := crossing.poses()) is None:
            arm.check()
        now = arm.measured
        if now is not None and np.abs(now - here).max() < _UNMOVED:  # it may be in someone's hand
            return wiring.crossing(here, poses, start)


def _wait(arm: RealArm, done: Callable[[], bool], pause: Callable[[float], object] = time.sleep) -> None:
    arm.check()
    while not done():
        pause(PERIOD / 4)
        arm.check()


def _start_pose(wiring: Wiring, angles: Array) -> str:
    arm, unit = wiring.arm, wiring.channels[0].unit
    rows = [["", unit.address, "servo angle", unit.noun, "joint"]]
    joints = arm.shown(wiring.scene.start).tolist()
    for index, (channel, angle) in enumerate(zip(wiring.channels, angles.tolist(), strict=True)):
        joint = ""
        if index < arm.joint_count:
            joint = number(joints[index], 2) + (f" {arm.unit.name}" if arm.sliding[index] else "°")
        rows.append(
            [
                channel.name,
                str(channel.address),
                angle_text(angle),
                unit.text(float(channel.command(angle))),
                joint,
            ]
        )
    return (
        f"The start pose, with the tip at {arm.unit.point(arm.tip_point(wiring.scene.start))}:\n{table(rows)}"
    )


def _agreed(board: Board) -> bool:
    if board.measures:
        print("The arm will go there slowly, from where it is, and then play the scene. Keep clear.")
    else:
        print("The servos will jump there at full speed. Put the arm near it, and keep clear.")
    print("Start? [y/N] ", end="", flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    if not answer:
        print()
        raise InputError("nobody answered, so nothing was sent. Add --yes to start without being asked.")
    return answer.strip().lower() in ("y", "yes")


def _play(arm: RealArm, angles: Array) -> None:
    print("Esc or Ctrl+C stops the arm.", flush=True)
    try:
        with escape_key() as pause, progress_bar("Driving") as progress:
            if arm.board.measures:
                arrival = np.tile(angles[-1], (round(_ARRIVING / PERIOD), 1))
                angles = np.vstack([_approach(arm, angles[0]), angles, arrival])
            arm.start(angles[0])
            arm.follow(angles[1:])
            total = arm.backlog

            def watch(seconds: float) -> None:
                try:
                    progress(1 - arm.backlog / total)
                    pause(seconds)
                except KeyboardInterrupt:
                    arm.hold()  # before the terminal is tidied, which may be slow
                    raise

            _wait(arm, lambda: not arm.backlog, watch)
    except KeyboardInterrupt:
        arm.close()
        print("The servos hold where they are. The same command with --limp lets go.")
        raise
