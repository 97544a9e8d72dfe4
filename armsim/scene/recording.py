"""What a real arm was told, and what it did."""

from typing import NamedTuple

from armsim.arrays import Array, Mask


class Recording(NamedTuple):
    """N readings of n joints, with setpoints, torques or both. A joint that slides has m and N."""

    source: str  # what messages call it
    times: Array  # (N,) s, rising, perhaps unevenly and not from 0
    angles: Array  # (N, n) rad, as measured
    setpoints: Array | None  # (N, n) rad
    torques: Array | None  # (N, n) N·m
    motors_on: Mask  # (N,)
