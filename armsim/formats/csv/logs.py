"""Logs of real hardware: what each joint was told, and what it did."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from armsim.arrays import Array, Mask
from armsim.errors import SceneError, shown
from armsim.formats.csv.cells import cell_truth
from armsim.formats.csv.headings import FORCES, TIMES, TORQUES, ColumnHeading
from armsim.formats.csv.joints import in_si, joint_columns, refuse_servos, unit_size
from armsim.formats.csv.table import CsvTable
from armsim.scene.recording import Recording
from armsim.units import Unit, figures

MOST_MEGABYTES = 100
MOST_ROWS = 500_000
_WRAP = math.radians(300)  # between two rows
_NOT_NUMBERS = "is not a reading. Give a finite number in each column, or remove the row."


def _time_unit(table: CsvTable, heading: ColumnHeading, times: Array) -> str:
    """From the date if the clock counts from 1970, or else from the only likely rate of logging."""
    step = float(np.median(np.diff(np.unique(times))))
    for name, size in TIMES.items():
        if 1e9 < times[0] * size < 4e9 and 1e-5 < step * size < 10:
            return name
    if step < 0.5:
        return "s"
    if 2 <= step <= 200:
        return "ms"
    raise table.error(
        f"{shown(heading.text)} goes up by {figures(step)} a row, which may be s, ms or µs. "
        "Put the unit in the heading, as in t_s, t_ms or t_us."
    )


def _times(table: CsvTable, column: int) -> Array:
    times, heading = table.numbers([column], _NOT_NUMBERS, most=1e19)[:, 0], table.headings[column]
    if (back := np.diff(times) < 0).any():
        row = table.rows[back.argmax() + 1]
        raise table.error(f"the time goes back to {shown(row.cell(column))}. Keep one run in each file.", row)
    if not len(times) or times[0] == times[-1]:
        raise SceneError(table.source, "it holds less than two moments. Give a row for each reading.")
    name = heading.unit or table.declared_unit(TIMES) or _time_unit(table, heading, times)
    return times * unit_size(table, heading, TIMES, name)


def _positions(table: CsvTable, columns: list[int], unit: Unit, sliding: Sequence[bool]) -> Array:
    def degrees_if_plain(heading: ColumnHeading, values: Array) -> str:
        most, is_whole = np.abs(values).max(), not (values % 1).any()
        if most < 8 * math.pi:  # a free joint may make a few turns
            doubt = "radians or degrees. Put the unit in each heading, as in q1_rad or q1_deg"
        elif most > 720 or (is_whole and (most > 360 or {"pos", "position"} & set(heading.words))):
            doubt = "degrees or an encoder's counts. Convert any counts, and head the columns as in q1_deg"
        else:
            return "deg"
        raise table.error(f"{shown(heading.text)} names no unit, and may be in {doubt}.")

    return in_si(table, columns, table.numbers(columns, _NOT_NUMBERS), sliding, unit, degrees_if_plain)


def _torques(table: CsvTable, columns: list[int], sliding: Sequence[bool]) -> Array:
    values, sizes = table.numbers(columns, _NOT_NUMBERS), []
    for column, slides, numbers in zip(columns, sliding, values.T, strict=True):
        heading, declared = table.headings[column], table.declared_unit(TORQUES)
        if not (heading.unit or declared) and np.abs(numbers).max() > 50 and not (numbers % 1).any():
            raise table.error(
                f"{shown(heading.text)} names no unit, and may be in N·m or a drive's own counts. "
                "Convert any counts, and head the columns as in torque1_Nm."
            )
        sizes.append(unit_size(table, heading, *((FORCES, "N") if slides else (TORQUES, declared or "Nm"))))
    return np.asarray(values * sizes)


def _motors_on(table: CsvTable) -> Mask:
    complaint = "does not say whether the motors are on. Write 1 or 0."
    each = [table.flags(c, cell_truth, complaint) for c in table.columns("motors") if not table.is_empty(c)]
    flags = np.array(each or [np.ones(len(table.rows), dtype=bool)])
    if (mixed := (flags != flags[0]).any(axis=0)).any():
        problem = "some motors are on and some off, which cannot be replayed. Cut the log before this row."
        raise table.error(problem, table.rows[mixed.argmax()])
    return np.asarray(flags[0])


def _joint_columns(table: CsvTable, count: int) -> tuple[list[int], list[int], list[int]]:
    """Those of the angles, the setpoints and the torques."""
    measured, wanted, efforts = (table.columns(*r) for r in (["angle", "position"], ["setpoint"], ["torque"]))
    if not measured:
        refuse_servos(table)
        raise table.error("no column holds a measured angle. Head them q1_deg and so on.")
    if not wanted and not efforts:
        raise table.error("no column holds a command. Add setpoint1_deg or torque1_Nm, and so on.")
    efforts = [c for c in efforts if table.headings[c].is_command] or efforts  # a replay needs what was asked
    return (
        joint_columns(table, measured, count, "q{}_deg"),
        joint_columns(table, wanted, count, "setpoint{}_deg") if wanted else [],
        joint_columns(table, efforts, count, "torque{}_Nm") if efforts else [],
    )


def read_log(path: Path, unit: Unit, sliding: Sequence[bool]) -> Recording:
    """`sliding` has an entry for each joint. A length with no unit in its heading is in `unit`."""
    table, count = CsvTable(path, MOST_MEGABYTES, MOST_ROWS, 3), len(sliding)
    if not table.rows:
        raise SceneError(table.source, "it holds no readings. Give a row of numbers for each.")
    if (clock := table.column("time")) is None:
        raise table.error("no column holds the time. Head the columns as in t_s, q1_deg, setpoint1_deg.")
    measured, wanted, efforts = _joint_columns(table, count)
    table.keep_rows_with([clock, *measured, *wanted, *efforts])
    times = _times(table, clock)
    positions = _positions(table, measured + wanted, unit, [*sliding] * (2 if wanted else 1))
    for joint in (joint for joint, slides in enumerate(sliding) if not slides):
        if np.abs(np.diff(positions[:, joint])).max() > _WRAP:  # its encoder counts round and round
            positions[:, joint::count] = np.unwrap(positions[:, joint::count], _WRAP, axis=0)
    last = np.append(np.diff(times) > 0, True)  # a coarse clock stamps several rows alike
    return Recording(
        table.source,
        times[last],
        positions[last, :count],
        positions[last, count:] if wanted else None,
        _torques(table, efforts, sliding)[last] if efforts else None,
        _motors_on(table)[last],
    )
