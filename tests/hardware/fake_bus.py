"""Feetech STS servos on a pty of their own: registers, a first-order motion, and faults to inject."""

import math
import os
import select
import threading
from contextlib import suppress

import pytest

from tests.hardware.fake_board import eventually

LEAST, MOST, P_GAIN, OFFSET, MODE, TORQUE, GOAL, POSITION, LOAD, VOLTS, HEAT = (
    9, 11, 21, 31, 33, 40, 42, 56, 60, 62, 63,
)  # fmt: skip
PER_DEGREE = 4096 / 360
_LAG, _FASTEST = 0.04, 250 * PER_DEGREE  # s, and steps a second


class FakeServo:
    """20 ms pass for it whenever its position is read, so that a test may hurry."""

    def __init__(self, least, most, degrees=0.0, p_gain=16, offset=85):
        self.memory = bytearray(128)
        for address, word in ((3, 777), (LEAST, least), (MOST, most), (OFFSET, offset), (GOAL, 100)):
            self.store(address, word)  # that goal is an old one, far away
        self.memory[P_GAIN], self.memory[VOLTS], self.memory[HEAT] = p_gain, 74, 31
        self.degrees = degrees
        self.stops = [-math.inf, math.inf]  # steps at which something is in its way
        self.errors, self.silent = 0, False
        self.lost = self.garbled = 0  # of its next answers
        self.goals, self.path = [], []  # each that it was sent, and each position that it told

    def store(self, address, value, sign_bit=15):
        word = abs(value) | (1 << sign_bit if value < 0 else 0)
        self.memory[address : address + 2] = word % 256, word // 256

    def word(self, address):
        return self.memory[address] + 256 * self.memory[address + 1]

    def steps(self, degrees):
        return (self.word(LEAST) + self.word(MOST)) / 2 + degrees * PER_DEGREE

    def in_degrees(self, steps):
        return (steps - self.steps(0)) / PER_DEGREE

    @property
    def degrees(self):
        return self.in_degrees(self.position)

    @degrees.setter
    def degrees(self, degrees):
        self.position = self.steps(degrees)

    @property
    def holds(self):
        return self.memory[TORQUE] == 1

    @property
    def push(self):
        """Degrees from where it is to its goal."""
        return (self.word(GOAL) - self.position) / PER_DEGREE

    def write(self, address, data):
        self.memory[address : address + len(data)] = data
        if address <= GOAL < address + len(data):
            self.goals.append(self.word(GOAL))
            self.memory[TORQUE] = 1  # as some firmware does

    def read(self, address, count):
        if address <= POSITION < address + count:
            self._move()
        return bytes(self.memory[address : address + count])

    def _move(self):
        drive = 0.0
        if self.holds:
            step = (self.word(GOAL) - self.position) * (1 - math.exp(-0.02 / _LAG))
            step = min(max(step, -0.02 * _FASTEST), 0.02 * _FASTEST)
            self.position = min(max(self.position + step, self.stops[0]), self.stops[1])
            drive = min(max(0.166 * self.memory[P_GAIN] * math.radians(self.push), -1), 1)
        several_turns = self.memory[18] & 0x10
        self.store(POSITION, round(self.position) if several_turns else round(self.position) % 4096)
        self.store(LOAD, round(1000 * drive), sign_bit=10)
        self.path.append(self.degrees)


class FakeBus:
    def __init__(self, servos):
        tty = pytest.importorskip("tty")
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.port, self.servos = os.ttyname(self._slave), dict(enumerate(servos, 1))
        self.echoes = False
        self.writes = []  # (id, address, data)
        self.on_request = lambda: None
        self._plugged, self._unread = True, b""
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def __getitem__(self, id):
        return self.servos[id]

    @property
    def degrees(self):
        return [servo.degrees for servo in self.servos.values()]

    @property
    def holding(self):
        return [servo.holds for servo in self.servos.values()]

    def once(self, condition, act):
        """Acts between two requests, as soon as the condition holds."""

        def look():
            if condition():
                self.on_request = lambda: None
                act()

        self.on_request = look

    def drain(self):
        """Wait until all that was sent has been taken in."""
        if self._plugged:
            self._idle = False
            eventually(lambda: self._idle)

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._thread.join()
            os.close(self._master)
            os.close(self._slave)

    def _say(self, message):
        with suppress(BlockingIOError):  # nobody listens
            os.write(self._master, message)

    def _serve(self):
        while self._plugged:
            if not select.select([self._master], [], [], 0.001)[0]:
                self._idle = True
                continue
            self._unread += os.read(self._master, 4096)
            while len(self._unread) >= 4 and len(self._unread) >= (size := 4 + self._unread[3]):
                request, self._unread = self._unread[:size], self._unread[size:]
                assert request[:2] == b"\xff\xff" and request[-1] == 255 - sum(request[2:-1]) % 256
                self.on_request()
                answers = self._obey(request[2], request[4], request[5:-1])
                self._say(request + answers if self.echoes else answers)

    def _obey(self, id, instruction, parameters):
        match id, instruction, list(parameters):
            case 254, 0x82, [address, count, *ids]:
                answers = b""
                for each in ids:  # each waits for the one before
                    if not (answer := self._obey(each, 0x02, [address, count])):
                        break
                    answers += answer
                return answers
            case 254, 0x83, [address, count, *rest]:
                for at in range(0, len(rest), count + 1):
                    self._write(rest[at], address, rest[at + 1 : at + 1 + count])
                return b""
            case _ if id not in self.servos or self[id].silent:
                return b""
            case _, 0x01, []:
                return self._answer(id, b"")
            case _, 0x02, [address, count]:
                return self._answer(id, self[id].read(address, count))
            case _, 0x03, [address, *data]:
                self._write(id, address, data)
                return self._answer(id, b"")
        raise AssertionError(f"no servo knows the instruction {instruction:#x}")

    def _write(self, id, address, data):
        self.writes.append((id, address, bytes(data)))
        if id in self.servos and not self[id].silent:
            self[id].write(address, data)

    def _answer(self, id, data):
        servo = self[id]
        body = [id, len(data) + 2, servo.errors, *data]
        check = 255 - sum(body) % 256
        if servo.lost:
            servo.lost -= 1
            return b""
        if servo.garbled:
            servo.garbled -= 1
            body[-len(data) or -1] ^= 0x40
        return bytes([255, 255, *body, check])
