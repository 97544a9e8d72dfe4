"""The column that lifts the pen."""

from collections import Counter

from armsim.arrays import Mask
from armsim.formats.csv.cells import cell_truth
from armsim.formats.csv.table import CsvTable
from armsim.formats.csv.unnamed import is_unnamed

_POSITIONS = {"down": True, "pendown": True, "pd": True, "up": False, "penup": False, "pu": False}


def _position(cell: str) -> bool | None:
    return _POSITIONS.get("".join(filter(str.isalnum, cell.lower())))


def _looks_like_a_pen(table: CsvTable, column: int, after: int) -> bool:
    """Words need only be in the majority, so that a slip among them is reported and not passed over."""
    cells = Counter(cell for row in table.rows if (cell := row.cell(column)))
    if 2 * sum(count for cell, count in cells.items() if _position(cell) is not None) > cells.total():
        return True
    if not is_unnamed(table.headings[column]):
        return False
    truths = {cell: truth for cell in cells if (truth := cell_truth(cell)) is not None}
    if 2 * sum(cells[cell] for cell in truths if cell.isalpha()) > cells.total():
        return True
    # Nothing but zeros is a flat z: nobody writes a drawing with no ink.
    return column > after and len(truths) == len(cells) and any(truths.values())


def read_pen(table: CsvTable, taken: list[int]) -> Mask | None:
    """Whether the pen is down on the way to each row. `taken` are the columns of the coordinates."""
    column = table.column("pen", "lift")
    if column is None:
        spare = [index for index in range(len(table.headings)) if index not in taken]
        found = [index for index in spare if _looks_like_a_pen(table, index, max(taken))]
        if len(found) > 1:
            raise table.error(
                f"columns {found[0] + 1} and {found[1] + 1} may both lift the pen. "
                "Head the columns, and call the right one pen."
            )
        if not found:
            return None
        column = found[0]
    if table.is_empty(column):
        return None
    lifts = table.headings[column].role == "lift"

    def is_down(cell: str) -> bool | None:
        truth = cell_truth(cell)
        return _position(cell) if truth is None else truth != lifts

    return table.flags(column, is_down, "says nothing of the pen. Write up or down, 0 or 1, true or false.")
