"""A real arm in a world: what is refused, picking, and the way across after a jump."""

import numpy as np
import pytest
from pytest import approx

from tests.hardware import test_drive, test_window
from tests.hardware.fake_board import usual_width

drive, window = test_drive.drive, test_window.window
pytestmark = pytest.mark.usefixtures("hurried")
LENGTHS = np.array([0.35, 0.3, 0.12])
BENCH = """
[arm]
start = [90, -60, -60]
jaws = { pin = 5, open = 135, closed = 90 }
links = [
    { length = 0.35, servo = { pin = 9 } },
    { length = 0.3, servo = { zero = 180, pin = 10 } },
    { length = 0.12, servo = { zero = 120, pin = 11 } },
]
[world]
floor = 0
parts = [{ name = "block", box = [0.38, 0, 0.42, 0.04], mass = 0.05 }]
"""
POST = "obstacles = [{ name = 'post', circle = [0.2, 0.62], radius = 0.04 }]"


def tips(board):
    """Where the pulses put the tip."""
    board.drain()
    count = len(board.pulses[5])
    servos = (np.transpose([board.pulses[pin][:count] for pin in (9, 10, 11)]) - 544) * 180 / 1856
    headings = np.radians(servos - [0, 180, 120]).cumsum(axis=1)
    return np.column_stack([np.cos(headings) @ LENGTHS, np.sin(headings) @ LENGTHS])


def test_the_real_jaws_close_at_the_part_and_open_at_its_place(drive, board):
    assert drive("steps = [{ pick = 'block' }, { place = [0.5, 0] }]" + BENCH).status == 0
    places, jaws = tips(board), np.array(board.pulses[5])
    first, *_, last = np.flatnonzero(jaws == usual_width(90))
    assert places[[first, last]] == approx(np.array([[0.4, 0.02], [0.5, 0.02]]), abs=3e-3)
    assert jaws[0] == jaws[-1] == usual_width(135)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("{ joints = [20, -60, -60] }", "below the floor"),
        ("{ joints = [20, -60, -60], avoid = false }", "hits the floor"),
        ("{ line_to = [0.4, -0.1] }", "the path is blocked"),
        ("{ place = [0.5, 0] }", "hold"),
        ("{ push = [0, -200], duration = 0.5 }", "hit the floor"),  # only playing it shows this one
    ],
)
def test_a_step_that_collides_or_cannot_be_done_sends_nothing(drive, window, board, steps, words):
    scene = f"steps = [{{ wait = 0.1 }}, {steps}]{BENCH}"
    status, _, err = drive(scene)
    assert status == 1 and "step 2" in err and words in err
    w = window(scene)
    w.press("Connect")
    assert "step 2" in w.connection.problem and words in w.connection.problem and board.received == b""


def test_after_a_reset_the_real_arm_goes_round_an_obstacle(window, board):
    w = window("steps = [{ joints = [130, -40, -20] }]" + BENCH + POST)
    w.start()
    w.rest()
    since = len(tips(board))
    w.key("r")
    w.key("space")
    w.until(lambda: board.last(9, 10, 11) == approx(usual_width(np.array([90, 120, 60])), abs=1))
    way = tips(board)[since:]
    assert len(way) > 20 and np.linalg.norm(way - [0.2, 0.62], axis=1).min() > 0.04
    straight = np.radians(np.linspace([130, -40, -20], [90, -60, -60])).cumsum(axis=1)
    assert np.hypot(np.cos(straight) @ LENGTHS - 0.2, np.sin(straight) @ LENGTHS - 0.62).min() < 0.04


@pytest.mark.parametrize("stage", ["going down", "lifting"])
def test_a_pick_that_is_stopped_at_the_part_resumes(window, board, stage):
    w = window("steps = [{ pick = 'block' }]" + BENCH)
    w.start()
    if stage == "lifting":
        w.until(lambda: w.sim.loop.environment.held is not None and w.sim.tip[1] > 0.025)
    else:
        w.until(lambda: w.sim.tip[1] < 0.03)
    w.key("escape")
    w.more_pulses(3)
    since = len(tips(board))
    w.press("Resume")
    w.rest()
    way = tips(board)[since:]
    assert np.abs(way[way[:, 1] < 0.04, 0] - 0.4).max() < 0.005 and way[:, 1].min() > 0.017
    assert board.last(5) == [usual_width(90)] and way[-1, 1] > 0.04
