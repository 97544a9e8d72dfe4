"""The serial line to an Arduino that speaks Firmata."""

import re
import time
from contextlib import suppress
from typing import TYPE_CHECKING

from armsim.errors import HardwareError
from armsim.hardware.board import Cancelled
from armsim.hardware.ports import open_port, watching

if TYPE_CHECKING:
    from serial import Serial

BAUD = 57_600
_OTHER_BAUD = 115_200  # ConfigurableFirmata's
PATIENCE = 8.0  # s for each answer
_BOOT = 2.5  # s that a board takes after the reset that opening its port causes. Talk may hold it up.
_ASK_AGAIN = 0.5  # s
FOLLOW = "the sketch from `armsim sketch --follow`"
_SILENT = (
    "no Firmata answers there. See that it is the board's port, and upload StandardFirmata to it "
    f"(in the Arduino IDE, File > Examples > Firmata), or {FOLLOW}."
)

_VERSION, _SYSEX, _END, _CAPABILITY_QUERY = 0xF9, 0xF0, 0xF7, 0x6B
# Only the first and last bytes of a message have their top bit set.
_GREETING = re.compile(rb"\xf9[\x02\x03][\x00-\x7f]")
_CAPABILITIES = re.compile(rb"\xf0\x6c([\x00-\x7f]*)\xf7")
_UNFINISHED = re.compile(rb"(\xf9[\x00-\x7f]?|\xf0[\x00-\x7f]*)\Z")
_FOLLOWER = re.compile(rb"\xf0\x79[\x00-\x7f]{2}a\x00r\x00m\x00s\x00i\x00m\x00\xf7")
_MOST_HEARD = 4096  # bytes


def septets(value: int) -> tuple[int, int]:
    """Its low seven bits, and then the rest."""
    return value & 0x7F, value >> 7


def sysex(*data: int) -> bytes:
    """One of Firmata's longer messages."""
    return bytes([_SYSEX, *data, _END])


class FirmataLink:
    """Once it is open, `capabilities` is what the board says of its pins.

    `follower` is whether it runs armsim's follow sketch, which gives its name with its version.
    """

    _serial: "Serial"

    def __init__(self, port: str) -> None:
        self.port, self._heard = port, b""
        self.capabilities, self.follower = b"", False

    def open(self, cancelled: Cancelled) -> None:
        self._serial = open_port(self.port, BAUD)
        self.ask(bytes([_VERSION]), _GREETING, cancelled, _SILENT)
        answer = self.ask(sysex(_CAPABILITY_QUERY), _CAPABILITIES, cancelled, _SILENT)
        self.capabilities, self.follower = answer[1], bool(_FOLLOWER.search(answer.string))

    def ask(
        self, question: bytes, answer: re.Pattern[bytes], cancelled: Cancelled, silent: str
    ) -> re.Match[bytes]:
        """Wait for the answer. If there is none, raise a HardwareError that says `silent`."""
        began, again = time.monotonic(), _BOOT
        self.write(question)
        while not (found := answer.search(self._read())):
            waited = time.monotonic() - began
            if waited > PATIENCE or cancelled():
                raise HardwareError(f"{self.port}: {silent}")
            if answer is _GREETING and waited > again:
                again += _ASK_AGAIN
                if waited > _BOOT + 2 * _ASK_AGAIN:
                    with watching(self.port):
                        self._serial.baudrate = _OTHER_BAUD if self._serial.baudrate == BAUD else BAUD
                self.write(question)
            time.sleep(0.005)
        self._heard = self._heard[found.end() :]
        return found

    def news(self) -> bytes:
        """The whole messages since the last call. Raises HardwareError if the board has restarted."""
        heard = self._read()
        if _GREETING.search(heard):
            raise HardwareError(
                f"{self.port}: the board has restarted, so the servos may be limp. That happens when they "
                "draw on its USB power. Give them a supply of their own, and connect again."
            )
        whole = unfinished.start() if (unfinished := _UNFINISHED.search(heard)) else len(heard)
        self._heard = heard[whole:]
        return heard[:whole]

    def write(self, message: bytes) -> None:
        with watching(self.port):
            self._serial.write(message)

    def close(self) -> None:
        with suppress(OSError, AttributeError):  # it may be gone, or never have opened
            self._serial.close()

    def _read(self) -> bytes:
        with watching(self.port):
            self._heard = (self._heard + self._serial.read(_MOST_HEARD))[-_MOST_HEARD:]
        return self._heard
