"""Waypoints from a table: points for the tip, or a value for each joint."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask
from armsim.errors import SceneError, shown
from armsim.formats.csv.headings import ANGLES, LENGTHS, ColumnHeading
from armsim.formats.csv.joints import in_si, joint_columns, refuse_servos, unit_size
from armsim.formats.csv.pen import read_pen
from armsim.formats.csv.table import CsvTable
from armsim.formats.csv.unnamed import first_columns
from armsim.units import Unit

MOST_MEGABYTES = 20
MOST_WAYPOINTS = 200_000


class Waypoints(NamedTuple):
    """What a table gives for an arm to follow."""

    values: Array  # (N, dimensions) m; or (N, joints) rad, and m for a joint that slides
    are_joints: bool
    pen: Mask | None  # (N,) whether each is reached with the pen down; None if the file does not say


def _axis_columns(table: CsvTable, axes: str) -> list[int]:
    found = {axis: table.column(axis) for axis in axes}
    if missing := [axis for axis, column in found.items() if column is None]:
        raise table.error(f"no column is headed {missing[0]}. Head the columns {', '.join(axes)}.")
    return [column for column in found.values() if column is not None]


def _angle_columns(table: CsvTable, sliding: Sequence[bool]) -> list[int]:
    """Those that may hold a joint's value, or none if the table is not one of joints."""
    found = table.columns("angle")
    found = found or [c for c in table.columns("setpoint") if table.headings[c].unit in ANGLES]
    if any(sliding) and 0 < len(found) < len(sliding):  # such as d3 or lift_mm
        found += [
            column
            for column, heading in enumerate(table.headings)
            if heading.role in ("", "position", "z") and (heading.unit in LENGTHS or heading.words == ("d",))
        ]
    return sorted(found)


def _joint_values(table: CsvTable, columns: list[int], unit: Unit, sliding: Sequence[bool]) -> Array:
    def degrees_unless_small(heading: ColumnHeading, values: Array) -> str:
        if np.abs(values).max() < 2 * math.pi + 0.02:
            raise table.error(
                f"the angles under {shown(heading.text)} are so small that they may be radians or degrees. "
                "Put the unit in each heading, as in q1_rad or q1_deg."
            )
        return "deg"

    values = table.numbers(columns, "is not a pose. Give a finite number for each joint.")
    return in_si(table, columns, values, sliding, unit, degrees_unless_small)


def _points(table: CsvTable, columns: list[int], axes: str, unit: Unit) -> Array:
    default = table.declared_unit(LENGTHS) or unit.name
    sizes = [unit_size(table, table.heading(column), LENGTHS, default) for column in columns]
    complaint = f"is not a point. Give a finite number for each of {', '.join(axes)}."
    return np.asarray(table.numbers(columns, complaint) * sizes)


def read_waypoints(path: Path, dimensions: int, unit: Unit, sliding: Sequence[bool]) -> Waypoints:
    """`sliding` has an entry for each joint. A length with no unit in its heading is in `unit`."""
    table, axes = CsvTable(path, MOST_MEGABYTES, MOST_WAYPOINTS, dimensions), "xyz"[:dimensions]
    empty = SceneError(table.source, f"it holds no waypoints. Give one on each line, as {', '.join(axes)}.")
    if not table.rows:
        raise empty
    angles = []
    if table.columns("x") and table.columns("y"):
        columns = _axis_columns(table, axes)
    elif angles := _angle_columns(table, sliding):
        columns = joint_columns(table, angles, len(sliding), "q{}_deg")
    else:
        refuse_servos(table)
        columns = first_columns(table, axes, table.column("pen", "lift"))
    table.keep_rows_with(columns)
    if not table.rows:
        raise empty
    values = _joint_values(table, columns, unit, sliding) if angles else _points(table, columns, axes, unit)
    return Waypoints(values, bool(angles), read_pen(table, columns))
