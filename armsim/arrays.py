"""Type names used in every layer."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Pose = tuple[float, ...]  # a value for each joint: rad, or m where it slides
Point = tuple[float, ...]  # (x, y) or (x, y, z), m
Range = tuple[float, float]


class Shared:
    """A value that never changes, so copies of a simulation can share it."""

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __getstate__(self) -> dict[str, Any]:
        """What was cached is left out of a pickle, as unrolled code cannot go into one."""
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
