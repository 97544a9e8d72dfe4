"""From a log's table to what each joint was told, and what it did."""

from contextlib import suppress
from copy import copy
from itertools import compress
from pathlib import Path

import numpy as np

from armsim.arrays import Array, Mask
from armsim.errors import SceneError, shown
from armsim.formats.csv.cells import cell_number, cell_truth
from armsim.formats.csv.rows import CsvRow
from armsim.formats.csv.table import CsvTable
from armsim.formats.logs import gaps, quantities
from armsim.formats.logs.clock import read_times
from armsim.formats.logs.columns import LogColumns, describe, find_columns
from armsim.formats.logs.options import LogOptions
from armsim.formats.logs.parquet import read_parquet
from armsim.formats.logs.text import read_text_table
from armsim.scene.recording import Recording
from armsim.units import plural

_NOT_NUMBERS = "is not a reading, and too many rows are like it to skip. Give a finite number in each column."


def _part(table: CsvTable, rows: Mask) -> CsvTable:
    part = copy(table)
    part.rows = list(compress(table.rows, rows))
    return part


def _motors_on(table: CsvTable) -> Mask:
    complaint = "does not say whether the motors are on. Write 1 or 0."
    each = [table.flags(c, cell_truth, complaint) for c in table.columns("motors") if not table.is_empty(c)]
    flags = np.array(each or [np.ones(len(table.rows), dtype=bool)])
    if (mixed := (flags != flags[0]).any(axis=0)).any():
        problem = "some motors are on and some off, which cannot be replayed. Cut the log before this row."
        raise table.error(problem, table.rows[mixed.argmax()])
    return np.asarray(flags[0])


def _readable(
    table: CsvTable, clock: int, used: list[int], notes: list[str]
) -> tuple[CsvTable, Array, Array]:
    """The rows that can be read, with their times and values. A value that was left empty is NaN."""
    misshapen = gaps.misshapen(table)
    odd_lines, table = [row.line for row in compress(table.rows, misshapen)], _part(table, ~misshapen)
    table.keep_rows_with([clock, *used])
    times, values = read_times(table, clock), table.values(used)
    empty = np.array([[not cell for cell in row.pick(used)] for row in table.rows], bool).reshape(
        values.shape
    )
    is_sparse = not gaps.are_few(np.asarray(empty.any(axis=1))) and ((~empty).sum(axis=0) >= 1).all()
    bad = np.isnan(times) | (np.isnan(values) & ~(empty & is_sparse)).any(axis=1)
    for column in table.columns("motors"):
        unsaid = np.array([cell_truth(row.cell(column)) is None for row in table.rows], bool)
        bad |= unsaid & gaps.are_few(unsaid)
    if not gaps.are_few(bad):
        raise table.unreadable(int(bad.argmax()), [clock, *used], _NOT_NUMBERS)
    stray = np.zeros_like(bad)
    stray[~bad] = gaps.out_of_order(times[~bad])
    bad |= stray & gaps.are_few(bad | stray)
    if lines := sorted(odd_lines + [row.line for row in compress(table.rows, bad)]):
        where = f"{'at' if len(lines) == 1 else 'the first at'} line {lines[0]}"
        notes.append(f"{table.source}: skipped {plural(len(lines), 'unreadable row')}, {where}.")
    keep = ~bad & ~empty.all(axis=1)
    return _part(table, keep), times[keep], values[keep]


def _recording(
    table: CsvTable, columns: LogColumns, options: LogOptions, notes: list[str]
) -> tuple[Recording, str]:
    """With the unit of its angles, if the headings leave that out."""
    count, used = len(options.sliding), columns.angle + (columns.setpoint or columns.torque)
    table, times, values = _readable(table, columns.time, used, notes)
    if (back := np.diff(times) < 0).any():
        row = table.rows[back.argmax() + 1]
        raise table.error(
            f"the time goes back to {shown(row.cell(columns.time))}. Keep one run in each file.", row
        )
    if not len(times) or times[0] == times[-1] or np.isnan(values).all(axis=0).any():
        raise SceneError(table.source, "it holds less than two moments. Give a row for each reading.")
    placed = len(columns.angle + columns.setpoint)
    values[:, :placed], unit = quantities.positions(table, used[:placed], values[:, :placed], options)
    if not columns.setpoint:
        values[:, count:] = quantities.torques(table, columns.torque, values[:, count:], options.sliding)
    wrapped = {}
    for joint in (joint for joint, slides in enumerate(options.sliding) if not slides):
        angles = quantities.unwrapped(values[:, joint])
        wrapped[joint] = not np.allclose(angles, values[:, joint], equal_nan=True)
        values[:, joint] = angles
    if np.isnan(values).any():
        values = gaps.filled(times, values, count)
        whole = np.asarray(~np.isnan(values).any(axis=1))
        if whole.sum() < 2 or not np.ptp(times[whole]):
            raise table.unreadable(int(whole.argmin()), [columns.time, *used], _NOT_NUMBERS)
        left = (
            f" Skipped {plural(int((~whole).sum()), 'row')} where that cannot be done."
            if not whole.all()
            else ""
        )
        notes.append(
            f"{table.source}: its columns were logged at different moments, so each command holds until "
            f"the next, and angles are interpolated.{left}"
        )
        table, times, values = _part(table, whole), times[whole], values[whole]
    last = np.append(np.diff(times) > 0, True)  # a coarse clock stamps several rows alike
    if last.mean() < 0.5:
        notes.append(
            f"{table.source}: only {last.sum()} of its {len(last)} rows have a time of their own, and count."
        )
    angles, commands, motors_on = values[last, :count], values[last, count:], _motors_on(table)[last]
    if not columns.setpoint:
        return Recording(table.source, times[last], angles, None, commands, motors_on), unit
    for joint, has_wrapped in wrapped.items():
        commands[:, joint] = quantities.on_turns_of(angles[:, joint], commands[:, joint], has_wrapped)
    torques = None
    if columns.torque and not np.isnan(efforts := table.values(columns.torque)).any():
        with suppress(SceneError):  # a replay can do without them
            torques = quantities.torques(table, columns.torque, efforts, options.sliding)[last]
    return Recording(table.source, times[last], angles, commands, torques, motors_on), unit


def _episodes(table: CsvTable) -> list[CsvTable]:
    names = [heading.text.lower() for heading in table.headings]
    if (column := next((names.index(n) for n in ("episode_index", "episode") if n in names), None)) is None:
        return [table]
    episodes: dict[float, list[CsvRow]] = {}
    number = 0.0
    for row in table.rows:
        found = cell_number(row.cell(column))
        number = number if found is None or found != found else found
        episodes.setdefault(number, []).append(row)
    parts = [copy(table) for _ in episodes]
    for part, (number, rows) in zip(parts, episodes.items(), strict=True):
        part.rows = rows
        part.source += f", episode {number:.9g}" if len(episodes) > 1 else ""
    return parts


def read_log(path: Path, options: LogOptions) -> tuple[list[Recording], list[str]]:
    """One for each episode, and notes on how the file was read. Raises SceneError."""
    table = read_parquet(path) if path.suffix.lower() in (".parquet", ".pq") else read_text_table(path)
    if not table.rows:
        raise SceneError(table.source, "it holds no readings. Give a row of numbers for each.")
    columns, notes = find_columns(table, options), list[str]()
    logs, units = zip(*(_recording(part, columns, options, notes) for part in _episodes(table)), strict=True)
    return list(logs), describe(table, columns, f" (in {max(units)})" if max(units) else "") + notes
