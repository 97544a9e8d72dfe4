"""A stand-in for an Uno with StandardFirmata, on a pty of its own. It notes what it is told."""

import os
import select
import threading
import time
from collections import defaultdict

import pytest

GREETING = b"\xf9\x02\x05"
_SERVO_PIN, _PLAIN_PIN = b"\x00\x01\x01\x01\x04\x0e\x7f", b"\x02\x04\x7f"  # a resolution of 4 is no mode


def usual_width(degrees):
    return 544 + degrees * (2400 - 544) / 180


def eventually(condition, meanwhile=lambda: time.sleep(0.005)):
    end = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < end, "it never happened"
        meanwhile()


class FakeBoard:
    def __init__(self):
        tty = pytest.importorskip("tty")
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self.answers, self.received, self.greeting = True, b"", GREETING
        self.attached, self.pulses = set(), defaultdict(list)
        self.chip = bytearray([0x11, *bytes(253), 0x1E, 0])  # a PCA9685's registers, or None
        self._plugged, self._unread = True, b""
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def say(self, message):
        os.write(self._master, message)

    def drain(self):
        """Wait until all that was sent has been taken in."""
        eventually(lambda: not select.select([self._master], [], [], 0)[0])
        self._idle = False
        eventually(lambda: self._idle)

    def last(self, *pins):
        return [self.pulses[pin][-1] if self.pulses[pin] else None for pin in pins]

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._thread.join()
            os.close(self._master)
            os.close(self._slave)

    def _serve(self):
        while self._plugged:
            self._idle = True
            if select.select([self._master], [], [], 0.005)[0]:
                data = os.read(self._master, 4096)
                self.received, self._unread = self.received + data, self._unread + data
                while self.answers and (size := self._size()):
                    message, self._unread = self._unread[:size], self._unread[size:]
                    self._obey(message)

    def _size(self):
        if self._unread[:1] == b"\xf0":
            return self._unread.find(b"\xf7") + 1
        size = 1 if self._unread[:1] == b"\xf9" else 3
        return size * (len(self._unread) >= size)

    def _set_registers(self, first, *values):
        """Channel n's widths are those of pin 100 + n."""
        self.chip[first : first + len(values)] = values
        for start in range(first, first + len(values) - 3, 4):
            count = self.chip[start + 2] + 256 * self.chip[start + 3]
            self.pulses[100 + (start - 6) // 4].append(count * (self.chip[0xFE] + 1) / 25)

    def _obey(self, message):
        match list(message):
            case [0xF9]:
                self.say(self.greeting)
            case [0xF0, 0x6B, 0xF7]:
                self.say(b"\xf0\x6c" + b"\x7f" * 2 + _SERVO_PIN * 18 + _PLAIN_PIN + b"\xf7")
            case [0xF0, 0x70, pin, _, _, _, _, 0xF7]:
                self.attached.add(pin)
            case [0xF0, 0x78, 0, 0, 0xF7]:
                pass
            case [0xF0, 0x76, 0x40, 0x08, low, high, 1, 0, 0xF7]:
                value = divmod(self.chip[low + 128 * high], 128)[::-1] if self.chip else ()
                self.say(bytes([0xF0, 0x77, 0x40, 0, low, high, *value, 0xF7]))
            case [0xF0, 0x76, 0x40, 0, *halves, 0xF7]:
                if self.chip:
                    self._set_registers(
                        *(a + 128 * b for a, b in zip(halves[::2], halves[1::2], strict=True))
                    )
            case [0xF4, pin, 1]:
                self.attached.discard(pin)
            case [0xF0, 0x6F, pin, low, high, 0xF7] if pin in self.attached:
                self.pulses[pin].append(low + 128 * high)
            case [command, low, high] if command >> 4 == 0xE and command & 15 in self.attached:
                self.pulses[command & 15].append(low + 128 * high)
            case _:
                raise AssertionError(f"the board does not know {message.hex()}")
