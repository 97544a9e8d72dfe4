"""A board and a governor, on a thread of their own, so that the port never holds up its user."""

import threading
import time

from armsim.arrays import Array
from armsim.errors import HardwareError
from armsim.hardware.board import PERIOD, Board
from armsim.hardware.firmata import Firmata
from armsim.hardware.governor import Governor
from armsim.hardware.wiring import Wiring

_CLOSING = 1.0  # s at most. It takes a period, unless the port is stuck.


def board_on(port: str) -> Board:
    """The board for a port, not yet opened."""
    return Firmata(port)


class RealArm:
    """Connects at once, but sends no pulse before `start`. `check` raises what has gone wrong."""

    def __init__(self, board: Board, wiring: Wiring) -> None:
        self.board, self.wiring, self.pins = board, wiring, wiring.pins()
        self.answered = False
        self.pulses: list[int] = []  # the last that were sent
        self._governor: Governor | None = None
        self._problem: HardwareError | None = None
        self._limp, self._lock, self._closing = False, threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="real arm", daemon=True)
        self._thread.start()

    def check(self) -> None:
        if self._problem:
            raise self._problem

    @property
    def started(self) -> bool:
        return self._governor is not None

    @property
    def backlog(self) -> float:
        """Seconds until it has done all that it was asked."""
        return self._governor.backlog if self._governor else 0.0

    @property
    def angles(self) -> Array:
        """Of the servos, once it has started."""
        assert self._governor
        return self._governor.angles

    def start(self, angles: Array) -> None:
        """The first pulses. Nothing says where the servos are, so they go there as fast as they can."""
        if fault := self.wiring.first_fault(angles[None], self.board.widths):
            raise HardwareError(fault[1])
        self._governor = self._governor or Governor(self.wiring.channels, self.board.widths, angles)

    def follow(self, rows: Array, seconds: float = PERIOD) -> None:
        """Queue rows of servo angles. Before `start` it does nothing."""
        with self._lock:
            if self._governor:
                self._governor.follow(rows, seconds)

    def hold(self) -> None:
        """Drop what is queued, and stay here."""
        with self._lock:
            if self._governor:
                self._governor.hold()

    def rewire(self, wiring: Wiring) -> None:
        """For the same pins. If the calibration has changed, it holds."""
        with self._lock:
            if self._governor and wiring.channels != self.wiring.channels:
                self._governor.recalibrate(wiring.channels)
        self.wiring = wiring

    def close(self, limp: bool = False) -> None:
        """Stop at once. The board goes on holding the servos, unless they are to go `limp`."""
        self.hold()
        self._limp = self._limp or limp
        self._closing.set()
        self._thread.join(_CLOSING)

    def _run(self) -> None:
        try:
            self.board.open(self.pins, self._closing.is_set)
            self.answered = True
            while not self._closing.is_set():
                # Each period counts from the last write, so pulses never bunch up after a stall.
                pulses, due = self._next_pulses(), time.perf_counter() + PERIOD
                if pulses:
                    self.board.send(pulses)
                    self.pulses = pulses
                self.board.listen()
                time.sleep(max(due - time.perf_counter(), 0))  # Event.wait is 16 ms coarse on Windows
            if self._limp:
                self.board.go_limp()
        except HardwareError as problem:
            self._problem = problem
        except Exception as error:  # or its user would wait for ever
            self._problem = HardwareError(f"{self.board.port}: sending failed ({error!r}). Connect again.")
        finally:
            self.board.close()

    def _next_pulses(self) -> list[int]:
        with self._lock:
            if self._governor is None:
                return []
            if self.pulses:  # the first are the start itself
                self._governor.step()
            return self._governor.pulses
