import csv
import math
import signal
import time
import tomllib

import numpy as np
import pytest

from tests.window.desktop import MISSING, real_window, x_server, xdotool
from tests.window.driver import Driver, planar_tip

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


@pytest.mark.slow
def test_a_builder_needs_no_text_editor(tmp_path_factory):
    """Each action goes first to a window with no display, which tells where the real one has its widgets."""
    folder = tmp_path_factory.mktemp("real")
    twin, targets = Driver(), [(0.12, 0.06), (0.05, 0.13), (0.02, 0.15)]
    with x_server() as desktop, real_window(desktop, folder) as (process, window):
        xdotool(desktop, "windowfocus", "--sync", window)

        def send(*words):
            xdotool(desktop, *words, "sleep", 0.15)  # a frame must show a widget before it can be clicked

        def press(*names):
            for name in names:
                twin.draw()
                place = next(hit.rect.center for hit in twin.app.widgets.hits if hit.name == name)
                send("mousemove", "--window", window, *place, "click", 1)
                twin.press(name)

        def enter(text):
            xdotool(desktop, "type", text)
            send("key", "Return")
            twin.type(text)

        press("2 links", "Build", "mm")
        for name, text in (("L1 (mm) field", "100"), ("L2 (mm) field", "80")):
            press(name)
            enter(text)
        press("Motor", "sg90", "servo on", "Joint 2", "Motor", "sg90", "servo on")
        zeros = [twin.bench.files.document.link(joint)["servo"]["zero"] for joint in range(2)]
        press("Steps", "Record")
        for point in targets:
            send("mousemove", "--window", window, *twin.pixel(point), "click", 1)
            twin.click(point)
        press("Record", "step 2", "Delete", "File", "Save")
        enter("mine")
        eventually((folder / "mine.toml").exists)
        press("3 links", "File", "Open", "mine.toml", "File", "Export servo angles")
        enter("angles")
        eventually((folder / "angles.csv").exists)
        xdotool(desktop, "key", "ctrl+q")
        assert process.wait(30) == 0
    scene = tomllib.loads((folder / "mine.toml").read_text())
    assert (scene["units"], len(scene["steps"])) == ("mm", 2)
    assert [(link["length"], link["motor"]) for link in scene["arm"]["links"]] == [
        (100, "sg90"),
        (80, "sg90"),
    ]
    servos = np.loadtxt(folder / "angles.csv", delimiter=",", skiprows=1)[:, 1:3]
    tips = np.array([planar_tip([0.1, 0.08], np.radians(row - zeros)) for row in servos])
    assert tips[-1] == pytest.approx(targets[2], abs=1e-3)
    assert np.linalg.norm(tips - targets[0], axis=1).min() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_rescues_unsaved_work_and_finishes_the_log(tmp_path, name):
    with x_server() as desktop, real_window(desktop, tmp_path, "--csv", "log.csv") as (process, window):
        xdotool(desktop, "windowfocus", "--sync", window, "key", "k")
        xdotool(desktop, "mousemove", "--window", window, *Driver().pixel((-2, 1)), "click", 1)
        eventually(lambda: last_row(tmp_path / f".log.{process.pid}.part.csv").get("x_m", 0) < -1.9)
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 130
    (step,) = tomllib.loads((tmp_path / "my-scene-rescued.toml").read_text())["steps"]
    assert step["move_to"] == pytest.approx([-2, 1], abs=0.02) and last_row(tmp_path / "log.csv")
