"""A user's own fk, ik and controller, live in the window."""

import importlib
import math
import os
import sys
import threading
import time
import tomllib
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pygame
import pytest
from pytest import approx

import armsim
from armsim.cli.main import main
from armsim.window.app import App
from armsim.window.editing.document import SceneDocument
from armsim.window.files.recovery import Autosave
from armsim.window.state import code as live
from armsim.window.state.code import LiveCode
from tests.window.driver import Driver, planar_tip

ATAN_IK = """from math import *
def ik(x, y):
    c = (x * x + y * y - 5) / 4
    if abs(c) <= 1:
        return atan(y / x) - atan2(sin(acos(c)), 2 + cos(acos(c))), acos(c)
"""
# With no gravity, 0.1 N·m against a damping of 1 N·m·s/rad ends at 0.1 rad/s.
WHEEL = """gravity = 0
steps = [{ wait = 0.6 }]
[[arm.links]]
length = 0.1
mass = 0.1
rotor_inertia = 0.01
damping = 1
max_torque = 5
"""
COUNTING = """calls = 0
class Counter:
    def __call__(self, state):
        global calls
        calls += 1
        return [0.1 if calls == round(1000 * state.time) + 1 else 5]
control = Counter()
"""
_saves = count(1)


def save(text):
    Path("mine.py").write_text(text)
    os.utime("mine.py", (stamp := next(_saves), stamp))


def window(scene, text, **more):
    save(text)
    if "\n" in scene:
        Path("s.toml").write_text(scene)
    return Driver("s.toml" if "\n" in scene else scene, (900, 600), code=LiveCode(Path("mine.py")), **more)


