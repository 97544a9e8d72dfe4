"""Waypoints from a table: points for the tip, or a value for each joint."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array, Mask
from armsim.errors import SceneError, shown
from armsim.files import read_text
from armsim.formats.csv.headings import ANGLES, LENGTHS, ColumnHeading
from armsim.formats.csv.joints import in_si, joint_columns, refuse_servos, unit_size, with_joint
from armsim.formats.csv.orientation import read_aims
from armsim.formats.csv.pen import read_pen
from armsim.formats.csv.table import CsvTable
from armsim.formats.csv.unnamed import first_columns
from armsim.keys import Context
from armsim.units import Unit

MOST_MEGABYTES = 20
MOST_WAYPOINTS = 200_000


class Waypoints(NamedTuple):
    """What a table gives for an arm to follow."""

    values: Array  # (N, dimensions) m; or (N, joints) rad, and m for a joint that slides
    are_joints: bool
    pen: Mask | None  # (N,) whether each is reached with the pen down; None if the file does not say
    aims: Array | None = None  # (N, 1) φ, or (N, 4) quaternions
    note: str | None = None  # which column was taken for what, unless that is plain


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


def _angles(table: CsvTable, columns: list[int], unit: Unit, sliding: Sequence[bool]) -> Array:
    def degrees_unless_small(heading: ColumnHeading, values: Array) -> str:
        if np.abs(values).max() < 2 * math.pi + 0.02:
            raise table.error(
                f"the angles under {shown(heading.text)} are so small that they may be radians or degrees. "
                f"Put the unit in each heading, as in {shown(heading.text + '_rad')}, or _deg."
            )
        return "deg"

    values = table.numbers(columns, "is not a set of angles. Give a finite number for each angle.")
    return in_si(table, columns, values, sliding, unit, degrees_unless_small)


def _points(table: CsvTable, columns: list[int], axes: str, unit: Unit) -> Array:
    default = table.declared_unit(LENGTHS) or unit.name
    sizes = [unit_size(table, table.heading(column), LENGTHS, default) for column in columns]
    complaint = f"is not a point. Give a finite number for each of {', '.join(axes)}."
    return np.asarray(table.numbers(columns, complaint) * sizes)


def _pose_sizes(context: Context) -> set[int]:
    """How many numbers a row may have if it is more than a point: the joints, or a point and an aim."""
    joints, dimensions = len(context.sliding), context.dimensions
    sizes = {joints, joints + 1} if joints > dimensions else set()  # perhaps with a time, or the jaws
    return sizes | ({dimensions + 1, 6, 7} if context.takes_phi else set())


def read_waypoints(path: Path, context: Context) -> Waypoints:
    """A length with no unit in its heading is in the scene's."""
    unit, sliding, axes = context.unit, context.sliding, "xyz"[: context.dimensions]
    text = read_text(path, MOST_MEGABYTES)
    if re.search(r"(?im)^(N\d+ *)?G0?[01] *[XYZF]-?[\d.]", text):
        raise SceneError(str(path), f"this is G-code, which is not read. Give a table of {', '.join(axes)}.")
    table = CsvTable(str(path), text.split("\n"), MOST_WAYPOINTS, len(axes))
    empty = SceneError(table.source, f"it holds no waypoints. Give one on each line, as {', '.join(axes)}.")
    if not table.rows:
        raise empty
    plain, angles = table.headings, []
    table.headings = [with_joint(heading, context.joint_names) for heading in plain]
    if table.columns("x") and table.columns("y"):
        table.headings = plain
        columns = _axis_columns(table, axes)
    elif angles := _angle_columns(table, sliding):
        example = context.joint_names[0] if context.joint_names else "q1"
        mend = f"Give one column for each joint, headed {example}_deg and so on."
        columns = joint_columns(table, angles, len(sliding), lambda _: mend)
    else:
        refuse_servos(table)
        columns = first_columns(table, axes, table.column("pen", "lift"), _pose_sizes(context))
    table.keep_rows_with(columns)
    if not table.rows:
        raise empty
    if angles:
        headings = [table.headings[column] for column in columns]
        is_plain = all(heading.number == joint for joint, heading in enumerate(headings, 1))
        note = f"the joints, from the base, are {', '.join(heading.text for heading in headings)}."
        poses = _angles(table, columns, unit, sliding)
        return Waypoints(poses, True, read_pen(table, columns), note=None if is_plain else note)
    points = _points(table, columns, axes, unit)
    aims = read_aims(table, context, lambda found: _angles(table, found, unit, [False] * len(found)))
    return Waypoints(points, False, read_pen(table, columns), *aims)
