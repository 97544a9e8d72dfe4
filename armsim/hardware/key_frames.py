"""Fewer rows for a table of pulse widths, with straight lines between those that are kept."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from armsim.arrays import Array

_LONGEST_SPAN = 3000  # rows. A minute's milliseconds fit 16 bits.
_PATIENCE = 8  # longer spans to try after one fails, since rounding makes the error uneven


def key_frames(widths: Array, tolerance: float, kept: Iterable[int]) -> list[int]:
    """The rows to keep of (N, servos) whole `widths`: the first, the last, the `kept`, and few others.

    It is the greedy sliding window, in the sketch's own whole-number arithmetic.
    """
    keys = [0]
    for _, end in pairwise(sorted({0, *kept, len(widths) - 1})):
        while keys[-1] < end:
            keys.append(keys[-1] + _span(widths[keys[-1] : end + 1][: _LONGEST_SPAN + 1], tolerance))
    return keys


def _span(widths: Array, tolerance: float) -> int:
    """How many rows one straight line from the first can stand for."""

    def fits(span: int) -> bool:
        line = widths[0] + np.trunc((widths[span] - widths[0]) * np.arange(span + 1)[:, None] / span)
        return bool(np.abs(line - widths[: span + 1]).max() <= tolerance)

    best, most = 1, len(widths) - 1
    if fits(most):
        return most
    for span in range(2, most):
        if fits(span):
            best = span
        elif span > best + _PATIENCE:
            break
    return best
