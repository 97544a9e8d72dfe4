"""What a simulation has to beat: a prediction with no physics, which is the command itself, a little late."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.scene.recording import Recording

_COARSE, _FINE = np.arange(0, 1.001, 0.02), np.arange(-0.02, 0.02, 0.001)  # s


class Baseline(NamedTuple):
    lag: float
    errors: Array  # each joint's mean


def _errors(logs: Sequence[Recording], lag: float) -> Array:
    errors = []
    for log in logs:
        assert log.setpoints is not None
        late = np.column_stack([np.interp(log.times - lag, log.times, joint) for joint in log.setpoints.T])
        errors.append(np.abs(late - log.angles))
    return np.asarray(np.vstack(errors).mean(axis=0))


def baseline(logs: Sequence[Recording], weights: Array) -> Baseline | None:
    """With the one lag that suits these logs best. None unless all have setpoints."""
    if any(log.setpoints is None for log in logs):
        return None
    lag = 0.0
    for lags in (_COARSE, _FINE):
        lag = min(np.maximum(lag + lags, 0).tolist(), key=lambda each: float(_errors(logs, each) @ weights))
    return Baseline(lag, _errors(logs, lag))
