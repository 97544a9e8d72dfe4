"""A servo's zero, direction and pulses, from poses at which the real link matched the drawn one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from armsim.errors import InputError
from armsim.hardware.pwm import PULSES
from armsim.hardware.wiring import ServoChannel
from armsim.kinematics.servos import Servo

APART = math.radians(10)  # of the servo, between two matches. Nearer ones would magnify the eye's error.
_LEAST_SLOPE = 2 * 180 / math.pi  # µs/rad. Hobby servos have 5 to 12 µs a degree.


class Match(NamedTuple):
    """A pulse width at which the real link stood at a known angle."""

    joint: float  # its value, or the link's angle to the horizontal for a linked servo
    width: float  # µs


def with_match(matches: Sequence[Match], new: Match, servo: Servo) -> list[Match]:
    """It replaces any that was made at about the same pose."""
    return [*(old for old in matches if abs((old.joint - new.joint) * servo.direction) >= APART), new]


def calibrated(servo: Servo, matches: Sequence[Match]) -> Servo:
    """A servo whose pulses go through two or more `matches`.

    It keeps the size of `direction`, which is a gear's ratio. Its angle amid the matches stands for the
    same pulse as before. Its range narrows, if it must, to give no pulse that it did not give before.
    """
    before = ServoChannel("", servo.pin, servo.pulses, servo.range, 0.0, PULSES)
    joints, widths = np.array(sorted(matches)).T
    slopes = np.diff(widths) / np.diff(joints) / abs(servo.direction)
    if not ((slopes > _LEAST_SLOPE).all() or (slopes < -_LEAST_SLOPE).all()):
        raise InputError(
            "These matches do not fit together: the pulse must rise, or fall, steadily as the joint turns. "
            "Check the pin and this pose, or press Start over."
        )
    turned = before.angle(widths)
    direction = math.copysign(servo.direction, turned[-1] - turned[0])
    zero = math.radians(round(math.degrees(np.mean(turned - direction * joints)), 2))
    measured = sorted(zip((zero + direction * joints).tolist(), widths.tolist(), strict=True))
    line = before._replace(table=tuple(measured))
    covered = np.clip(servo.range, *before.calibrated)
    given = sorted(line.angle(before.command(covered)).tolist())
    # In whole tenths of a degree, inwards.
    low = math.radians(math.ceil(10 * math.degrees(max(given[0], servo.range[0])) - 1e-6) / 10)
    high = math.radians(math.floor(10 * math.degrees(min(given[1], servo.range[1])) + 1e-6) / 10)
    pairs = [(end, float(line.command(end))) for end in (low, high)]
    # A match at an end, or past it, is the end.
    below, above = low < measured[0][0] - APART / 100, high > measured[-1][0] + APART / 100
    pulses = (*(pairs[:1] if below else ()), *measured, *(pairs[1:] if above else ()))
    return servo._replace(zero=zero, direction=direction, range=(pulses[0][0], pulses[-1][0]), pulses=pulses)
