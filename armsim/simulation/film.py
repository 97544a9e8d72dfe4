"""What a run looked like, kept so that pictures need not play it again: a user's code may not repeat."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.integrator import DT
from armsim.simulation.loop import Signals
from armsim.simulation.samples import Listener, Samples
from armsim.simulation.simulation import Simulation

MOST_ROWS = 200_000  # past this, every other one is dropped
_STRIDE = 5  # ticks between rows, at first


class _Shot(NamedTuple):
    """A batch of ticks. Only the pose and the pen change within one."""

    snapshot: Simulation
    rows: Array  # of the tick, the pen and the angles, from its first tick to its last


class Film:
    """The poses of a run, thinned to a bounded number, and a snapshot of all else for each batch."""

    def __init__(self) -> None:
        self._shots: list[_Shot] = []
        self._stride, self._count = _STRIDE, 0

    @property
    def last_tick(self) -> int:
        return int(self._shots[-1].rows[-1, 0])

    def add(self, simulation: Simulation, samples: Samples) -> None:
        """Call it from a listener, while `simulation` is still as it was for these samples."""
        ticks = samples.first + np.arange(len(samples.pen))
        rows = self._thinned(np.column_stack([ticks, samples.pen, samples.signals.angles]))
        self._shots.append(_Shot(simulation._snapshot(), rows))
        self._count += max(len(rows) - 2, 0)
        if self._count > MOST_ROWS:
            self._stride *= 2
            self._shots = [shot._replace(rows=self._thinned(shot.rows)) for shot in self._shots]
            self._count = sum(max(len(shot.rows) - 2, 0) for shot in self._shots)

    def _thinned(self, rows: Array) -> Array:
        kept = rows[:, 0] % self._stride == 0
        kept[0] = kept[-1] = True
        return np.asarray(rows[kept])

    def frames(self, period: int, listener: Listener) -> Iterator[Simulation]:
        """A snapshot every `period` ticks, and one of the end. `listener` gets the motion up to each."""
        for snapshot, rows in self._shots:
            ticks = np.arange(int(rows[0, 0]), int(rows[-1, 0]) + 1)
            angles = np.column_stack([np.interp(ticks, rows[:, 0], column) for column in rows[:, 2:].T])
            speeds = np.gradient(angles, DT, axis=0) if len(ticks) > 1 else np.zeros_like(angles)
            pen = rows[np.searchsorted(rows[:, 0], ticks, side="right") - 1, 1]
            unknown = [np.zeros_like(angles)] * (len(Signals._fields) - 2)
            shown = (ticks % period == 0) | (ticks == self.last_tick)
            for part in np.split(np.arange(len(ticks)), np.flatnonzero(shown[:-1]) + 1):
                signals = Signals(*(signal[part] for signal in (angles, speeds, *unknown)))
                listener(Samples(int(ticks[part[0]]), signals, pen[part], None, snapshot.jaws))
                if shown[end := part[-1]]:
                    frame = copy(snapshot)
                    frame.loop = copy(snapshot.loop)
                    frame.loop.tick = int(ticks[end])
                    frame.loop.state = (*angles[end].tolist(), *speeds[end].tolist())
                    yield frame
