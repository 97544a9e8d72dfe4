"""What a simulation hands to its listeners."""

from collections.abc import Callable
from typing import NamedTuple

from armsim.arrays import Array, Point
from armsim.simulation.jaws import Jaws
from armsim.simulation.loop import Signals


class Samples(NamedTuple):
    """Consecutive ticks from `first` on."""

    first: int
    signals: Signals
    pen: Array  # (ticks,): 1 where it is down
    target: Point | None  # None along a path, where the setpoint is the target
    jaws: Jaws = Jaws()


Listener = Callable[[Samples], None]
