"""Text cut into rows of cells: delimiters, quotes and comments."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from armsim.formats.csv.cells import cell_number
from armsim.formats.csv.headings import read_heading

DELIMITERS = "\t;, "  # where two fit as well, the earlier wins: a comma may be a decimal one
HEAD_ROWS = 100  # in which the headings and the first numbers are looked for
_MOST_LINES_IN_A_CELL = 50
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
COMMENT = re.compile(r'\s*"?(#(?!N/A|NV\b|[A-Z]+(/0)?[!?])#*|%+|//+|```)')
_REMARK = re.compile(r"^([-+\d.,;eE\s]*\d) +[#%] ?[^\W\d].*")
_LABEL = re.compile(r'"?#\d+"?[\t;, ]')


class CsvRow(NamedTuple):
    """A row's cells, with the number and the text of its line in the file."""

    line: int
    cells: list[str]
    text: str

    @property
    def numeric(self) -> list[int]:
        return numeric(self.cells)

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def width(self) -> int:
        """Up to its last cell that is not empty."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell), default=0)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def pick(self, columns: list[int]) -> list[str]:
        return [self.cell(column) for column in columns]


def numeric(cells: list[str]) -> list[int]:
    """The indices of the cells that hold numbers."""
    return [index for index, cell in enumerate(cells) if cell_number(cell) is not None]


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    quoted = r'"((?:[^"]|"")*+)"'
    if delimiter == " ":
        return re.compile(rf"{quoted}(?!\S)|(\S+)")
    return re.compile(rf"(?:^|(?<={delimiter}))(?: *+{quoted} *+|([^{delimiter}]*))(?:{delimiter}|\Z)")


def split(text: str, delimiter: str) -> list[str]:
    """A quote counts only round a whole cell. Elsewhere it is an inch sign or a ditto mark."""
    if '"' not in text:
        return text.split() if delimiter == " " else [cell.strip() for cell in text.split(delimiter)]
    found = _cell_pattern(delimiter).findall(text)
    return [(quoted.replace('""', '"') or bare).strip() for quoted, bare in found]


def _last_line(lines: list[str], first: int, delimiter: str) -> int:
    """Of the row that starts at `first`. A quoted cell may span lines, but never swallows a row of data."""
    if lines[first].count('"') % 2 == 0:
        return first
    cells = split(lines[first], delimiter)
    if not any(cell.startswith('"') for cell in cells):
        return first
    columns = set(numeric(cells))
    for last in range(first + 1, min(first + _MOST_LINES_IN_A_CELL, len(lines))):
        if columns and len(columns & set(numeric(split(lines[last], delimiter)))) >= min(len(columns), 2):
            break
        if lines[last].count('"') % 2:
            whole = split("\n".join(lines[first : last + 1]), delimiter)
            is_closed = not any("\n" in cell and cell.startswith('"') for cell in whole)
            return last if is_closed else first
    return first


def _has_labels(lines: list[str]) -> bool:
    """Whether #1, #2… name the rows, as they must if no other line below the first of them holds data."""
    start = next((index for index, line in enumerate(lines[:HEAD_ROWS]) if _LABEL.match(line)), None)
    if start is None or any(re.match(r"[-+.\d]", line.strip()) for line in lines[:start]):
        return False
    below = [line for line in islice(lines, start, None) if line.strip("\t;, ")]
    return len(below) > 1 and all(map(_LABEL.match, below)) and bool(re.match(r'"?#0*[01]\b', below[0]))


def read_rows(lines: list[str], delimiter: str) -> Iterator[CsvRow]:
    """Every row but the empty ones and the comments."""
    labelled, done = _has_labels(lines), -1
    for index, text in enumerate(lines):
        if index <= done or not text or (COMMENT.match(text) and not (labelled and _LABEL.match(text))):
            continue
        if '"' in text:
            done = _last_line(lines, index, delimiter)
            text = "\n".join(lines[index : done + 1])
        elif "#" in text or "%" in text:
            text = _REMARK.sub(r"\1", text)
        if any(cells := split(text, delimiter)):
            yield CsvRow(index + 1, cells, text)


def find_delimiter(lines: list[str], least: int) -> str:
    """The one that gives headings, or else the most rows with `least` numbers."""

    uncommented = (line for line in lines if line and (not COMMENT.match(line) or _LABEL.match(line)))
    sample = list(islice(uncommented, HEAD_ROWS * _MOST_LINES_IN_A_CELL))

    def is_header(row: CsvRow) -> bool:
        return sum(bool(h.role) and not h.other_words for h in map(read_heading, row.cells[:200])) > 1

    def fit(delimiter: str) -> tuple[bool, int, int]:
        rows = list(islice(read_rows(sample, delimiter), HEAD_ROWS))
        counts = [len(numeric(row.cells[:200])) for row in rows]
        headed = delimiter != " " and any(map(is_header, rows[:9]))  # any title has spaces
        return headed and max(counts) > 0, sum(n >= least for n in counts), sum(n >= 2 for n in counts)

    return max(DELIMITERS, key=fit)
