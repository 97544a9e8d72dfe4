"""`armsim drive` and `armsim ports`."""

import sys
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing

from armsim.arrays import Array
from armsim.cli.escape import escape_key
from armsim.cli.opening import open_scene
from armsim.cli.output import progress_bar, table, warn
from armsim.errors import InputError, one_line
from armsim.hardware.board import PERIOD
from armsim.hardware.dry_run import Unsafe, dry_run
from armsim.hardware.ports import list_ports
from armsim.hardware.real_arm import RealArm, board_on
from armsim.hardware.wiring import Wiring
from armsim.units import angle_text, number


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
    wiring, board = Wiring(open_scene(options)), board_on(options.port)
    wiring.pins()
    if options.limp:
        with closing(RealArm(board, wiring)) as arm:
            _wait(arm, lambda: arm.answered)
            arm.close(limp=True)
            arm.check()
        print("The servos are limp.")
        return 0
    try:
        with progress_bar("Checking") as progress:
            angles, reports = dry_run(wiring, board.widths, progress)
    except Unsafe as unsafe:
        warn(str(unsafe))
        return 1
    for step, report in enumerate(reports, 1):
        if text := report.message or report.warning:
            warn(f"in the simulation, step {step} ({report.kind}): {text}")
    with closing(RealArm(board, wiring)) as arm:
        _wait(arm, lambda: arm.answered)
        print(_start_pose(wiring, angles[0]), flush=True)
        if not options.yes and not _agreed():
            print("Nothing was sent.")
            return 1
        _play(arm, angles)
    print("Done. The servos hold this pose. The same command with --limp lets go.")
    return 0


def _wait(arm: RealArm, done: Callable[[], bool], pause: Callable[[float], object] = time.sleep) -> None:
    arm.check()
    while not done():
        pause(PERIOD / 4)
        arm.check()


def _start_pose(wiring: Wiring, angles: Array) -> str:
    arm, rows = wiring.arm, [["", "pin", "servo angle", "pulse", "joint"]]
    joints = arm.shown(wiring.scene.start).tolist()
    for index, (channel, angle) in enumerate(zip(wiring.channels, angles.tolist(), strict=True)):
        joint = ""
        if index < arm.joint_count:
            joint = number(joints[index], 2) + (f" {arm.unit.name}" if arm.sliding[index] else "°")
        rows.append(
            [channel.name, str(channel.pin), angle_text(angle), f"{channel.width(angle):.0f} µs", joint]
        )
    return (
        f"The start pose, with the tip at {arm.unit.point(arm.tip_point(wiring.scene.start))}:\n{table(rows)}"
    )


def _agreed() -> bool:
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
