"""The packets of Feetech's STS servos, on a half-duplex bus.

request  FF FF id n instruction parameters… check      n = parameters + 2
answer   FF FF id n errors      data…       check      check = NOT(sum from id on), low byte
"""

import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from armsim.hardware.ports import open_port, watching

BAUD = 1_000_000
FIRST_IN_RAM = 40  # the addresses below are EEPROM
_READ, _WRITE, _SYNC_READ, _SYNC_WRITE = 0x02, 0x03, 0x82, 0x83
_EVERYONE = 254
_HEADER = b"\xff\xff"
_PATIENCE = 0.04  # s for an answer. A USB adapter may sit on one for 16 ms.
_TRIES = 3


class Answer(NamedTuple):
    errors: int
    data: bytes


def packet(address: int, instruction: int, parameters: bytes) -> bytes:
    body = bytes([address, len(parameters) + 2, instruction]) + parameters
    return _HEADER + body + bytes([~sum(body) & 0xFF])


def _packets(heard: bytes) -> Iterator[bytes]:
    """Those that are whole and add up."""
    start = heard.find(_HEADER)
    while 0 <= start <= len(heard) - 6:
        found = heard[start : start + 4 + heard[start + 3]]
        is_good = (
            len(found) == 4 + heard[start + 3] >= 6 and found[2] != 0xFF and sum(found[2:]) & 0xFF == 0xFF
        )
        if is_good:
            yield found
        start = heard.find(_HEADER, start + (len(found) if is_good else 1))


class StsBus:
    """It can write only to RAM. Its methods raise HardwareError if the port is lost."""

    def __init__(self, port: str) -> None:
        self._port, self._serial = port, open_port(port, BAUD)
        # Some adapters echo, and an echo adds up as an answer does.
        self._sent: deque[bytes] = deque(maxlen=8)

    def _send(self, address: int, instruction: int, parameters: bytes) -> None:
        self._sent.append(packet(address, instruction, parameters))
        with watching(self._port):
            self._serial.read(4096)  # a late answer must not pass for the next
            self._serial.write(self._sent[-1])

    def _answers(self, ids: Sequence[int], count: int) -> dict[int, Answer]:
        heard, deadline = b"", time.monotonic() + _PATIENCE
        while True:
            is_late = time.monotonic() > deadline  # before the read, as this thread may have been held up
            with watching(self._port):
                heard += self._serial.read(4096)
            found = {
                each[2]: Answer(each[4], each[5:-1])
                for each in _packets(heard)
                if each[2] in ids and len(each) == count + 6 and each not in self._sent
            }
            if is_late or len(found) == len(ids):
                return found
            time.sleep(0.0002)

    def _ask(self, id: int, instruction: int, parameters: bytes, count: int) -> Answer | None:
        for _ in range(_TRIES):
            self._send(id, instruction, parameters)
            if answer := self._answers([id], count).get(id):
                return answer
        return None

    def read(self, id: int, address: int, count: int) -> Answer | None:
        """None if it does not answer."""
        return self._ask(id, _READ, bytes([address, count]), count)

    def write(self, id: int, address: int, data: bytes) -> Answer | None:
        assert address >= FIRST_IN_RAM
        return self._ask(id, _WRITE, bytes([address]) + data, 0)

    def read_all(self, ids: Sequence[int], address: int, count: int) -> Iterator[Answer | None]:
        """A silent servo holds up those after it, so any that is missing is asked by itself."""
        self._send(_EVERYONE, _SYNC_READ, bytes([address, count, *ids]))
        found = self._answers(ids, count)
        return (found.get(id) or self.read(id, address, count) for id in ids)

    def write_all(self, address: int, data: Mapping[int, bytes]) -> None:
        """None of them answers."""
        assert address >= FIRST_IN_RAM
        count = len(next(iter(data.values())))
        self._send(
            _EVERYONE,
            _SYNC_WRITE,
            bytes([address, count]) + b"".join(bytes([id]) + each for id, each in data.items()),
        )

    def close(self) -> None:
        self._serial.close()
