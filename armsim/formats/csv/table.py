"""A table of numbers, as spreadsheets and scripts really write it."""

import re
from collections.abc import Callable, Collection, Iterable
from itertools import chain, islice

import numpy as np

from armsim.arrays import Array, Mask
from armsim.errors import SceneError, shown
from armsim.formats.csv.cells import cell_number, decimal_mark
from armsim.formats.csv.header import find_header
from armsim.formats.csv.headings import ColumnHeading, read_heading, unit_named
from armsim.formats.csv.rows import HEAD_ROWS, CsvRow, find_delimiter, read_rows

_LONGEST_LINE = 100_000
_TOTALS = ("total", "totals", "sum", "grand total", "average")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_DECLARED = re.compile(r"(?i)\b(?:units?\W{1,4}|in )(?=([^\W\d_]+))")


class CsvTable:
    """`headings` has one entry for each column, blank where the file gives none."""

    def __init__(self, source: str, lines: list[str], most_rows: int, least_numbers: int) -> None:
        """A row of data is expected to hold `least_numbers`, which helps to find the delimiter."""
        self.source = source
        self._check_lines(lines)
        self.delimiter = find_delimiter(lines, least_numbers)
        rows = read_rows(lines, self.delimiter)
        head = list(islice(rows, HEAD_ROWS))
        self.header, start = find_header(lines, head, self.delimiter) if head else (None, 0)
        self._titles = "\n".join(lines[: self.header.line - 1 if self.header else start])
        self.rows = self._data((row for row in chain(head, rows) if row.line > start), most_rows)
        names = self._aligned(self.header) if self.header and self.rows else []
        self.headed = len(names)
        width = max((len(row.cells) for row in self.rows[:HEAD_ROWS]), default=0)
        self.headings = [read_heading(name) for name in names + [""] * (width - len(names))]

    @classmethod
    def of(cls, source: str, names: list[str], rows: list[CsvRow]) -> "CsvTable":
        """From cells that are already apart."""
        table = cls(source, [""], 0, 0)
        table.headings, table.rows = list(map(read_heading, names)), rows
        table.header = CsvRow(0, names, "")
        return table

    def error(self, problem: str, row: CsvRow | None = None) -> SceneError:
        """With no `row`, the fault is in the headings."""
        row = row or self.header or (self.rows[0] if self.rows else None)
        return SceneError(self.source, problem, f"line {row.line}" if row and row.line else "")

    def _check_lines(self, lines: list[str]) -> None:
        if len(longest := max(lines, key=len)) > _LONGEST_LINE:
            problem = f"it is longer than {_LONGEST_LINE:,} characters. Put each row on a line of its own."
            raise SceneError(self.source, problem, f"line {lines.index(longest) + 1}")
        if lines[0].startswith("# Created by Octave"):
            names = [number for number, line in enumerate(lines, 1) if line.startswith("# name: ")]
            if len(names) > 1:
                problem = "a second variable starts here. Save one matrix alone."
                raise SceneError(self.source, problem, f"line {names[1]}")

    def _data(self, rows: Iterable[CsvRow], most: int) -> list[CsvRow]:
        kept, count = [], 0
        for row in rows:
            if row.cells[0].lower().rstrip(":") not in _TOTALS:
                kept.append(row)
                count += bool(_NUMBER.search(row.text))
            if count > most or len(kept) > 2 * most:
                problem = f"there are more rows than the limit of {most:,}. Thin or split them."
                raise SceneError(self.source, problem)
        return kept

    def _aligned(self, header: CsvRow) -> list[str]:
        """The headings over their columns. R writes none over its row names."""
        rows, names = self.rows[:HEAD_ROWS], header.cells
        if all(row.width == len(names) + 1 for row in rows):
            quoted = all(row.text.startswith('"') and row.text.count('"') < 2 * row.width for row in rows)
            worded = not any(0 in row.numeric for row in rows) and read_heading(names[0]).role
            if (quoted and header.text.startswith('"')) or (worded and len(names) in rows[0].numeric):
                return ["", *names]
            firsts = [int(row.cells[0]) for row in rows if re.fullmatch("[0-9]{1,9}", row.cells[0])]
            is_rising = len(firsts) == len(rows) and firsts == sorted(set(firsts))
            if is_rising and len(names) > 1 and len(names) in rows[0].numeric:
                raise self.error(
                    "the rows have one more number than there are headings, so the first may count the rows. "
                    "Head every column, and put semicolons between them if the commas are decimal ones."
                )
        if self.delimiter == " " and len(names) > max(len(row.cells) for row in rows) and len(names) > 3:
            raise self.error("there are more headings than columns. Put commas between the columns.")
        return names

    def heading(self, column: int) -> ColumnHeading:
        return self.headings[column] if column < len(self.headings) else read_heading("")

    def columns(self, *roles: str) -> list[int]:
        """Those whose heading has one of `roles`."""
        return [index for index, heading in enumerate(self.headings) if heading.role in roles]

    def column(self, *roles: str) -> int | None:
        """The one whose heading is the plainest."""
        return self.plainest(self.columns(*roles), roles[0], "Rename one.")

    def plainest(self, columns: list[int], what: str, mend: str) -> int | None:
        """Raises SceneError if two are as plain."""
        found = sorted(columns, key=lambda index: self.headings[index].other_words)
        best = [self.headings[index] for index in found[:2]]
        if len(best) == 2 and best[0].other_words == best[1].other_words:
            raise self.rivals(best[0], best[1], what, mend)
        return found[0] if found else None

    def rivals(self, first: ColumnHeading, second: ColumnHeading, what: str, mend: str) -> SceneError:
        """The error for two headings that claim the same role."""
        return self.error(f"{shown(first.text)} and {shown(second.text)} may both be the {what}. {mend}")

    def declared_unit(self, choices: Collection[str]) -> str:
        """The one of `choices` that a title or a comment above the table gives, as in "Units: mm"."""
        units = {unit_named(word) for word in _DECLARED.findall(self._titles) if word != "in"} & set(choices)
        return units.pop() if len(units) == 1 else ""

    def keep_rows_with(self, columns: list[int]) -> None:
        """Drops the notes, which leave those columns empty. Refuses rows cut at the wrong places."""
        kept, pens = [], self.columns("pen", "lift")
        for row in self.rows:
            if (
                0 < self.headed < row.width
                and self.delimiter == ","
                and self._has_split_numbers(row, columns)
            ):
                raise self.error(
                    f"{shown(row.cells)} has more numbers than headings. "
                    "If those commas are decimal ones, put semicolons between the columns.",
                    row,
                )
            if any(row.pick(columns + pens)) or (len(row.cells) == 1 and len(_NUMBER.findall(row.text)) > 1):
                kept.append(row)
        self.rows = kept

    @staticmethod
    def _has_split_numbers(row: CsvRow, columns: list[int]) -> bool:
        first, *after = row.cells[min(columns) : max(columns) + 2] or [""]
        return len(after) >= len(columns) and all(re.fullmatch(r"[-−]?\d+", cell) for cell in (first, *after))

    def values(self, columns: list[int], most: float = 1e9) -> Array:
        """(rows, columns), with NaN where a cell holds no usable number."""
        cells = [row.pick(columns) for row in self.rows]
        others = [row.cells[index] for row in self.rows[:HEAD_ROWS] for index in row.numeric]
        mark = decimal_mark(list(chain.from_iterable(cells))) or decimal_mark(others)
        values = np.array([[cell_number(cell, mark) for cell in row] for row in cells], dtype=float)
        return np.where(np.abs(values) < most, values, np.nan).reshape(len(cells), len(columns))

    def unreadable(self, index: int, columns: list[int], complaint: str) -> SceneError:
        """The `complaint` follows the cells of that row."""
        row = self.rows[index]
        return self.error(f"{shown(row.pick(columns) if len(row.cells) > 1 else row.cells)} {complaint}", row)

    def numbers(self, columns: list[int], complaint: str) -> Array:
        """As `values`, but a row that lacks one raises SceneError."""
        values = self.values(columns)
        if (bad := np.isnan(values).any(axis=1)).any():
            raise self.unreadable(int(bad.argmax()), columns, complaint)
        return values

    def is_empty(self, column: int) -> bool:
        return not any(row.cell(column) for row in self.rows)

    def flags(self, column: int, meaning: Callable[[str], bool | None], complaint: str) -> Mask:
        """A column as truth values. A cell that `meaning` cannot read raises SceneError."""
        values = [meaning(row.cell(column)) for row in self.rows]
        if None in values:
            row = self.rows[values.index(None)]
            raise self.error(f"{shown(row.cell(column))} {complaint}", row)
        return np.array(values, dtype=bool)
