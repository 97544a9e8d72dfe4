"""Telling a servo that is stuck from one that is only late."""

import math
from collections import deque

_PERIODS = 20  # that it must last: 0.4 s
_STILL = math.radians(1.5)


class StallDetector:
    """Stalled is further than `error` from its goal for a while, and hardly coming any nearer."""

    def __init__(self, error: float, periods: int = _PERIODS) -> None:
        self.error, self._angles = error, deque[float](maxlen=periods)

    def update(self, goal: float, angle: float) -> bool:
        """Once a period, in radians."""
        if abs(goal - angle) <= self.error:
            self._angles.clear()
            return False
        self._angles.append(angle)
        gained = (angle - self._angles[0]) * math.copysign(1.0, goal - angle)
        return len(self._angles) == self._angles.maxlen and gained < _STILL
