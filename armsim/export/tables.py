"""The CSV log, and the servo angles for a real arm."""

from pathlib import Path
from typing import TextIO

import numpy as np

from armsim.arrays import Array
from armsim.errors import OutputError
from armsim.files import writing
from armsim.kinematics.arm import Arm
from armsim.scene.scene import Scene
from armsim.simulation.log import Rows
from armsim.units import angle_text, number

SERVO_RATE = 50.0  # Hz, as hobby servos take their pulses
_SERVO_SLACK = 1e-5  # rad, less than the file's last digit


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


def write_servos(path: Path, arm: Arm, rows: Rows) -> None:
    angles = arm.servos.from_joints(rows.setpoints)
    for joint, servo in enumerate(arm.servos.servos):
        if servo is None:
            continue
        outside = np.abs(angles[:, joint] - np.clip(angles[:, joint], *servo.range)) > _SERVO_SLACK
        if outside.any():
            row = int(outside.argmax())
            raise OutputError(
                f"{path}: at {number(rows.time[row])} s, servo {joint + 1} would need "
                f"{angle_text(angles[row, joint])}, outside its range. Change the move there."
            )
    with writing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(
            ",".join(["t_s", *(f"servo{joint + 1}_deg" for joint in range(arm.joint_count)), "pen"]) + "\n"
        )
        _write_rows(
            file,
            np.column_stack([rows.time, np.degrees(angles), rows.pen]),
            [2] + [3] * arm.joint_count + [0],
        )
