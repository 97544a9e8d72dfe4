"""An Arduino that runs StandardFirmata, or the sketch from `armsim sketch --follow`."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from armsim.errors import HardwareError
from armsim.hardware.arduinos import BY_USB_ID, LONGEST
from armsim.hardware.board import Cancelled, Reading
from armsim.hardware.ports import open_port, usb_id, watching
from armsim.hardware.pwm import PULSES, whole_pwm_wiring
from armsim.hardware.wiring import Wiring
from armsim.scene.scene import Scene

if TYPE_CHECKING:
    from serial import Serial

BAUD = 57_600
_OTHER_BAUD = 115_200  # ConfigurableFirmata's
PATIENCE = 8.0  # s for each answer
_BOOT = 2.5  # s that a board takes after the reset that opening its port causes. Talk may hold it up.
_ASK_AGAIN = 0.5  # s
_MOST_SERVOS = 12  # on an Uno. It offers more pins, but leaves the servos after these limp.

_ANALOG, _PIN_MODE, _VERSION, _SYSEX, _END = 0xE0, 0xF4, 0xF9, 0xF0, 0xF7
_CAPABILITY_QUERY, _EXTENDED_ANALOG, _SERVO_CONFIG = 0x6B, 0x6F, 0x70
_OUTPUT_MODE, _SERVO_MODE = 1, 4
# Only the first and last bytes of a message have their top bit set.
_GREETING = re.compile(rb"\xf9[\x02\x03][\x00-\x7f]")
_CAPABILITIES = re.compile(rb"\xf0\x6c([\x00-\x7f]*)\xf7")
_MOST_HEARD = 4096  # bytes
# The follow sketch reports this name with its version. It has no use for degrees.
_FOLLOWER = re.compile(rb"\xf0\x79[\x00-\x7f]{2}a\x00r\x00m\x00s\x00i\x00m\x00\xf7")
_FOLLOW = "the sketch from `armsim sketch --follow`"


def _septets(value: int) -> tuple[int, int]:
    return value & 0x7F, value >> 7


def _position(pin: int, width: int) -> bytes:
    if pin < 16:
        return bytes([_ANALOG | pin, *_septets(width)])
    return bytes([_SYSEX, _EXTENDED_ANALOG, pin, *_septets(width), _END])


def _servo_pins(capabilities: bytes) -> list[int]:
    """Each pin has (mode, resolution) pairs, and then 0x7F."""
    return [pin for pin, pairs in enumerate(capabilities.split(b"\x7f")) if _SERVO_MODE in pairs[::2]]


def _runs(pins: list[int]) -> str:
    firsts, lasts = [p for p in pins if p - 1 not in pins], [p for p in pins if p + 1 not in pins]
    return ", ".join(f"{a} to {b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))


class Firmata:
    """The `Board` that speaks the Firmata protocol. `board` describes its methods."""

    measures = False
    caution = ""
    # The firmware reads a value under 544 as degrees, so 500 µs would give the longest pulse of all.
    _unit = PULSES._replace(least=544, most=LONGEST)
    _serial: "Serial"

    def __init__(self, port: str, scene: Scene) -> None:
        self.port, self._servos = port, self.wiring(scene).addresses()
        self._pins = list(self._servos)
        self._attached, self._heard = False, b""

    def wiring(self, scene: Scene) -> Wiring:
        return whole_pwm_wiring(scene, self._unit)

    def adapted(self, scene: Scene) -> Scene:
        return scene

    def open(self, cancelled: Cancelled, to_drive: bool = True) -> None:
        servos = self._servos
        if len(servos) > _MOST_SERVOS:
            raise HardwareError(
                f"{self.port}: this arm has {len(servos)} servos, and one board drives {_MOST_SERVOS}. "
                "Leave out the pen's or the jaws'."
            )
        self._serial = open_port(self.port, BAUD)
        self._ask(bytes([_VERSION]), _GREETING, cancelled, again=_BOOT)
        answer = self._ask(bytes([_SYSEX, _CAPABILITY_QUERY, _END]), _CAPABILITIES, cancelled, again=PATIENCE)
        if to_drive:
            self._identify(follower=bool(_FOLLOWER.search(answer.string)))
        able = _servo_pins(answer[1])
        for pin, name in servos.items():
            if pin not in able:
                mend = f"Use one of pins {_runs(able)}." if able else "Upload StandardFirmata to it."
                raise HardwareError(
                    f"{self.port}: {name} is on pin {pin}, where this board cannot drive one. {mend}"
                )

    def _identify(self, follower: bool) -> None:
        """Firmata describes an Uno R4 just as it does an R3, so only the USB id tells them apart."""
        kind = BY_USB_ID.get(usb_id(self.port) or (0, 0))
        if kind and kind.clamps and not follower:
            raise HardwareError(
                f"{self.port}: on this {kind.name}, Firmata would drive every servo to its end stop, "
                f"so nothing was sent. Upload {_FOLLOW} in its place."
            )
        if kind:
            self._unit = self._unit._replace(most=kind.longest)
        elif not follower:
            self.caution = (
                "armsim cannot tell which board this is. On an Uno R4, an nRF52 or an STM32, Firmata drives "
                f"every servo to its end stop: upload {_FOLLOW} first. An Uno R3, a classic Nano or a Mega "
                "is safe."
            )

    def _ask(
        self, question: bytes, answer: re.Pattern[bytes], cancelled: Cancelled, again: float
    ) -> re.Match[bytes]:
        began = time.monotonic()
        self._write(question)
        while not (found := answer.search(self._read())):
            waited = time.monotonic() - began
            if waited > PATIENCE or cancelled():
                raise HardwareError(
                    f"{self.port}: no Firmata answers there. See that it is the board's port, and upload "
                    f"StandardFirmata to it (in the Arduino IDE, File > Examples > Firmata), or {_FOLLOW}."
                )
            if waited > again:
                again += _ASK_AGAIN
                if answer is _GREETING and waited > _BOOT + 2 * _ASK_AGAIN:
                    with watching(self.port):
                        self._serial.baudrate = _OTHER_BAUD if self._serial.baudrate == BAUD else BAUD
                self._write(question)
            time.sleep(0.005)
        self._heard = self._heard[found.end() :]
        return found

    def send(self, commands: Sequence[int]) -> None:
        # Attaching a servo starts 1500 µs pulses, unless its position follows in the same write.
        message, shortest, longest = b"", int(self._unit.least), int(self._unit.most)
        for pin, width in zip(self._pins, commands, strict=True):
            if not self._attached:
                message += bytes([_SYSEX, _SERVO_CONFIG, pin, *_septets(shortest), *_septets(longest), _END])
            message += _position(pin, width)
        self._attached = True
        self._write(message)

    def listen(self) -> list[Reading]:
        if _GREETING.search(self._read()):
            raise HardwareError(
                f"{self.port}: the board has restarted, so the servos are limp. That happens when they draw "
                "on its USB power. Give them a supply of their own, and connect again."
            )
        self._heard = self._heard[-2:]
        return []

    def go_limp(self) -> None:
        self._attached = False
        self._write(b"".join(bytes([_PIN_MODE, pin, _OUTPUT_MODE]) for pin in self._pins))

    def close(self) -> None:
        with suppress(OSError, AttributeError):  # it may be gone, or never have opened
            self._serial.close()

    def _read(self) -> bytes:
        with watching(self.port):
            self._heard = (self._heard + self._serial.read(_MOST_HEARD))[-_MOST_HEARD:]
        return self._heard

    def _write(self, message: bytes) -> None:
        with watching(self.port):
            self._serial.write(message)
