import pytest

from armsim.hardware import real_arm
from tests.cli.conftest import armsim  # noqa: F401
from tests.hardware.fake_board import FakeBoard
from tests.hardware.fake_bus import FakeBus, FakeServo


@pytest.fixture
def board():
    fake = FakeBoard()
    yield fake
    fake.unplug()


@pytest.fixture
def hurried(monkeypatch):
    """Pulses leave ten times as often. Each is still a step of 20 ms."""
    monkeypatch.setattr(real_arm, "PERIOD", 0.002)


@pytest.fixture
def bus():
    """Servos for `arms.BUS_ARM`, limp and away from its start. Afterwards, nothing lasting was written."""
    fake = FakeBus(
        [
            FakeServo(800, 3300, degrees=10),
            FakeServo(1000, 3000, degrees=-45),
            FakeServo(2000, 2800, degrees=0),
        ]
    )
    yield fake
    fake.unplug()
    assert all(
        address >= 40 and (address != 40 or data in (b"\0", b"\1")) for _, address, data in fake.writes
    )
