"""The CSV log, and the servo angles and pulses for a real arm."""

from pathlib import Path
from typing import TextIO

import numpy as np

from armsim.arrays import Array
from armsim.errors import OutputError
from armsim.files import writing
from armsim.hardware.board import PERIOD
from armsim.hardware.pwm import pwm_wiring
from armsim.hardware.wiring import SLACK
from armsim.kinematics.arm import Arm
from armsim.scene.scene import Scene
from armsim.simulation.log import Rows
from armsim.units import angle_text, number

SERVO_RATE = 1 / PERIOD


def log_header(arm: Arm) -> str:
    axes, columns = "xyz"[: arm.dimensions], []
    for turning, sliding in (
        ("q{}_deg", "q{}_{}"),
        ("setpoint{}_deg", "setpoint{}_{}"),
        ("torque{}_Nm", "force{}_N"),
    ):
        columns += [
            (sliding if slides else turning).format(j, arm.unit.name)
            for j, slides in enumerate(arm.sliding, 1)
        ]
    places = [f"{prefix}{axis}_{arm.unit.name}" for prefix in ("", "target_") for axis in axes]
    return ",".join(["t_s", *columns, *places]) + "\n"


def _write_rows(file: TextIO, table: Array, places: list[int]) -> None:
    line = ",".join(f"{{:z.{count}f}}" for count in places) + "\n"
    for start in range(0, len(table), 10_000):
        file.writelines(line.format(*row) for row in table[start : start + 10_000].tolist())


def write_log_rows(file: TextIO, arm: Arm, rows: Rows) -> None:
    angles, points = (
        np.hstack([arm.shown(rows.joints), arm.shown(rows.setpoints)]),
        np.hstack([rows.tip, rows.target]),
    )
    places = (
        [3]
        + [arm.unit.places + 4 if slides else 6 for slides in arm.sliding] * 2
        + [8] * arm.joint_count
        + [arm.unit.places + 4] * points.shape[1]
    )
    _write_rows(file, np.column_stack([rows.time, angles, rows.torques, points / arm.unit.metres]), places)


def write_log(path: Path, arm: Arm, rows: Rows) -> None:
    with writing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(log_header(arm))
        write_log_rows(file, arm, rows)


def check_servos(scene: Scene, path: Path) -> None:
    """Raise OutputError if this scene can have no servo file."""
    missing = [str(joint) for joint, servo in enumerate(scene.arm.servos.servos, 1) if servo is None]
    if missing and scene.design.board == "feetech":
        raise OutputError(
            f"{path}: this file is of hobby servos' angles and pulses, and {scene.source} has bus servos. "
            "Export the log (--csv) instead: its setpoint columns are the planned angles."
        )
    if missing:
        raise OutputError(
            f"{path}: {scene.source} declares no servo for link {', '.join(missing)}. "
            "Give each link one, such as servo = { zero = 90, direction = 1, range = [0, 180] }."
        )
    for index, step in enumerate(scene.steps, 1):
        if step.kind == "torques":
            raise OutputError(
                f"{path}: step {index} sets torques, which has no planned angles. Remove that step."
            )


def write_servos(path: Path, scene: Scene, rows: Rows) -> list[str]:
    """Returns warnings."""
    wiring, count = pwm_wiring(scene), scene.arm.joint_count
    angles, warnings = wiring.angles(rows.setpoints, rows.pen, rows.grip), []
    for channel, column in zip(wiring.channels, angles.T, strict=True):
        outside = np.abs(column - np.clip(column, *channel.range)) > SLACK
        if outside.any():
            row = int(outside.argmax())
            raise OutputError(
                f"{path}: at {number(rows.time[row])} s, {channel.name} would need "
                f"{angle_text(column[row])}, outside its range. Change the move there."
            )
        if np.abs(column - np.clip(column, *channel.calibrated)).max() > SLACK:
            low, high = map(angle_text, channel.calibrated)
            warnings.append(
                f"{path}: {channel.name} goes beyond {low} to {high}, which its pulses cover, so its widths "
                "there are extrapolated. Give it pulses for its whole range."
            )
    widths, joints = wiring.commands(angles), range(1, count + 1)
    header = ["t_s", *(f"servo{j}_deg" for j in joints), "pen", *(f"pulse{j}_us" for j in joints), "grip"]
    header += [
        name for name, servo in (("pen_us", scene.design.pen), ("jaws_us", scene.design.jaws)) if servo
    ]
    columns = [
        rows.time,
        np.degrees(angles[:, :count]),
        rows.pen,
        widths[:, :count],
        rows.grip,
        widths[:, count:],
    ]
    places = [2, *[3] * count, 0, *[0] * count, 3, *[0] * (widths.shape[1] - count)]
    with writing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(header) + "\n")
        _write_rows(file, np.column_stack(columns), places)
    return warnings
