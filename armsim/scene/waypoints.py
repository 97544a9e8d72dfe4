"""Waypoints from a CSV file, as spreadsheets and scripts really write them."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from armsim.arrays import Array
from armsim.errors import SceneError
from armsim.files import read_text
from armsim.scene.tables import shown
from armsim.units import UNITS, Unit

MOST_MEGABYTES = 20
MOST_WAYPOINTS = 200_000
_DELIMITERS = "\t;, "  # where two fit as well, the earlier wins: a comma may be a decimal one
_HEADING = re.compile(
    r"(?:(?:tip|pos|position)[\s_.]*)?([xyz])(?:(?:\s+in\s+|[\s_(\[/,-]+)([a-zµ]+)[\s)\]]*)?"
)
_SPELLINGS = {
    "inch": "in",
    "inches": "in",
    **{prefix + word: f"{prefix[:1]}m" for prefix in ("", "centi", "milli") for word in ("metres", "meters")},
}

Column = tuple[int, float]  # its index, and metres for each of its units


def _number(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        pass
    cell = re.sub(r"[\s']", "", cell).replace("−", "-")
    decimal_comma = cell.rfind(",") > cell.rfind(".")
    try:
        return float(cell.replace(".", "").replace(",", ".") if decimal_comma else cell.replace(",", ""))
    except ValueError:
        return None


def _rows(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, row
    except csv.Error:
        raise SceneError(source, "a cell never ends. Close its quotes.", f"line {reader.line_num}") from None


def _numeric(row: list[str]) -> list[int]:
    return [index for index, cell in enumerate(row) if _number(cell) is not None]


def _delimiter(text: str, dimensions: int) -> str:
    def fit(delimiter: str) -> int:
        rows = islice(_rows(text[:100_000], delimiter, ""), 40)
        return sum(len(_numeric(row)) >= dimensions for _, row in rows)

    return max(_DELIMITERS, key=fit)


def _named_columns(row: list[str], unit: Unit, source: str, line: int) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for index, cell in enumerate(row):
        if heading := _HEADING.fullmatch(cell.strip("# \t").lower()):
            name = _SPELLINGS.get(heading[2], heading[2]) or unit.name
            if name in UNITS:
                columns.setdefault(heading[1], (index, UNITS[name].metres))
            elif name in ("pos", "position", "coord", "coordinate", "value"):
                columns.setdefault(heading[1], (index, unit.metres))
            elif re.search(r"[(\[]", cell):
                raise SceneError(
                    source, f"the unit in {shown(cell)} is unknown. Use m, cm, mm or in.", f"line {line}"
                )
    return columns


def read_waypoints(path: Path, dimensions: int, unit: Unit) -> Array:
    """(N, dimensions), in metres. A column with no unit in its name is in `unit`."""
    source, axes = str(path), "xyz"[:dimensions]
    text = read_text(path, MOST_MEGABYTES)
    if text.count("\n") > MOST_WAYPOINTS + 100 and len(re.findall(r"\d.*", text)) > MOST_WAYPOINTS + 100:
        raise SceneError(
            source, f"there are more waypoints than the limit of {MOST_WAYPOINTS:,}. Thin or split them."
        )
    rows = _rows(text, _delimiter(text, dimensions), source)
    heading_mend = f"Head the columns {', '.join(axes)}."
    columns, points, heading = None, [], (0, 0)
    for line, row in rows:
        if columns is None:
            named, numeric = _named_columns(row, unit, source, line), _numeric(row)
            if len(named) > 1 or (named and not numeric and len(row) > 1):
                if missing := [axis for axis in axes if axis not in named]:
                    raise SceneError(
                        source, f"no column is headed {missing[0]}. {heading_mend}", f"line {line}"
                    )
                columns = [named[axis] for axis in axes]
                continue
            if len(numeric) < dimensions:
                if numeric and numeric[0] == 0 and len(row) > 1:  # a broken first point, not a title
                    raise SceneError(source, _not_a_point(row, axes), f"line {line}")
                heading = line, sum(bool(cell.strip()) for cell in row)
                continue
            if len(numeric) > dimensions and heading[1] > dimensions:
                raise SceneError(source, f"no column is headed x. {heading_mend}", f"line {heading[0]}")
            columns = [(index, unit.metres) for index in numeric[:dimensions]]
        cells = [row[index] if index < len(row) else "" for index, _ in columns]
        if not "".join(cells).strip():  # only a note in another column
            continue
        point = [_number(cell) for cell in cells]
        if not all(value is not None and math.fabs(value) < 1e9 for value in point):
            raise SceneError(source, _not_a_point(cells, axes), f"line {line}")
        points.append(point)
    if not points or columns is None:
        raise SceneError(source, f"it holds no waypoints. Give one on each line, as {', '.join(axes)}.")
    return np.asarray(np.array(points) * [metres for _, metres in columns])


def _not_a_point(cells: list[str], axes: str) -> str:
    return f"{shown(cells)} is not a point. Give a finite number for each of {', '.join(axes)}."
