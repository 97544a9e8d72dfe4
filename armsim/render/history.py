"""The last few seconds of every signal, for the plots."""

import numpy as np

from armsim.arrays import Array
from armsim.simulation.loop import Signals
from armsim.simulation.simulation import Samples

MOST_SECONDS = 16.0
_TICKS = 5  # between two rows
_STILL_SECONDS = 1.0  # after which the plots stop scrolling, so that the last move stays in sight


class History:
    def __init__(self, joint_count: int) -> None:
        self.times = np.empty(0)
        self.table = np.empty((0, len(Signals._fields), joint_count))
        self._stirred = 0.0  # when something last changed

    def __call__(self, samples: Samples) -> None:
        rows = np.arange(-samples.first % _TICKS, len(samples.pen), _TICKS)
        if not len(rows):
            return
        times = (samples.first + rows) / 1000
        table = np.stack([signal[rows] for signal in samples.signals], axis=1)
        last = self.table[-1] if len(self.table) else np.inf
        if (np.abs(table - last) > 1e-4 + 1e-3 * np.abs(table).max(axis=1, keepdims=True)).any() or np.abs(
            table[:, 1]
        ).max() > 1e-3:
            self._stirred = times[-1]
            if len(self.times) and times[0] > self.times[-1] + 2 * _TICKS / 1000:  # level across the gap
                times, table = np.append(times[0] - 1e-3, times), np.concatenate([self.table[-1:], table])
        elif times[0] > self._stirred + _STILL_SECONDS:
            return
        first = max(int(np.searchsorted(self.times, times[-1] - MOST_SECONDS)) - 1, 0)
        self.times = np.concatenate([self.times[first:], times])
        self.table = np.concatenate([self.table[first:], table])

    def between(self, start: float, end: float, joint: int, most: int) -> tuple[Array, Signals]:
        """One joint's signals, thinned to about `most` rows."""
        first, last = np.searchsorted(self.times, (start, end)).tolist()
        stride = max(round((end - start) * 1000 / _TICKS / most), 1)
        rows = np.arange(max(first - 1, 0), min(last + 1, len(self.times)))
        # The same ticks are kept as the plot scrolls, or its curves would shimmer.
        kept = np.rint(self.times[rows] * 1000) % (stride * _TICKS) == 0
        kept |= np.diff(self.times[rows], append=np.inf) > 0.01
        kept[1:] |= np.diff(self.times[rows]) > 0.01
        kept[:1] = True
        rows = rows[kept]
        return self.times[rows], Signals(*self.table[rows, :, joint].T)
