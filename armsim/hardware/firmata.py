"""An Arduino that runs StandardFirmata, or the sketch from `armsim sketch --follow`."""

from collections.abc import Sequence

from armsim.errors import HardwareError
from armsim.hardware.arduinos import BY_USB_ID, LONGEST
from armsim.hardware.board import Cancelled, Reading
from armsim.hardware.firmata_link import FOLLOW, FirmataLink, septets, sysex
from armsim.hardware.ports import usb_id
from armsim.hardware.pwm import PULSES, whole_pwm_wiring
from armsim.hardware.wiring import Wiring
from armsim.scene.scene import Scene

MOST_SERVOS = 12  # on an Uno. It offers more pins, but leaves the servos after these limp.
# The firmware reads a value under 544 as degrees, so 500 µs would give the longest pulse of all.
UNIT = PULSES._replace(least=544, most=LONGEST)

_ANALOG, _PIN_MODE, _EXTENDED_ANALOG, _SERVO_CONFIG = 0xE0, 0xF4, 0x6F, 0x70
_OUTPUT_MODE, _SERVO_MODE = 1, 4


def _position(pin: int, width: int) -> bytes:
    if pin < 16:
        return bytes([_ANALOG | pin, *septets(width)])
    return sysex(_EXTENDED_ANALOG, pin, *septets(width))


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
    _unit = UNIT

    def __init__(self, port: str, scene: Scene) -> None:
        self.port, self._servos = port, self.wiring(scene).addresses()
        self._pins = list(self._servos)
        self._attached, self._link = False, FirmataLink(port)

    def wiring(self, scene: Scene) -> Wiring:
        return whole_pwm_wiring(scene, self._unit)

    def adapted(self, scene: Scene) -> Scene:
        return scene

    def open(self, cancelled: Cancelled, to_drive: bool = True) -> None:
        servos = self._servos
        if len(servos) > MOST_SERVOS:
            raise HardwareError(
                f"{self.port}: this arm has {len(servos)} servos, and one board drives {MOST_SERVOS}. "
                "Leave out the pen's or the jaws'."
            )
        self._link.open(cancelled)
        if to_drive:
            self._identify(self._link.follower)
        able = _servo_pins(self._link.capabilities)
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
                f"so nothing was sent. Upload {FOLLOW} in its place."
            )
        if kind:
            self._unit = self._unit._replace(most=kind.longest)
        elif not follower:
            self.caution = (
                "armsim cannot tell which board this is. On an Uno R4, an nRF52 or an STM32, Firmata drives "
                f"every servo to its end stop: upload {FOLLOW} first. An Uno R3, a classic Nano or a Mega "
                "is safe."
            )

    def send(self, commands: Sequence[int]) -> None:
        # Attaching a servo starts 1500 µs pulses, unless its position follows in the same write.
        message, shortest, longest = b"", int(self._unit.least), int(self._unit.most)
        for pin, width in zip(self._pins, commands, strict=True):
            if not self._attached:
                message += sysex(_SERVO_CONFIG, pin, *septets(shortest), *septets(longest))
            message += _position(pin, width)
        self._attached = True
        self._link.write(message)

    def listen(self) -> list[Reading]:
        self._link.news()
        return []

    def go_limp(self) -> None:
        self._attached = False
        self._link.write(b"".join(bytes([_PIN_MODE, pin, _OUTPUT_MODE]) for pin in self._pins))

    def close(self) -> None:
        self._link.close()
