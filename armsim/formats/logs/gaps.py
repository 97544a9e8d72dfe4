"""Rows that cannot be read, and columns that were logged at different moments."""

from collections import Counter

import numpy as np

from armsim.arrays import Array, Mask
from armsim.formats.csv.table import CsvTable

_LONGEST_GAP = 3  # usual steps, over which an angle is interpolated


def are_few(rows: Mask) -> bool:
    """A tenth; or in a short log, three that are at most a quarter."""
    return bool(rows.sum() <= max(len(rows) / 10, min(3, len(rows) // 4)))


def misshapen(table: CsvTable) -> Mask:
    """The few rows that have lost or gained numbers, so that the others may have changed columns."""
    usual = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    numbers = len(next(row for row in table.rows if len(row.cells) == usual).numeric)
    odd = np.array([len(row.cells) != usual and len(row.numeric) != numbers for row in table.rows])
    return odd if are_few(odd) else np.zeros_like(odd)


def out_of_order(times: Array) -> Mask:
    """The times that do not lie between their neighbours, where those are in order."""
    before, here, after = times[:-2], times[1:-1], times[2:]
    odd = np.zeros(len(times), bool)
    odd[1:-1] = (before <= after) & ((here < before) | (here > after))
    return odd


def filled(times: Array, values: Array, angles: int) -> Array:
    """The first columns, which are `angles`, are interpolated over short gaps. Commands hold their value."""
    values, rows = values.copy(), np.arange(len(times))
    for index, column in enumerate(values.T):
        known = np.flatnonzero(~np.isnan(column))
        before = np.searchsorted(known, rows, side="right") - 1
        if index >= angles:
            column[before >= 0] = column[known[before[before >= 0]]]
        elif len(known) > 1:
            gaps = np.diff(times[known])
            short = np.append(gaps <= _LONGEST_GAP * np.median(gaps), False)[before] & np.isnan(column)
            column[short] = np.interp(times[short], times[known], column[known])
    return values