def until(w, condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        w.wait(0.05)


def test_their_ik_moves_the_arm_on_a_click_and_a_drag_and_its_miss_is_told():
    w = window("2,1", ATAN_IK)
    w.drag([w.pixel((2, 0.5)), w.pixel((2, 1))], pause=0.02)
    assert planar_tip([2, 1], w.session.goal) == approx((2, 1), abs=0.02)
    w.click((-2, 1))
    assert planar_tip([2, 1], w.session.goal) == approx((2, -1), abs=0.02)
    assert "our ik misses" in w.status and w.app.code_bar.heading == "mine.py: using your ik"


def test_the_half_that_atan_gets_wrong_is_shaded(monkeypatch):
    monkeypatch.setattr("armsim.window.code_probe._CELLS", 24)
    w = window("2,1", ATAN_IK)
    spots = [w.pixel(point) for point in ((-1.7, 1.3), (-1.7, -1.3), (1.7, 1.3), (1.7, -1.3), (-0.3, 0.3))]
    before = [w.surface.get_at(spot) for spot in spots]
    w.key("i")
    until(w, lambda: w.bench.ui.shown.failure_map.tried == 24**2)
    w.wait(0.05)
    w.draw()
    changed = [w.surface.get_at(spot) != old for spot, old in zip(spots, before, strict=True)]
    assert changed == [True, True, False, False, False]


def test_their_fk_is_marked_with_its_error():
    w = window("2,1", "def fk(q):\n    return 2.5, 0")
    w.wait(0.05)
    assert w.bench.ui.shown.their_tip.error(w.sim.arm) == "0.5 m off"
    assert w.count(w.bench.ui.theme.warning, pygame.Rect(w.pixel((2.5, 0)), (0, 0)).inflate(24, 24)) > 20


def test_a_broken_file_is_told_once_and_the_next_good_save_takes_over(capsys):
    w = window(WHEEL, "\ndef control(state)\n")
    assert w.status.startswith("mine.py, line 2: SyntaxError") and "none in use" in w.app.code_bar.heading
    w.wait(1)
    save("def control(state):\n    return [0.1]")
    until(w, lambda: w.sim.loop.controller and w.sim.time > 0.3)
    assert w.sim.speeds == approx([0.1], rel=1e-3) and not w.app.code_bar.fault
    save("1 / 0")
    w.wait(0.5)
    assert "line 1" in w.status and w.sim.speeds == approx([0.1], rel=1e-3)
    assert capsys.readouterr().err.count("armsim: mine.py") == 2


def test_each_reset_and_each_jump_has_a_controller_of_its_own():
    w = window(WHEEL, COUNTING)
    for restart in (lambda: None, lambda: w.key("r"), lambda: w.session.seek(0.3)):
        restart()
        until(w, lambda: w.session.timeline.complete and w.sim.time > 0.5)
        assert w.sim.speeds == approx([0.1], rel=1e-3)


def test_a_goal_is_met_by_their_controller_and_never_by_one_that_failed(capsys):
    lesson = WHEEL.replace("[[arm", "[lesson]\nstray = 1\n[[arm")
    w = window(lesson, "def control(state):\n    return [0]")
    until(w, lambda: w.session.checks)
    assert [check.met for check in w.session.checks] == [True]
    save("def control(state):\n    return [0 if state.time < 0.2 else oops]")
    until(w, lambda: w.session.fault and w.session.timeline.complete)
    assert [check.met for check in w.session.checks] == [False]
    assert w.status.startswith("mine.py, line 2: control raised NameError")
    assert "PIDs hold" in w.app.code_bar.heading and capsys.readouterr().err.count("oops") == 1


def test_tune_offers_no_gains_and_the_step_test_uses_their_controller():
    w = window(WHEEL, "def control(state):\n    return [0.1]")
    w.press("Tune")
    assert not {"Auto-tune", "Kp"} & {hit.name for hit in w.app.widgets.hits}
    w.press("Step test")
    until(w, lambda: w.sim.time > 0.3)
    assert w.sim.speeds == approx([0.1], rel=1e-3)


def test_a_slow_controller_gets_only_a_part_of_each_frame_and_of_each_jump(monkeypatch):
    calls = []
    monkeypatch.setattr(live, "perf_counter", lambda: 0.02 * len(calls))  # each call takes 20 ms
    monkeypatch.setattr(armsim, "calls", calls, raising=False)
    w = window(WHEEL, "import armsim\ndef control(state):\n    armsim.calls.append(1)\n    return [0]")
    w.session.advance(0.1)
    w.session.advance(0.1)
    assert len(calls) <= 3 and w.session.slowed  # of 200 that were due
    calls.clear()
    w.session.paused = True
    w.session.seek(0.02)
    assert len(calls) <= 3
    until(w, lambda: w.sim.loop.tick == 20)


def test_an_endless_ik_is_stopped_once_in_a_drag(monkeypatch):
    monkeypatch.setattr("armsim.usercode.loading.CALL_SECONDS", 0.05)
    monkeypatch.setattr(armsim, "calls", [], raising=False)
    w = window("2,1", "import armsim\ndef ik(x, y):\n    armsim.calls.append(1)\n    while True: pass")
    w.drag([w.pixel((2, y)) for y in (0, 0.5, 1)], pause=0.02)
    assert "line 4: ik took too long" in w.status and len(armsim.calls) == 1


def test_the_spare_copy_has_each_edit_before_their_code_runs_again():
    w = window(WHEEL, COUNTING, autosave=Autosave())
    for mass in (0.2, 0.3):
        w.bench.files.document.edit_links({0: {("mass",): mass}})
        (spare,) = Path(os.environ["XDG_STATE_HOME"]).rglob("unsaved-*.toml")
        assert tomllib.loads(spare.read_text())["arm"]["links"][0]["mass"] == mass


def test_a_dropped_file_is_not_run():
    save("open('ran', 'w').close()")
    w = Driver("2,1")
    w.post(pygame.DROPFILE, file="mine.py")
    assert "--code mine.py" in w.status and not Path("ran").exists()


def test_an_export_plays_their_controller():
    w = window(WHEEL, COUNTING.replace("calls += 1", "calls += 1; calls == 1 and print(3)"))
    w.wait(0.1)
    w.bench.exporter.ask_name("csv")
    w.draw()
    w.key("return")
    until(w, lambda: time.sleep(0.02) or not w.bench.exporter.running)
    log = np.genfromtxt("s-log.csv", delimiter=",", names=True)
    assert log[next(name for name in log.dtype.names if "torque" in name)] == approx(0.1)


@pytest.fixture
def opened(monkeypatch):
    """Each window plays to the end of its scene, and closes."""
    apps = []

    def run(app, autosave):
        apps.append(app)
        app._show()
        while app.session.simulation.busy:
            app.update([], 0.05)

    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(App, "run", run)
    Path("s.toml").write_text(WHEEL)
    return apps


def test_the_command_line_passes_the_file_on(opened):
    save(COUNTING)
    assert main(["s.toml", "--code", "mine.py"]) == 0
    assert opened[0].session.simulation.speeds == approx([0.1], rel=1e-3)


@pytest.mark.parametrize("name", ["function", "instance"])
def test_show_calls_the_very_controller_and_the_timeline_a_copy(opened, monkeypatch, name):
    save(
        "times = []\ndef function(state):\n    times.append(state.time)\n    return [0.1]\n"
        "class Own:\n    def __call__(self, state):\n        return function(state)\ninstance = Own()"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    mine = importlib.import_module("mine")
    try:
        armsim.show("s.toml", getattr(mine, name))
    finally:
        del sys.modules["mine"]
    session = opened[0].session
    assert mine.times == approx(np.arange(session.simulation.loop.tick) / 1000)
    assert session.timeline.duration > 0 and not session.lookahead.fault


def test_show_opens_again_and_has_no_timeline_for_what_cannot_be_copied(opened):
    lock = threading.Lock()
    armsim.show([2, 1])
    armsim.show(armsim.load_scene("s.toml"), lambda state: [0.1 + lock.locked()])
    assert opened[1].session.timeline is None and "timeline is off" in opened[1].code_bar.fault
    assert opened[1].session.simulation.speeds == approx([0.1], rel=1e-3)


def test_what_a_program_changed_in_a_scene_outlasts_an_edit():
    scene = armsim.load_scene("2,1").with_link(1, 0.5, None)
    steps = (armsim.MoveTo((1, 2)), armsim.MoveJoints((0, math.pi / 2)))
    document = SceneDocument.of(replace(scene, steps=steps, gravity=1.6, given_start=(math.pi, 0)))
    document.edit({("loop",): True})
    edited = document.scene
    assert (edited.arm.reach, edited.gravity, edited.steps) == (2.5, 1.6, steps) and document.path is None
    assert edited.start == approx((math.pi, 0))
