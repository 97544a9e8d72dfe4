"""A small wired arm, and what its pulses should be, worked out apart from armsim."""

import numpy as np

from armsim import load_scene

ARM = """
[arm]
start = [30, -60]
pen = { pin = 6, up = 90, down = 45 }
jaws = { pin = 5, open = 135, closed = 90 }
[[arm.links]]
length = 0.1
max_speed = 200
servo = { zero = 45, range = [10, 170], pin = 9 }
[[arm.links]]
length = 0.1
max_speed = 100
servo = { zero = 20, direction = -2, pin = 17 }
"""
BUS_ARM = """
[arm]
board = "feetech"
start = [30, -60]
jaws = {}
[[arm.links]]
length = 0.1
limits = [-120, 120]
[[arm.links]]
length = 0.1
max_speed = 100
"""
PINS = (9, 17, 6, 5)
_MICROSECONDS = (2400 - 544) / 180  # for each degree
_RANGES = ((10, 170), (0, 180), (45, 90), (90, 135))
_SPEEDS = (200, 200, 300, 300)  # °/s of each servo


def scene_from(folder, text):
    (path := folder / "scene.toml").write_text(text, encoding="utf-8")
    return load_scene(path)


def widths(first, second, pen=90, jaws=135):
    return [544 + _MICROSECONDS * angle for angle in (45 + first, 20 - 2 * second, pen, jaws)]


def assert_safe(board):
    """Whole microseconds can add one to a step."""
    board.drain()
    for pin, (low, high), speed in zip(PINS, _RANGES, _SPEEDS, strict=True):
        sent = np.array(board.pulses[pin])
        assert 544 + _MICROSECONDS * low <= sent.min() and sent.max() <= 544 + _MICROSECONDS * high + 1e-9
        assert np.abs(np.diff(sent)).max(initial=0) <= _MICROSECONDS * speed / 50 + 1
