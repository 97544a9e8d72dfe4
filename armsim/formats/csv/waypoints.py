"""Waypoints from a CSV file, as spreadsheets and scripts really write them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.errors import SceneError, shown
from armsim.files import read_text
from armsim.formats.csv.columns import cell_number, decimal_mark, read_heading
from armsim.units import UNITS, Unit

MOST_MEGABYTES = 20
MOST_WAYPOINTS = 200_000
_HEAD_ROWS = 100  # in which the headings and the first point are looked for
_DELIMITERS = "\t;, "  # where two fit as well, the earlier wins: a comma may be a decimal one
_TOTALS = ("total", "totals", "sum")


class _Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def numeric(self) -> list[int]:
        return [index for index, cell in enumerate(self.cells) if cell_number(cell) is not None]

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)

    def pick(self, columns: list[int]) -> list[str]:
        return [self.cells[index] if index < len(self.cells) else "" for index in columns]


def _rows(text: str, delimiter: str, source: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield _Row(reader.line_num, cells)
    except csv.Error:
        raise SceneError(source, "a cell never ends. Close its quotes.", f"line {reader.line_num}") from None


def _delimiter(text: str, dimensions: int) -> str:
    def fit(delimiter: str) -> tuple[int, int]:
        rows = list(islice(_rows(text[:100_000], delimiter, ""), _HEAD_ROWS))
        plain = (
            [h for h in map(read_heading, row.cells) if h.axis and not h.other_words] for row in rows[:9]
        )
        headed = delimiter != " " and any(len(headings) > 1 for headings in plain)  # any title has spaces
        return headed, sum(len(row.numeric) >= dimensions for row in rows)

    return max(_DELIMITERS, key=fit)


def _named_columns(row: _Row) -> dict[str, int]:
    headings = sorted(enumerate(map(read_heading, row.cells)), key=lambda pair: pair[1].other_words)
    return {heading.axis: index for index, heading in reversed(headings) if heading.axis}


class _Sheet:
    """Finds the columns that hold the coordinates, and the row of their headings if they have one."""

    def __init__(self, head: list[_Row], axes: str, source: str) -> None:
        self.axes, self.source, self._mend = axes, source, f"Head the columns {', '.join(axes)}."
        points = [row for row in head if len(row.numeric) >= len(axes)]
        bare = next((row.line for row in points if len(row.numeric) == row.filled), None)
        headers = [row for row in head if len(_named_columns(row)) > 1 and row.line < (bare or row.line + 1)]
        # A title may look like headings, so the last such row above the points counts.
        below = next((row.line for row in points if headers and row.line > headers[0].line), None)
        self.header = next((row for row in reversed(headers) if row.line < (below or row.line + 1)), None)
        if self.header:
            named = _named_columns(self.header)
            if missing := [axis for axis in axes if axis not in named]:
                raise self.error(self.header, f"no column is headed {missing[0]}. {self._mend}")
            self.columns = [named[axis] for axis in axes]
        elif points:
            self._by_position(points, [row for row in head if row.line < points[0].line])
        elif broken := next((row for row in head if row.numeric), None):
            raise self.not_a_point(broken, broken.cells)
        else:
            raise self.empty()

    def _by_position(self, points: list[_Row], above: list[_Row]) -> None:
        numeric, count = points[0].numeric, len(self.axes)
        self.columns = numeric[:count]
        for row in above:
            if row.filled and set(row.numeric) & set(self.columns) and len(row.cells) > 1:  # not a title
                raise self.not_a_point(row, row.pick(self.columns))
        self.header = above[-1] if above else None
        if self.header and self.header.filled >= count:
            named = _named_columns(self.header)
            if len(numeric) > count or named:
                missing = next(axis for axis in self.axes if axis not in named)
                raise self.error(self.header, f"no column is headed {missing}. {self._mend}")
        firsts = [cell_number(row.cells[row.numeric[0]]) for row in points[:4]]
        if len(numeric) > count and firsts in ([0, 1, 2, 3], [1, 2, 3, 4]):
            raise self.error(points[0], f"the first column may be x, or may count the rows. {self._mend}")

    def metres(self, unit: Unit) -> list[float]:
        """For each unit in each column."""
        if self.header is None or self.header.filled < len(self.axes):
            return [unit.metres] * len(self.axes)
        sizes = []
        for cell in self.header.pick(self.columns):
            if (name := read_heading(cell).unit or unit.name) not in UNITS:
                raise self.error(self.header, f"the unit in {shown(cell)} is unknown. Use m, cm, mm or in.")
            sizes.append(UNITS[name].metres)
        return sizes

    def is_point(self, row: _Row) -> bool:
        """False for the title, the headings, a total, a comment, and a note in another column."""
        if self.header and row.line <= self.header.line:
            return False
        if self.header and len(row.cells) > len(self.header.cells) > 1 and self._split_at_commas(row):
            raise self.error(
                row,
                f"{shown(row.cells)} has more numbers than headings. "
                "If those commas are decimal ones, put semicolons between the columns.",
            )
        aside = row.cells[0].lower() in _TOTALS or (row.cells[0].startswith("# ") and not row.numeric)
        return bool("".join(row.pick(self.columns)).strip()) and not aside

    def _split_at_commas(self, row: _Row) -> bool:
        after = row.cells[min(self.columns) + 1 :]
        return all(cell.lstrip("-").isdigit() for cell in after) and len(after) >= len(self.axes)

    def error(self, row: _Row, problem: str) -> SceneError:
        return SceneError(self.source, problem, f"line {row.line}")

    def not_a_point(self, row: _Row, cells: list[str]) -> SceneError:
        return self.error(
            row, f"{shown(cells)} is not a point. Give a finite number for each of {', '.join(self.axes)}."
        )

    def empty(self) -> SceneError:
        return SceneError(
            self.source, f"it holds no waypoints. Give one on each line, as {', '.join(self.axes)}."
        )


def read_waypoints(path: Path, dimensions: int, unit: Unit) -> Array:
    """(N, dimensions), in metres. A column with no unit in its name is in `unit`."""
    source, text = str(path), read_text(path, MOST_MEGABYTES).removeprefix("# ")  # as numpy writes a header
    rows = _rows(text, _delimiter(text, dimensions), source)
    head = list(islice(rows, _HEAD_ROWS))
    sheet = _Sheet(head, "xyz"[:dimensions], source)
    others = sum(not sheet.is_point(row) for row in head)
    if next(islice(re.finditer(r"\w.*", text), MOST_WAYPOINTS + others, None), None):  # quicker than parsing
        raise SceneError(
            source, f"there are more waypoints than the limit of {MOST_WAYPOINTS:,}. Thin or split them."
        )
    metres, points = sheet.metres(unit), []
    mark = decimal_mark([cell for row in head if sheet.is_point(row) for cell in row.pick(sheet.columns)])
    for row in filter(sheet.is_point, chain(head, rows)):
        cells = row.pick(sheet.columns)
        points.append([cell_number(cell, mark) for cell in cells])
        if not all(value is not None and abs(value) < 1e9 for value in points[-1]):
            raise sheet.not_a_point(row, cells)
    if not points:
        raise sheet.empty()
    return np.asarray(np.array(points) * metres)
