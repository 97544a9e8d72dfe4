"""Where a table's data starts, and which line above it heads the columns."""

import re
from collections.abc import Iterator

from armsim.formats.csv.headings import read_heading, unit_named
from armsim.formats.csv.rows import COMMENT, DELIMITERS, HEAD_ROWS, CsvRow, numeric, split

_LONGEST_HEADER = 2000  # in a comment


def _splits(text: str, delimiter: str) -> Iterator[list[str]]:
    """The ways to cut a line into headings. Between spaces, `x [mm]` and `joint 1` are one heading each."""
    words = split(text, delimiter)
    if delimiter == " ":
        for joins in (r"[(\[].*|\d+", r"[(\[].*"):
            for with_units in (True, False):
                cells: list[str] = []
                for word in words:
                    if cells and (re.fullmatch(joins, word) or (with_units and unit_named(word))):
                        cells[-1] += f" {word}"
                    else:
                        cells.append(word)
                yield cells
        yield re.split(r"\s{2,}|\t", text.strip())
    yield words
    if delimiter == "\t" and not all(words[1:]):  # several tabs, to line the headings up
        yield [word for word in words if word]


def _names_columns(cells: list[str]) -> bool:
    headings = [read_heading(cell) for cell in cells[:200]]
    named = [h for h in headings if h.role and h.text.lower() != "position"]  # a common word in titles
    return sum(heading.is_axis for heading in named) > 1 or (len(named) > 1 and not numeric(cells))


def _numbered_header(head: list[CsvRow], delimiter: str) -> CsvRow | None:
    """pandas heads unnamed columns 0, 1…, after an empty cell over its index."""
    row = head[0]
    if delimiter == " " and len(head) > 1 and len(head[1].cells) == len(row.cells) + 1:
        row = row._replace(cells=["", *row.cells])
    numbers = row.pick(row.numeric)
    counts = len(numbers) > 1 and numbers == [str(n) for n in range(len(numbers))]
    return row if counts and not row.cells[0] and all(other.cells[0] for other in head[1:]) else None


def _is_title(row: CsvRow, delimiter: str, first: CsvRow) -> bool:
    """Of a `row` just above the data, in which no two headings are known."""
    headings = [read_heading(cell) for cell in row.cells[:200]]
    if row.filled < min(len(first.numeric), 2):
        return headings[0].role != "angle" or headings[0].other_words > 0
    if delimiter != " ":
        return False
    is_phrase = len(headings) == 2 and any(h.limb is not None or h.role in ("pen", "lift") for h in headings)
    return is_phrase or len(first.cells) - len(row.cells) not in (0, 1)


def _is_units(row: CsvRow) -> bool:
    return all(unit_named(cell) or cell in ("", "-") for cell in row.cells)


def _fitted(row: CsvRow, delimiter: str, first: CsvRow) -> CsvRow:
    """With as many cells as the `first` row of data has, if it can be cut so."""
    ways = list(_splits(row.text, delimiter))
    fitting = (cells for spare in (0, 1) for cells in ways if len(cells) + spare == len(first.cells))
    return row._replace(cells=next(fitting, ways[0]))


def _from_comments(lines: list[str], first: CsvRow) -> CsvRow | None:
    """numpy writes its header as a comment, whose delimiter need not be that of the numbers."""
    for index in reversed(range(max(first.line - 1 - HEAD_ROWS, 0), first.line - 1)):
        if len(lines[index]) > _LONGEST_HEADER or not (mark := COMMENT.match(lines[index])):
            continue
        text = lines[index][mark.end() :].removeprefix('"' if '"' in mark[0] else "")
        ways = [cells for sign in DELIMITERS for t in (text, text.strip()) for cells in _splits(t, sign)]
        for cells in sorted(ways, key=lambda cells: abs(len(cells) - first.width)):
            named = [h for h in map(read_heading, cells[:200]) if h.role or h.unit]
            is_prose = any(h.other_words and h.role and " " in h.text for h in named) or ":" in text
            spare = len([cell for cell in cells if cell]) - len(named)
            fits = spare == 0 or (len(cells) == first.width and not {"and", "vs"} & set(cells))
            if len(named) >= min(first.width, 2) and fits and not is_prose and not numeric(cells):
                return CsvRow(index + 1, cells, text)
    return None


def _with_units(header: CsvRow, below: list[CsvRow]) -> CsvRow:
    """A row of nothing but units belongs to the headings above it."""
    if below and _is_units(below[0]):
        units = [cell.strip("()[]-") for cell in below[0].cells] + [""] * len(header.cells)
        cells = [
            f"{cell} ({unit})" if unit else cell for cell, unit in zip(header.cells, units, strict=False)
        ]
        return CsvRow(below[0].line, cells, header.text)
    return header


def _named_header(head: list[CsvRow], delimiter: str) -> CsvRow | None:
    """A title may hold numbers or look like headings, so the last headings above the data count."""
    named: CsvRow | None = None
    for row in head:
        count = len(row.numeric)
        if any(map(_names_columns, _splits(row.text, delimiter))):
            named = named if named and _is_units(row) else row
        elif count > 1 and (named or count == row.filled):
            break
    return named


def find_header(lines: list[str], head: list[CsvRow], delimiter: str) -> tuple[CsvRow | None, int]:
    """The headings if there are any, and the last line that is not data. `head` is the first rows."""
    if numbered := _numbered_header(head, delimiter):
        return numbered, numbered.line
    named = _named_header(head, delimiter)
    below = [row for row in head if not named or row.line > named.line]
    first = next((row for least in (2, 1) for row in below if len(row.numeric) >= least), None)
    if named:
        header = _with_units(_fitted(named, delimiter, first or named), below)
        return header, header.line
    if first is None:
        return None, head[-1].line
    above = [row for row in head if row.line < first.line]
    broken = (row for row in above if len(row.cells) > 1 and set(row.numeric) & set(first.numeric))
    if row_of_data := next(broken, None):
        first, above = row_of_data, [row for row in above if row.line < row_of_data.line]
    if above and not _is_title(header := _fitted(above[-1], delimiter, first), delimiter, first):
        return header, first.line - 1
    return _from_comments(lines, first), first.line - 1
