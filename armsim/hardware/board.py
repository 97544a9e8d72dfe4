"""All that armsim needs of a servo controller. A new protocol is one more class of this shape."""

from collections.abc import Callable, Sequence
from typing import Protocol

PERIOD = 0.02  # s between a servo's commands

Cancelled = Callable[[], bool]


class Board(Protocol):
    """Making one touches no port. Every method but `close` may block, and may raise HardwareError."""

    port: str
    widths: tuple[int, int]  # the shortest and the longest pulse that it can give, in µs

    def open(self, servos: dict[int, str], cancelled: Cancelled) -> None:
        """Find the board, and see that it can drive these pins, each named for messages. Nothing moves."""

    def send(self, widths: Sequence[int]) -> None:
        """One for each servo. They hold until the next call, even after `close`."""

    def listen(self) -> None:
        """See that the board is still there, and has not restarted."""

    def go_limp(self) -> None:
        """End the pulses."""

    def close(self) -> None: ...
