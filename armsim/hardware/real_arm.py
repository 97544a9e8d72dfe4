"""A board and a governor, on a thread of their own, so that the port never holds up its user."""

import threading
import time
from collections import deque
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.errors import HardwareError
from armsim.hardware.board import PERIOD, Board, Reading
from armsim.hardware.governor import Governor
from armsim.hardware.wiring import Wiring
from armsim.scene.scene import MOST_SECONDS

_CLOSING = 3.0  # s at most. It takes a period, unless the port is stuck or servos are silent.


class Measurement(NamedTuple):
    """One period, on a board that measures. Angles are the servos' own."""

    time: float  # s since it was connected
    sent: Array | None  # None while it is limp, or not yet started
    angles: Array
    readings: list[Reading]


class RealArm:
    """Connects at once, but moves nothing before `start`. `check` raises what has gone wrong.

    Once it has `answered`, take its wiring from the board again. If not `to_drive`, it can only go limp.
    """

    def __init__(self, board: Board, wiring: Wiring, to_drive: bool = True) -> None:
        self.board, self.wiring, self.addresses = board, wiring, wiring.addresses()
        self.answered = False
        self.commands: list[int] = []  # the last that were sent
        self.measurements: deque[Measurement] = deque()  # for its user to take from the left
        self.readings: list[Reading] = []  # the last
        self._governor: Governor | None = None
        self._problem: HardwareError | None = None
        self._to_drive, self._limp = to_drive, False
        self._lock, self._closing = threading.Lock(), threading.Event()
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
        return governor.backlog if (governor := self._governor) else 0.0

    @property
    def angles(self) -> Array:
        """Those that the servos are told, once it has started."""
        assert self._governor
        return self._governor.angles

    @property
    def measured(self) -> Array | None:
        """The servos' angles, if the board can tell them."""
        return self._angles_of(self.readings) if self.readings else None

    def _angles_of(self, readings: list[Reading]) -> Array:
        pairs = zip(self.wiring.channels, readings, strict=True)
        return np.array([channel.angle(reading.position) for channel, reading in pairs])

    def start(self, angles: Array) -> None:
        """From where the servos are. If that cannot be told, they go to `angles` as fast as they can."""
        measured = self.measured
        if measured is None and (fault := self.wiring.first_fault(angles[None])):
            raise HardwareError(fault[1])
        with self._lock:
            if self._governor is None:
                first = angles if measured is None else measured
                self._governor, self.commands = Governor(self.wiring.channels, first, first is measured), []

    def follow(self, rows: Array, seconds: float = PERIOD) -> None:
        with self._lock:
            if self._governor:
                self._governor.follow(rows, seconds)

    def hold(self) -> None:
        with self._lock:
            if self._governor:
                self._governor.hold()

    def relax(self) -> None:
        """Go limp, and stay connected. `start` takes hold again."""
        with self._lock:
            self._governor, self._limp = None, True

    def rewire(self, wiring: Wiring) -> None:
        """For the same addresses. If the calibration has changed, it holds."""
        with self._lock:
            if self._governor and wiring.channels != self.wiring.channels:
                self._governor.recalibrate(wiring.channels)
            self.wiring = wiring

    def close(self, limp: bool = False) -> None:
        """Stop at once. The board goes on holding the servos, unless they are to go `limp`."""
        self.hold()
        if limp:
            self.relax()
        self._closing.set()
        self._thread.join(_CLOSING)

    def _run(self) -> None:
        try:
            self.board.open(self._closing.is_set, self._to_drive)
            self.readings = self.board.listen() if self._to_drive else []
            self.answered, began = True, time.perf_counter()
            while not self._closing.is_set():
                # Each period counts from the last write, so commands never bunch up after a stall.
                now = time.perf_counter()
                if self._to_drive:
                    self._period(now - began)
                # Event.wait is 16 ms coarse on Windows.
                time.sleep(max(now + PERIOD - time.perf_counter(), 0))
            if self._limp:
                self.board.go_limp()
        except HardwareError as problem:
            self._problem = problem
        except Exception as error:  # or its user would wait for ever
            self._problem = HardwareError(f"{self.board.port}: sending failed ({error!r}). Connect again.")
        finally:
            self.board.close()

    def _period(self, seconds: float) -> None:
        with self._lock:
            limp, self._limp, governor = self._limp, False, self._governor
            if governor and self.commands:  # the first are the start itself
                governor.step()
            sent, commands = (governor.angles, governor.commands) if governor else (None, [])
        if limp:
            self.board.go_limp()
        if commands:
            self.board.send(commands)
            self.commands = commands
        if readings := self.board.listen():
            self.readings = readings
            self.measurements.append(Measurement(seconds, sent, self._angles_of(readings), readings))
            if len(self.measurements) > MOST_SECONDS / PERIOD:
                self.measurements.popleft()
