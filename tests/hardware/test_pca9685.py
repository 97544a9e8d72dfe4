"""`armsim drive` through a PCA9685."""

from math import radians

import numpy as np
import pytest
from pytest import approx

from armsim.hardware.calibration import Match, calibrated
from armsim.hardware.pca9685 import UNIT
from armsim.hardware.wiring import ServoChannel
from armsim.kinematics.servos import Servo
from tests.hardware.arms import ARM, widths
from tests.hardware.test_drive import midway

pytestmark = pytest.mark.usefixtures("hurried")
CHIP = ARM.replace("pin = 17", "pin = 0")
SHORT = "steps = [{ pen = 'down' }, { joints = [50, -50] }, { grip = 'close' }]" + CHIP
CHANNELS, FLAGS = (109, 100, 106, 105), "--yes --board pca9685"


@pytest.fixture
def drive(armsim, board):
    def call(scene, flags):
        outcome = armsim(f"drive s.toml {flags} --port {board.port}", scene=scene)
        board.drain()
        return outcome

    return call


def test_a_scene_plays_in_range_and_the_chip_is_not_stopped_again(drive, board):
    assert drive(SHORT, FLAGS)[::2] == (0, "")
    assert [board.pulses[n][0] for n in CHANNELS] == approx(widths(30, -60), abs=4.9)
    assert board.last(*CHANNELS) == approx(widths(50, -50, pen=45, jaws=90), abs=4.9)
    assert min(board.pulses[106]) >= 1008 and max(board.pulses[106]) <= 1472  # the pen's whole range
    assert (board.chip[0], board.chip[0xFE]) == (0x20, 121)
    assert drive(CHIP, FLAGS).status == 0
    assert board.received.count(bytes.fromhex("f076400000001000f7")) == 1  # MODE1 = sleep
    assert drive(CHIP, "--limp --board pca9685").status == 0
    assert [board.chip[9 + 4 * n] for n in (9, 0, 6, 5, 1)] == [0x10] * 4 + [0]


def test_a_missing_chip_and_a_channel_that_it_lacks_are_refused(drive, board):
    drive(ARM, FLAGS).assert_refused("servo 2 is on channel 17", "0 to 15")
    links = ", ".join(f"{{ length = 0.1, servo = {{ pin = {n} }} }}" for n in range(0, 16, 2))
    drive(f"arm.links = [{links}]", FLAGS).assert_refused("too slow", "neighbouring")
    board.chip = None
    drive(CHIP, FLAGS).assert_refused("no PCA9685 answers", "SDA")


@pytest.mark.parametrize("chip", [None, bytearray([0x11, *bytes(255)])], ids=["lost", "restarted"])
def test_a_chip_that_fails_midway_is_not_driven_on(drive, board, chip):
    board.pulses[9] = board.pulses[109]
    with midway(board, lambda: setattr(board, "chip", chip)):
        status, _, err = drive("steps = [{ joints = [120, 0] }, { wait = 10 }]" + CHIP, FLAGS)
    assert status == 2 and "restarted or is lost" in err


@pytest.mark.parametrize("megahertz", [23, 27])
def test_two_matches_take_up_the_oscillators_error(megahertz):
    def real_angle(width):
        return (np.round(width / 4.88) * 122 / megahertz - 544) * 180 / 1856

    sent = np.arange(544, 2400)
    matches = [Match(radians(at), sent[np.abs(real_angle(sent) - at).argmin()]) for at in (20, 160)]
    servo = calibrated(Servo(zero=0), matches)
    channel, joints = ServoChannel("", 0, servo.pulses, servo.range, 1, UNIT), np.arange(15, 161)
    angles = servo.zero + servo.direction * np.radians(joints)
    assert not any(map(channel.fault, angles))
    assert real_angle(channel.command(angles)) == approx(joints, abs=0.8)
    assert np.abs(real_angle(544 + joints * 1856 / 180) - joints).max() > 12
