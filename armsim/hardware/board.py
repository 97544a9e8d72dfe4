"""All that armsim needs of a servo controller. A new protocol is one more such class, named in `boards`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from armsim.hardware.wiring import Wiring
from armsim.scene.scene import Scene

PERIOD = 0.02  # s between a servo's commands

Cancelled = Callable[[], bool]


class Reading(NamedTuple):
    """What one servo says of itself."""

    position: int  # in the unit of its commands
    load: float  # from −1 to 1
    volts: float
    celsius: float


class Board(Protocol):
    """It is made from a port's name and a scene, and that touches no port.

    `open`, `send`, `listen` and `go_limp` may block, and may raise HardwareError.
    """

    port: str
    measures: bool  # whether `listen` gives readings
    caution: str  # once it is open: what to tell the user before anything moves, or ""

    def wiring(self, scene: Scene) -> Wiring:
        """Its servos, in this board's units. Raises SceneError unless the arm is fully wired.

        Once it is open, this takes in what the board has told of itself.
        """

    def adapted(self, scene: Scene) -> Scene:
        """With the motors and the limits that the board is known to have."""

    def open(self, cancelled: Cancelled, to_drive: bool = True) -> None:
        """Find the board and, `to_drive` them, see that the servos are fit for it. Nothing moves."""

    def send(self, commands: Sequence[int]) -> None:
        """One for each servo. They hold until the next call, even after `close`."""

    def listen(self) -> list[Reading]:
        """See that all is well. A board that finds a fault holds the arm before it raises."""

    def go_limp(self) -> None:
        """Until the next `send`."""

    def close(self) -> None: ...
