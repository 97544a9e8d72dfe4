"""Coordinates in columns with no telling names: the first ones are taken, unless there is a doubt."""

import re

import numpy as np

from armsim.errors import shown
from armsim.formats.csv.cells import cell_number
from armsim.formats.csv.headings import ColumnHeading
from armsim.formats.csv.rows import HEAD_ROWS
from armsim.formats.csv.table import CsvTable

_SEVERAL = re.compile(r"[-+]?[\d.]+([,;|\s]+[-+]?[\d.]+)+")
_MEASURE = re.compile(r"[-+]?[\d.,]+ ?([cm]?m|in)")


def is_unnamed(heading: ColumnHeading) -> bool:
    """Blank, or what pandas, R, MATLAB or a spreadsheet calls a column that was given no name."""
    is_stock = heading.words in ((), ("v",), ("var",), ("x",), ("col",), ("column",))
    return not heading.text or (is_stock and heading.number is not None and not heading.unit)


def _number_columns(table: CsvTable, pen: int | None) -> list[int]:
    head = table.rows[:HEAD_ROWS]
    found = {column for row in head for column in row.numeric} - {pen}
    if table.header and any(heading.text for heading in table.headings[1:]):  # pandas and R number their rows
        found -= {*table.columns("index"), *([] if table.headings[0].text else [0])}
    return sorted(found)


def _doubt_about_first(values: list[float | None], spare: list[list[float | None]]) -> str:
    """What else the first column may be, when there are `spare` ones."""
    start = values[0]
    counts = start is not None and start % 1 == 0 and values == [start + n for n in range(len(values))]
    if counts and len(values) > (1 if start in (0, 1) else 2):
        return "count the rows"
    if set(values) == {0, 1} and not any(set(column) <= {0, 1} for column in spare):
        return "lift the pen"
    return ""


def _may_be_pandas_header(table: CsvTable, columns: list[int]) -> bool:
    """0,1 is a fair point, but not above numbers that are written otherwise, or that lie far from it."""
    first, *rest = table.rows[:HEAD_ROWS]
    if table.header or not rest or first.cells != [str(n) for n in range(len(first.cells))]:
        return False
    if all("." in cell for row in rest for cell in row.pick(columns)):
        return True
    points = np.array([[cell_number(cell) for cell in row.pick(columns)] for row in (first, *rest)], float)
    steps = np.abs(np.diff(np.nan_to_num(points).clip(-1e9, 1e9), axis=0)).max(axis=1)
    return bool(steps[0] > steps[1:].max(initial=3))


def first_columns(table: CsvTable, axes: str, pen: int | None, pose_sizes: set[int]) -> list[int]:
    """The column for each of `axes`. Raises SceneError if in doubt, as with any of `pose_sizes` numbers."""
    mend, count, head = f"Head the columns {', '.join(axes)}.", len(axes), table.rows[:HEAD_ROWS]
    for row in head:
        for cell in row.cells:
            if cell_number(cell) is None and _MEASURE.fullmatch(cell):
                raise table.error(f"{shown(cell)} is not a number. Put the unit in a heading: x (mm).", row)
            if cell_number(cell) is None and _SEVERAL.fullmatch(cell) and not table.header:
                raise table.error(
                    f"{shown(cell)} may be parts of two points, or the separators are mixed. "
                    "Give one point on each line, with one kind of separator.",
                    row,
                )
    found = _number_columns(table, pen)
    named = [table.headings[column] for column in found if not is_unnamed(table.headings[column])]
    if named and (len(found) > count or any(heading.is_axis or heading.role == "time" for heading in named)):
        missing = next(axis for axis in axes if not table.columns(axis))
        raise table.error(f"no column is headed {missing}. {mend}")
    by_name = [row.cells[0].lower()[:1] for row in head if len(row.cells[0]) == 1] == list(axes)
    if len(head) == count and (len(found) > count + 1 or by_name):
        raise table.error(f"each row may be a point, or all of one coordinate. Put points in rows. {mend}")
    if len(found) > count:
        first, *others = ([cell_number(row.cell(column)) for row in head] for column in found)
        is_indexed = table.header and not table.headings[0].text and table.headings[1].text
        if not is_indexed and (doubt := _doubt_about_first(first, others[count - 1 :])):
            raise table.error(f"the first column may be x, or may {doubt}. {mend}", head[0])
        if len(found) in pose_sizes and any(set(column) - {0, 1, None} for column in others[count - 1 :]):
            raise table.error(
                f"these {len(found)} numbers may be the joints' angles, or a point and something more. "
                f"Head the columns q1_deg, q2_deg and so on; or {', '.join(axes)}, and then any phi"
                + (", or roll, pitch, yaw." if count == 3 else "."),
                head[0],
            )
    columns = (found + [max(found, default=-1) + n for n in range(1, count + 1)])[:count]
    if _may_be_pandas_header(table, columns):
        raise table.error(f"{shown(head[0].text)} may be a point, or the columns' numbers. {mend}")
    return columns
