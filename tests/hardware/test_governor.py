import numpy as np
import pytest
from pytest import approx

from armsim.errors import HardwareError
from armsim.hardware.governor import Governor
from armsim.hardware.wiring import CommandUnit, ServoChannel

BOARD = CommandUnit("pulse", "µs", "pin", 544, 2600)


def channel(pulses=((0, 600), (180, 2400)), span=(0, 180), speed=100):
    pairs = tuple((np.radians(angle), width) for angle, width in pulses)
    return ServoChannel("a servo", 9, pairs, tuple(np.radians(span)), np.radians(speed), BOARD)


def run(governor, steps):
    sent = [governor.commands]
    for _ in range(steps):
        governor.step()
        sent.append(governor.commands)
    return np.array(sent)


@pytest.mark.parametrize("seed", range(8))
def test_whatever_is_asked_the_pulses_keep_to_range_and_speed(seed):
    random = np.random.default_rng(seed)
    channels = [channel(span=(20, 150)), channel(((0, 2500), (180, 500)), speed=450)]
    governor, sent = Governor(channels, random.normal(1, 3, 2)), []
    for _ in range(60):
        governor.follow(random.normal(1, 3, (random.integers(1, 4), 2)), random.choice([0, 1e-3, 0.02, 0.5]))
        sent.extend(run(governor, random.integers(40)))
        if random.random() < 0.3:
            governor.hold()
    assert (np.min(sent, axis=0) >= [800, 544]).all() and (np.max(sent, axis=0) <= [2100, 2500]).all()
    assert np.abs(np.diff(sent, axis=0)).max(axis=0) == approx([20, 100], abs=1)


def test_all_wait_for_the_slowest_servo_so_the_path_is_kept():
    governor = Governor([channel(), channel(speed=1000)], np.zeros(2))
    governor.follow(np.radians([[10, 20]]), 0.02)
    assert (run(governor, 25) == 600).all()  # half a second for the servos to reach the start
    assert governor.backlog == approx(0.1)
    assert run(governor, 6).tolist() == [[600 + 20 * n, 600 + 40 * n] for n in (0, 1, 2, 3, 4, 5, 5)]
    assert governor.backlog == 0


def test_rows_keep_the_pace_asked_and_the_backlog_counts_down_to_their_end():
    governor = Governor([channel()], np.zeros(1))
    for degrees in range(1, 11):
        governor.follow(np.radians([[degrees / 2]]), 0.01 if degrees <= 5 else 0.05)
    sent, backlogs = [], []
    for _ in range(42):
        sent.append(np.degrees(governor.angles[0]))
        backlogs.append(governor.backlog)
        governor.step()
    times = np.arange(42) * 0.02
    assert sent == approx(np.interp(times, [0.5, 0.55, 0.8], [0, 2.5, 5]))
    assert backlogs == approx(np.maximum(0.8 - times, 0), abs=1e-8)


def test_holding_stops_at_once_and_forgets_the_queue():
    governor = Governor([channel()], np.zeros(1))
    governor.follow(np.radians([[90]]), 0.02)
    run(governor, 30)
    governor.hold()
    assert governor.backlog == 0 and (run(governor, 3) == 700).all()


@pytest.mark.parametrize("pulses", [((0, 600), (180, 2400)), ((0, 2400), (180, 600))])
def test_rounding_to_whole_microseconds_never_passes_the_range(pulses):
    servo = channel(pulses, span=(20.02, 159.98))
    sent = [Governor([servo], np.array([angle])).commands[0] for angle in (-9, 9)]
    assert sorted(sent) == [801, 2199]


def test_a_new_calibration_moves_nothing():
    governor = Governor([channel()], np.radians([30]))
    governor.follow(np.radians([[170]]), 0.02)
    governor.recalibrate([channel(((0, 2400), (180, 600)))])
    assert run(governor, 30).tolist() == [[900]] * 31 and np.degrees(governor.angles) == approx([150])


def test_what_is_not_a_number_is_not_sent():
    governor = Governor([channel()], np.radians([30]))
    with pytest.raises(HardwareError, match="not a number"):
        governor.follow(np.array([[1.0], [np.nan]]), 0.02)
    assert run(governor, 1).tolist() == [[900]] * 2
