from math import inf, radians

import numpy as np
import pytest
from pytest import approx

from armsim.errors import HardwareError
from armsim.hardware.governor import Governor
from armsim.hardware.pwm import pwm_wiring
from tests.hardware.arms import ARM, PINS, scene_from, widths
from tests.hardware.test_governor import BOARD, channel


@pytest.mark.parametrize("pulses", [(600, 1600, 2200), (2200, 1200, 600)])
def test_pulses_are_straight_between_the_pairs_and_beyond_them(pulses):
    servo, (first, middle, last) = channel(zip((20, 70, 170), pulses, strict=True)), pulses
    angles = np.radians([-30, 20, 45, 70, 120, 270])
    expected = [
        2 * first - middle,
        first,
        (first + middle) / 2,
        middle,
        (middle + last) / 2,
        2 * last - middle,
    ]
    assert servo.command(angles) == approx(expected)
    assert servo.angle(expected) == approx(angles)


@pytest.mark.parametrize(
    ("servo", "low", "high", "words"),
    [
        (channel(span=(20, 150)), 20, 150, "its range of 20° to 150°"),
        (channel(((30, 900), (140, 2000))), 30, 140, "its pulses cover, 30° to 140°"),
        (channel(((0, 2900), (180, 200))), 20, 2356 / 15, "the board gives 544 to 2600 µs"),
    ],
)
def test_the_tightest_of_range_calibration_and_board_is_kept_to_and_named(servo, low, high, words):
    assert np.degrees(servo.usable) == approx([low, high])
    for end, beyond in ((low, -0.01), (high, 0.01)):
        assert servo.fault(radians(end + 1e-4 * beyond)) is None  # rounding is no fault
        assert words in servo.fault(radians(end + beyond))


def test_a_servo_with_no_usable_angle_is_refused():
    with pytest.raises(HardwareError, match="its pulses cover"):
        Governor([channel(((100, 1000), (180, 2000)), span=(0, 90))], np.zeros(1))


def test_each_servo_gets_its_own_pin_speed_and_pulses(tmp_path):
    wiring = pwm_wiring(scene_from(tmp_path, ARM), BOARD)
    assert tuple(wiring.addresses()) == PINS
    assert np.degrees([each.speed for each in wiring.channels]) == approx([200, 200, 300, 300])
    angles = wiring.angles(np.radians([[30, -60], [-10, -5]]), [0, 1], [1, 0])
    assert wiring.commands(angles) == approx(np.array([widths(30, -60, 90, 90), widths(-10, -5, 45, 135)]))


@pytest.mark.parametrize("bad", [44.9, 90.1, inf, np.nan])
def test_the_first_row_that_cannot_be_sent_is_found(tmp_path, bad):
    wiring = pwm_wiring(scene_from(tmp_path, ARM), BOARD)
    rows = np.radians([[10, 0, 45, 90], [170, 180, 90, 135], [90, 90, bad, 90], [0, 90, 90, 90]])
    assert wiring.first_fault(rows[:2]) is None
    row, why = wiring.first_fault(rows)
    assert row == 2 and "the pen's servo" in why
