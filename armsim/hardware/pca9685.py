"""A PCA9685 servo driver, on the I2C bus of an Arduino that speaks Firmata."""

import re
import time
from collections.abc import Sequence

from armsim.errors import HardwareError, SceneError
from armsim.hardware.board import PERIOD, Cancelled, Reading
from armsim.hardware.firmata_link import BAUD, FirmataLink, septets, sysex
from armsim.hardware.pwm import PULSES, whole_pwm_wiring
from armsim.hardware.wiring import Wiring
from armsim.scene.scene import Scene

CHANNELS = 16
_ADDRESS = 0x40
_PRESCALE_50_HZ = 121
_COUNT = (_PRESCALE_50_HZ + 1) / 25  # µs, if its oscillator runs at 25 MHz
# That may be 23 to 27 MHz, so a calibration has to reach 8% past a servo's 500 to 2,500 µs.
UNIT = PULSES._replace(address="channel", least=400, most=2800, step=_COUNT, addresses=range(CHANNELS))

_MODE1, _LED0, _PRESCALE = 0x00, 0x06, 0xFE  # registers
_SLEEP, _AUTO_INCREMENT, _FULL_OFF = 0x10, 0x20, 0x10
_I2C_REQUEST, _I2C_CONFIG, _WRITE, _READ = 0x76, 0x78, 0x00, 0x08
_MOST_IN_A_MESSAGE = 7  # channels. Firmata drops a longer message in silence.
_LINE = BAUD / 10 * PERIOD  # bytes in a period
_WAKING = 0.005  # s
_POLL = 50  # periods between looks at whether the chip is still there
_LOST = "See to its SDA, SCL, VCC and ground wires"


def _request(mode: int, *data: int) -> bytes:
    return sysex(_I2C_REQUEST, _ADDRESS, mode, *(half for byte in data for half in septets(byte)))


def _reply(register: int) -> re.Pattern[bytes]:
    """Its group is the register's value. That is empty if no chip answered, or else there is a complaint."""
    header = re.escape(bytes([0xF0, 0x77, *septets(_ADDRESS), *septets(register)]))
    return re.compile(rb"(?:%b([\x00-\x7f]*)|\xf0\x71I\x002\x00C\x00[\x00-\x7f]*)\xf7" % header)


def _is_awake(mode: int) -> bool:
    return mode & (_SLEEP | _AUTO_INCREMENT) == _AUTO_INCREMENT


def _frame(counts: dict[int, int]) -> bytes:
    """Sets each channel's count. Neighbours share a message."""
    runs: list[list[int]] = []
    for channel in sorted(counts):
        if not runs or runs[-1][-1] != channel - 1 or len(runs[-1]) == _MOST_IN_A_MESSAGE:
            runs.append([])
        runs[-1].append(channel)
    return b"".join(
        _request(
            _WRITE, _LED0 + 4 * run[0], *(b for n in run for b in (0, 0, *counts[n].to_bytes(2, "little")))
        )
        for run in runs
    )


class Pca9685:
    """A `Board` whose widths are nominal: a calibration takes up the error of the chip's oscillator."""

    measures = False
    caution = ""  # the Servo library has no part in it, so any Arduino will do

    def __init__(self, port: str, scene: Scene) -> None:
        self.port, self._channels = port, list(self.wiring(scene).addresses())
        if len(_frame(dict.fromkeys(self._channels, 0))) > _LINE:
            raise SceneError(
                scene.source,
                f"the serial line is too slow for these {len(self._channels)} channels. "
                "Put up to 12 servos on neighbouring channels, or play it with `armsim sketch`.",
            )
        self._link = FirmataLink(port)
        self._awake, self._driving, self._periods = False, False, 0

    def wiring(self, scene: Scene) -> Wiring:
        return whole_pwm_wiring(scene, UNIT)

    def adapted(self, scene: Scene) -> Scene:
        return scene

    def open(self, cancelled: Cancelled, to_drive: bool = True) -> None:
        self._link.open(cancelled)
        self._link.write(sysex(_I2C_CONFIG, 0, 0))
        # The chip outlasts the Arduino's reset. If it is holding the arm, it must not be put to sleep.
        mode, prescale = (self._register(register, cancelled) for register in (_MODE1, _PRESCALE))
        self._awake = _is_awake(mode) and prescale == _PRESCALE_50_HZ

    def _register(self, register: int, cancelled: Cancelled) -> int:
        """Firmata ignores a write that nothing acknowledges, so only a read can find the chip."""
        missing = f"no PCA9685 answers at address 0x{_ADDRESS:X}. {_LOST}, and leave its address pads open."
        value = self._link.ask(_request(_READ, register, 1), _reply(register), cancelled, missing)[1]
        if not value:
            raise HardwareError(f"{self.port}: {missing}")
        return int.from_bytes(value[:1]) | int.from_bytes(value[1:2]) << 7

    def send(self, commands: Sequence[int]) -> None:
        if not self._awake:
            steps = (_MODE1, _SLEEP), (_PRESCALE, _PRESCALE_50_HZ), (_MODE1, _AUTO_INCREMENT)
            self._link.write(b"".join(_request(_WRITE, *step) for step in steps))
            time.sleep(_WAKING)
        self._awake = self._driving = True
        widths = zip(self._channels, commands, strict=True)
        self._link.write(_frame({channel: round(width / _COUNT) for channel, width in widths}))

    def listen(self) -> list[Reading]:
        for reply in _reply(_MODE1).finditer(self._link.news()):
            if self._driving and not (reply[1] and _is_awake(reply[1][0])):
                raise HardwareError(
                    f"{self.port}: the PCA9685 has restarted or is lost, so the servos may be limp. "
                    f"{_LOST}, and connect again."
                )
        self._periods += 1
        if self._driving and self._periods % _POLL == 0:
            self._link.write(_request(_READ, _MODE1, 1))
        return []

    def go_limp(self) -> None:
        self._driving = False
        self._link.write(b"".join(_request(_WRITE, _LED0 + 4 * n + 3, _FULL_OFF) for n in self._channels))

    def close(self) -> None:
        self._link.close()
