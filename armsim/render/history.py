"""The last few seconds of every signal, for the plots."""

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.integrator import DT, ticks_in
from armsim.simulation.loop import Signals
from armsim.simulation.samples import Samples

MOST_SECONDS = 16.0
_TICKS = 5  # between two rows
_MOST_ROWS = ticks_in(MOST_SECONDS) // _TICKS + 1
_STILL_TICKS = 1000  # after which the plots stop scrolling, so that the last move stays in sight
_ALWAYS = 0  # a serial number that every stride divides


class History:
    """A listener that keeps the latest samples."""

    def __init__(self, joint_count: int) -> None:
        self._times, self._serials = np.empty(2 * _MOST_ROWS), np.empty(2 * _MOST_ROWS, int)
        self._table = np.empty((len(Signals._fields), 2 * _MOST_ROWS, joint_count))
        self._count = 0
        self._stirred = 0  # the tick at which something last changed

    @property
    def times(self) -> Array:
        return self._times[max(self._count - _MOST_ROWS, 0) : self._count]

    def __call__(self, samples: Samples) -> None:
        skipped = -samples.first % _TICKS
        table, first = np.array(samples.signals)[:, skipped::_TICKS], samples.first + skipped
        if not table.size:
            return
        serials = first // _TICKS + np.arange(table.shape[1])
        if not self._count or self._differs(table):
            self._stirred = first + _TICKS * len(serials)
            if self._count and first * DT > self._times[self._count - 1] + 1.5 * _TICKS * DT:
                self._serials[self._count - 1] = _ALWAYS  # level across the time that was left out
                self._append(
                    np.array([(first - 1) * DT]), np.array([_ALWAYS]), self._table[:, [self._count - 1]]
                )
        elif first > self._stirred + _STILL_TICKS:
            return
        self._append(serials * (_TICKS * DT), serials, table)

    def begin_with(self, other: "History", before: float) -> None:
        """Take over what `other` holds from before that time."""
        last = int(other._times[: other._count].searchsorted(before - DT / 2))
        rows = slice(max(last - _MOST_ROWS, 0), last)
        self._append(other._times[rows], other._serials[rows], other._table[:, rows])

    def _differs(self, table: Array) -> bool:
        if np.abs(Signals(*table).speeds).max() > 1e-3:
            return True
        now, before = table[:, -1], self._table[:, self._count - 1]
        return bool((np.abs(now - before) > 1e-4 * (1 + np.abs(now).max(axis=0))).any())

    def _append(self, times: np.ndarray, serials: np.ndarray, table: Array) -> None:
        if self._count + len(times) > len(self._times):
            kept = slice(self._count - _MOST_ROWS, self._count)
            self._times[:_MOST_ROWS], self._serials[:_MOST_ROWS] = self._times[kept], self._serials[kept]
            self._table[:, :_MOST_ROWS], self._count = self._table[:, kept], _MOST_ROWS
        new = slice(self._count, self._count + len(times))
        self._times[new], self._serials[new], self._table[:, new] = times, serials, table
        self._count = new.stop

    def between(self, start: float, end: float, joint: int, most: int) -> tuple[Array, Signals]:
        """One joint's signals, thinned to about `most` rows."""
        first, last = self._times[: self._count].searchsorted((start, end)).tolist()
        first, stride = max(first - 1, 0), max(round((end - start) / (_TICKS * DT) / most), 1)
        # The same ticks are kept as the plot scrolls, or its curves would shimmer.
        rows = first + np.flatnonzero(self._serials[first : min(last + 1, self._count)] % stride == 0)
        return self._times[rows], Signals(*self._table[:, rows, joint])
