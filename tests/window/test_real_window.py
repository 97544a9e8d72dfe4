import csv
import math
import time

import pytest

from tests.window.desktop import MISSING, real_window, x_server, xdotool
from tests.window.driver import Driver

pytestmark = pytest.mark.skipif(MISSING, reason=f"a real window needs {' and '.join(MISSING)}")


def last_row(path):
    lines = path.read_text().splitlines() if path.exists() else []
    return (
        {name: float(value) for name, value in next(csv.DictReader([lines[0], lines[-2]])).items()}
        if lines[3:]
        else {}
    )


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the window never got there"
        time.sleep(0.05)


def test_real_clicks_and_keys_move_each_arm(tmp_path):
    cases = [  # key, view, point, the log's name, its unit, and how many of those are in a metre
        ("3", 0, (-2, 1), "log", "m", 1),
        ("2", 0, (1, -2), "log-2", "m", 1),
        ("1", 0, (-1.8, 2.4), "log-3", "m", 1),
        ("4", 1, (-0.09, 0.12), "log-4", "mm", 1000),
    ]
    layout = Driver()
    with x_server() as desktop, real_window(desktop, tmp_path, "--csv", "log.csv") as (process, window):
        xdotool(desktop, "windowfocus", "--sync", window)
        for key, view, point, log, unit, scale in cases:

            def row(log=log):
                return last_row(tmp_path / f".{log}.{process.pid}.part.csv")

            def arrived(unit=unit, scale=scale, point=point):
                tip = [row().get(f"{axis}_{unit}", math.inf) / scale for axis in "xy"]
                return math.dist(tip, point) < 0.01 * math.hypot(*point)

            layout.key(key)
            xdotool(desktop, "key", key)
            eventually(row)
            xdotool(desktop, "mousemove", "--window", window, *layout.pixel(point, view), "click", 1)
            eventually(arrived)
        before = row()["q1_deg"]
        xdotool(desktop, "keydown", "Left")
        eventually(lambda: row()["q1_deg"] > before + 10)
        xdotool(desktop, "keyup", "Left", "key", "ctrl+q")
        assert process.wait(30) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "log-2.csv",
        "log-3.csv",
        "log-4.csv",
        "log.csv",
    ]
