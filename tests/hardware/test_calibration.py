from math import radians

import numpy as np
import pytest
from pytest import approx

from armsim.errors import InputError
from armsim.hardware.calibration import Match, calibrated, with_match
from armsim.kinematics.servos import Servo


def pulse(servo, degrees):
    return np.interp(servo.zero + servo.direction * np.radians(degrees), *np.transpose(servo.pulses))


@pytest.mark.parametrize("slope", [11.1, -11.1, 7.5, -7.5])
@pytest.mark.parametrize("direction", [1, -1, 2])
def test_two_matches_give_the_servos_true_line(slope, direction):
    def truth(degrees):
        return 1400 + slope * abs(direction) * np.subtract(degrees, 40)

    servo = calibrated(Servo(direction=direction), [Match(radians(at), truth(at)) for at in (55, 25)])
    assert servo.direction == np.copysign(direction, slope)
    assert pulse(servo, [10, 25, 40, 70]) == approx(truth([10, 25, 40, 70]))
    assert all(544 <= width <= 2400 for _, width in servo.pulses)


def test_more_matches_bend_the_line():
    matches = [Match(radians(at), width) for at, width in ((-40, 1000), (0, 1500), (40, 1900))]
    assert pulse(calibrated(Servo(), matches), [-40, -20, 20, 50]) == approx([1000, 1250, 1700, 2000])


@pytest.mark.parametrize("widths", [(1500, 1500), (1000, 1500, 1200)])
def test_matches_that_no_servo_could_give_are_refused(widths):
    with pytest.raises(InputError, match="do not fit together"):
        calibrated(Servo(), [Match(0.5 * n, width) for n, width in enumerate(widths)])


def test_a_match_at_about_the_same_pose_replaces_the_old_one():
    kept, new = Match(1, 2000), Match(0.05, 1450)
    assert with_match([Match(0, 1400), kept], new, Servo()) == [kept, new]
