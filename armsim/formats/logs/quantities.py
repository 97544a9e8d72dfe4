"""A log's angles and torques in SI, from whatever unit they were written in."""

import math
import re
from collections.abc import Sequence

import numpy as np

from armsim.arrays import Array
from armsim.errors import shown
from armsim.formats.csv.headings import ANGLES, FORCES, TORQUES, ColumnHeading
from armsim.formats.csv.joints import in_si, unit_size
from armsim.formats.csv.table import CsvTable
from armsim.formats.logs.lerobot import STEPS
from armsim.formats.logs.options import LogOptions

_WRAP = math.radians(300)  # between two rows
_TICKS = ("ticks", "counts", "steps", "pulses", "raw")
_IN_RADIANS = re.compile(r"joint_states?/|_state/|^field\.|^actual_q_\d")  # as ROS and RTDE define them


def _guess(table: CsvTable, heading: ColumnHeading, values: Array, is_lerobots: bool) -> str:
    most, is_whole = np.nanmax(np.abs(values)), not np.nansum(values % 1)
    if is_lerobots:
        doubt = (
            "degrees or LeRobot's units of -100 to 100. "
            "Add --angles deg, or --calibration with the arm's calibration file"
        )
    elif most < 8 * math.pi:  # a free joint may make a few turns
        if _IN_RADIANS.search(heading.text):
            return "rad"
        doubt = "radians or degrees. Add --angles rad or --angles deg"
    elif most > 720 or (is_whole and (most > 360 or {"pos", "position"} & set(heading.words))):
        doubt = "degrees or an encoder's counts. Add --angles deg or --angles ticks"
    else:
        return "deg"
    raise table.error(f"{shown(heading.text or 'an angle')} names no unit, and may be in {doubt}.")


def _from_steps(table: CsvTable, column: int, joint: int, values: Array, options: LogOptions) -> Array:
    """Radians, from an encoder's ticks or from LeRobot's share of a servo's range."""
    heading = table.headings[column]
    fractions = values[np.nan_to_num(values) % 1 > 0]
    if options.angles == "ticks" and len(fractions) and np.abs(fractions).max() < 66:  # 65,535 read as 65.535
        raise table.error(
            f"{shown(heading.text)} holds {fractions[0]:g}, which is no count of ticks. "
            "Write them with no sign between the thousands, or change --angles."
        )
    if options.calibration:
        least, most, direction = options.calibration.of(heading, joint, len(options.sliding))
        if options.angles == "ticks":
            return (values - (least + most) / 2) * math.tau / STEPS
        if heading.role != "setpoint" and (largest := np.nanmax(np.abs(values))) > 101:
            raise table.error(
                f"{shown(heading.text)} reaches {largest:.4g}, so it is not in units of -100 to 100. "
                "Give --angles deg in place of --calibration, or --angles ticks with it."
            )
        return direction * values / 200 * (most - least) * math.tau / STEPS
    if not (steps := options.steps[joint]):
        raise table.error(
            f"the size of a tick is not known for joint {joint + 1}. "
            "Give its link the encoder's steps to a turn, as in sensor = { steps = 4096 }."
        )
    return values * math.tau / steps - math.pi


def positions(table: CsvTable, columns: list[int], values: Array, options: LogOptions) -> tuple[Array, str]:
    """Radians or metres, of the angles and then any setpoints; and the unit, if the headings leave it out."""
    count, values, taken = len(options.sliding), values.copy(), ""
    sliding = [*options.sliding] * (len(columns) // count)
    is_stepped = options.angles == "ticks" or (options.calibration and not table.declared_unit(ANGLES))
    rest = []
    for index, column in enumerate(columns):
        heading = table.headings[column]
        if heading.unit in _TICKS and options.angles != "ticks":
            raise table.error(
                f"{shown(heading.text)} is in ticks. If 0° is half a turn of them, add --angles ticks."
            )
        if is_stepped and not sliding[index] and heading.unit in ("", *_TICKS):
            values[:, index] = _from_steps(table, column, index % count, values[:, index], options)
            taken = options.angles or "LeRobot's -100 to 100"
        else:
            rest.append(index)

    def unit_left_out(heading: ColumnHeading, bare: Array) -> str:
        nonlocal taken
        is_lerobots = any(table.headings[column].is_lerobots for column in columns)
        taken = options.angles or _guess(table, heading, bare, is_lerobots)
        return taken

    some, slides = [columns[index] for index in rest], [sliding[index] for index in rest]
    values[:, rest] = in_si(table, some, values[:, rest], slides, options.unit, unit_left_out)
    if any(not table.headings[column].unit for column in columns):
        taken = taken or table.declared_unit(ANGLES)
    return values, taken


def torques(table: CsvTable, columns: list[int], values: Array, sliding: Sequence[bool]) -> Array:
    """N·m, or N where a joint slides."""
    sizes = []
    for column, slides, numbers in zip(columns, sliding, np.nan_to_num(values).T, strict=True):
        heading, declared = table.headings[column], table.declared_unit(TORQUES)
        if not (heading.unit or declared) and np.abs(numbers).max() > 50 and not (numbers % 1).any():
            raise table.error(
                f"{shown(heading.text)} names no unit, and may be in N·m or a drive's own counts. "
                "Convert any counts, and head the columns as in torque1_Nm."
            )
        sizes.append(unit_size(table, heading, *((FORCES, "N") if slides else (TORQUES, declared or "Nm"))))
    return np.asarray(values * sizes)


def unwrapped(angles: Array) -> Array:
    """Of an encoder that counts round and round. NaNs stay."""
    angles, known = angles.copy(), ~np.isnan(angles)
    angles[known] = np.unwrap(angles[known], _WRAP)
    return angles


def on_turns_of(angles: Array, setpoints: Array, angles_wrapped: bool) -> Array:
    """A setpoint that is written within one turn, moved to the turn that the joint then went to."""
    low, high = setpoints.min(), setpoints.max()
    starts = np.flatnonzero(np.abs(np.diff(setpoints)) > math.pi) + 1
    if angles_wrapped:
        may_wrap = high - low <= math.tau + 1e-6
    else:  # the joint may have gone past the seam that the setpoint jumps at
        may_wrap = len(starts) > 0 and high - low < math.tau - 1e-6
    if not may_wrap:
        return setpoints
    runs = np.split(angles - setpoints, starts)
    gaps = np.array([np.median(run[len(run) // 2 :]) for run in runs])
    turns = np.round(gaps / math.tau)
    if not angles_wrapped:  # one that lags far behind a long step shows nothing
        turns[np.abs(gaps - math.tau * turns) > math.pi / 4] = 0
        if angles.min() > low - 0.02 and angles.max() < high + 0.02:
            return setpoints
    return np.asarray(setpoints + math.tau * np.repeat(turns, list(map(len, runs))))
