"""Type names used in every layer."""

from typing import Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Pose = tuple[float, ...]  # joint angles, rad
Point = tuple[float, ...]  # (x, y) or (x, y, z), m
Range = tuple[float, float]


class Shared:
    """A value that never changes, so copies of a simulation can share it."""

    def __deepcopy__(self, memo: object) -> Self:
        return self
