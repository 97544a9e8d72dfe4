"""`armsim drive` against StandardFirmata in simavr, measured on the pins."""

import os

import numpy as np
import pytest
from pytest import approx

from armsim.hardware import firmata_link
from tests.hardware.simulated_uno import FIRMWARE, PROGRAM, SimulatedUno

pytestmark = pytest.mark.skipif(
    not (PROGRAM.exists() and FIRMWARE.exists()) and not os.environ.get("ARMSIM_NEEDS_UNO"),
    reason="no simulated board: `python tests/hardware/simulated_uno.py` builds one",
)

SCENE = """
steps = [{ joints = [-90, 20] }, { pen = "down" }, { grip = "close" }, { wait = 0.3 }, { joints = [45, -30] }]
[arm]
start = [-60, 0]
pen = { pin = 6, up = 120, down = 90 }
jaws = { pin = 5, open = 45, closed = 0 }
[[arm.links]]
length = 0.1
max_speed = 400
servo = { zero = 90, pin = 9 }
[[arm.links]]
length = 0.1
servo = { zero = 150, direction = -1, pin = 17, pulses = [[0, 600], [140, 2000], [180, 2560]] }
"""
# At the start, during the wait and at the end. The usual pulses are 544 + 1856 × angle / 180.
EXPECTED = {
    9: (853.3, 544, 1936),
    17: (2140, 1900, 2560),
    6: (1781.3, 1472, 1472),
    5: (1008, 544, 544),
}


@pytest.fixture
def uno():
    board = SimulatedUno()
    yield board
    board.close()


def test_the_pins_pulse_as_the_scene_says_then_hold_then_go_limp(armsim, uno, monkeypatch):
    monkeypatch.setattr(firmata_link, "PATIENCE", 60)  # the simulator is slow on a busy machine
    assert armsim(f"drive s.toml --port {uno.port} --yes", scene=SCENE).status == 0
    uno.wait(0.4)
    for pin, (start, waiting, end) in EXPECTED.items():
        # Now and then the firmware's own clock tick or serial line holds up the end of a pulse.
        measured, late = np.transpose(uno.pulses[pin])
        widths = measured - late
        assert (late < 1).mean() > 0.9 and np.median(measured[-15:]) == approx(end, abs=3)
        assert widths[0] == approx(start, abs=3)
        assert (np.abs(widths - waiting) <= 3).sum() >= 3
        assert widths[-5:] == approx([end] * 5, abs=3)
        assert min(start, waiting, end) - 3 <= widths.min() and widths.max() <= max(start, waiting, end) + 3

    # The board has long since started, so this time it has to be asked for its greeting.
    assert armsim(f"drive s.toml --port {uno.port} --limp").status == 0
    uno.wait(0.1)
    counts = [len(uno.pulses[pin]) for pin in EXPECTED]
    uno.wait(0.1)
    assert [len(uno.pulses[pin]) for pin in EXPECTED] == counts

    refused = armsim(f"drive s.toml --port {uno.port} --yes", scene=SCENE.replace("pin = 9", "pin = 1"))
    refused.assert_refused("servo 1 is on pin 1", "2 to 19")
