"""A log's times: numbers in some unit, ISO 8601, or the time of day."""

import math
import re
from datetime import UTC, datetime

import numpy as np

from armsim.arrays import Array
from armsim.errors import shown
from armsim.formats.csv.headings import TIMES
from armsim.formats.csv.joints import unit_size
from armsim.formats.csv.table import CsvTable
from armsim.units import figures

_DAY = 86_400
_OF_DAY = re.compile(r"(?i)(?:.*[ T/_])?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))? ?([AP]M)?")


def _seconds(cell: str) -> float:
    try:
        moment = datetime.fromisoformat(cell if ":" in cell else "")
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        if not (found := _OF_DAY.fullmatch(cell[:60])):
            return math.nan
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[5]:
        hours = hours % 12 + (12 if found[5].upper() == "PM" else 0)
    return 3600 * hours + 60 * minutes + seconds + float(f"0.{found[4] or 0}")


def _unit(table: CsvTable, column: int, times: Array) -> str:
    """From the date if the clock counts from 1970, or else from the only likely rate of logging."""
    if len(moments := np.unique(times[~np.isnan(times)])) < 2:
        return "s"
    step = float(np.median(np.diff(moments)))
    for name, size in TIMES.items():
        if 1e9 < np.median(moments) * size < 4e9 and 1e-5 < step * size < 10:
            return name
    if step < 0.5:
        return "s"
    if 2 <= step <= 200:
        return "ms"
    raise table.error(
        f"{shown(table.headings[column].text)} goes up by {figures(step)} a row, which may be s, ms or µs. "
        "Put the unit in the heading, as in t_s, t_ms or t_us."
    )


def read_times(table: CsvTable, column: int) -> Array:
    """In seconds, with NaN for a cell that is no time."""
    cells = [row.cell(column) for row in table.rows]
    if 2 * sum(":" in cell for cell in cells) > len(cells):
        times = np.array(list(map(_seconds, cells)))
        known = ~np.isnan(times)
        steps = np.diff(times[known], prepend=times[known][:1])
        times[known] += _DAY * np.cumsum((steps > -_DAY) & (steps < 60 - _DAY))  # past midnight
        return times
    times, heading = table.values([column], most=1e19)[:, 0], table.headings[column]
    name = heading.unit or table.declared_unit(TIMES) or _unit(table, column, times)
    return times * unit_size(table, heading, TIMES, name)
