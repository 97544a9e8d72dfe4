import pytest

from armsim.hardware import real_arm
from tests.cli.conftest import armsim  # noqa: F401
from tests.hardware.fake_board import FakeBoard


@pytest.fixture
def board():
    fake = FakeBoard()
    yield fake
    fake.unplug()


@pytest.fixture
def hurried(monkeypatch):
    """Pulses leave ten times as often. Each is still a step of 20 ms."""
    monkeypatch.setattr(real_arm, "PERIOD", 0.002)
