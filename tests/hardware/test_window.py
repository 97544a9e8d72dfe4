"""The Drive tab, and a real arm that follows whatever is done in the window."""

import os
import time
import tomllib
from itertools import pairwise

import numpy as np
import pygame
import pytest
from pytest import approx

from armsim.hardware.ports import Port
from armsim.scene.commands import MoveJoints
from armsim.window.state.code import LiveCode
from armsim.window.views import panel
from tests.hardware.arms import ARM, PINS, assert_safe, widths
from tests.hardware.fake_board import eventually
from tests.window.driver import Driver

STEPS = "steps = [{ joints = [110, -10] }, { pen = 'down' }, { joints = [90, -20] }]"


class Bench(Driver):
    def __init__(self, path, board):
        super().__init__(path, (900, 600))
        self.path, self.board, self.connection = path, board, self.bench.connection
        self.press("Drive")
        self.enter("port", board.port)

    def enter(self, field, text):
        self.press(field)
        self.type(text)

    def until(self, condition, frame=0.05):
        eventually(condition, lambda: (self.app.update([], frame), time.sleep(0.001)))

    def connect(self):
        self.press("Connect")
        self.until(lambda: self.connection.state == "asking")

    def start(self):
        self.connect()
        self.press("Start")
        self.until(lambda: self.board.pulses[5])

    def reach(self, pulses, frame=0.05):
        self.until(lambda: self.board.last(*PINS) == approx(pulses, abs=1), frame)

    def rest(self):
        follower = self.connection.follower
        self.until(lambda: follower.in_step and not self.sim.busy and not follower.arm.backlog)
        self.more_pulses(3)

    def more_pulses(self, count):
        self.board.drain()
        sent = len(self.board.pulses[9])
        self.until(lambda: len(self.board.pulses[9]) >= sent + count)
        return self.board.pulses[9][sent : sent + count]  # another may have come since

    def go(self, *degrees):
        self.bench.controls.command(MoveJoints(tuple(np.radians(degrees))))

    def rewrite(self, text):
        self.path.write_text(text)
        os.utime(self.path, (1, 1))
        self.until(lambda: "Reloaded" in self.status or self.connection.state != "following")
        self.wait(0.05)


@pytest.fixture
def window(board, hurried, tmp_path, monkeypatch):
    monkeypatch.setattr("armsim.window.real_arm.connection.list_ports", list)
    opened = []

    def call(scene=ARM):
        (tmp_path / "s.toml").write_text(scene)
        opened.append(Bench(tmp_path / "s.toml", board))
        return opened[-1]

    yield call
    for bench in opened:
        bench.connection.disconnect()


def test_nothing_moves_before_start_and_then_a_click_moves_the_real_arm(window, board):
    w = window()
    w.connect()
    w.wait(0.5)
    assert not board.attached and "waits for Start" in w.status
    w.key("return")
    w.until(lambda: board.pulses[5])
    assert [board.pulses[pin][0] for pin in PINS] == approx(widths(30, -60), abs=1)
    w.click((0.1, 0.15))
    w.press("Close jaws")
    w.key("p")
    w.rest()
    assert w.sim.tip == approx((0.1, 0.15), abs=3e-3)
    assert board.last(*PINS) == approx(widths(*np.degrees(w.sim.setpoints), pen=45, jaws=90), abs=1)
    assert_safe(board)


def test_the_real_arm_follows_a_joints_slider_and_the_grippers_button(window, board):
    w = window()
    w.start()
    w.press("Joints")
    w.press("joint 1 slider", 1)
    w.rest()
    w.press("gripper Close")
    w.reach(widths(125, -60, jaws=90))  # the servo's 170°, less its zero
    assert_safe(board)


def test_the_first_pulse_is_the_drawn_pose_though_the_setpoint_has_jumped(window, board):
    w = window(f"control.profile = 'step'\n{STEPS}{ARM}")
    w.start()
    assert [board.pulses[pin][0] for pin in PINS] == approx(widths(30, -60), abs=1)


def test_no_jump_in_the_window_is_a_jump_of_the_real_arm(window, board):
    w, end = window(STEPS + ARM), widths(90, -20, pen=45)
    w.start()
    for key in "]]]":
        w.key(key)
    w.reach(end, frame=3)  # at eight times the speed, and every frame stalls
    w.key("r")
    w.key("space")
    w.reach(widths(30, -60))
    w.until(lambda: w.session.timeline.complete)
    w.press("timeline", 1)
    w.reach(end)
    w.rewrite(ARM.replace("[30, -60]", "[60, -40]"))
    w.reach(widths(60, -40))
    assert w.connection.state == "following"
    assert_safe(board)


def test_after_a_jump_the_pen_lifts_before_the_arm_crosses(window, board):
    w = window("steps = [{ joints = [50, -60] }, { pen = 'down' }]" + ARM)
    w.start()
    w.reach(widths(50, -60, pen=45))
    since = len(board.pulses[9])
    w.key("r")
    w.key("space")
    w.reach(widths(30, -60))
    pulses = list(zip(board.pulses[9], board.pulses[6], strict=False))[since:]
    assert {pen for (before, _), (joint, pen) in pairwise(pulses) if abs(joint - before) > 1} == {1472}


@pytest.mark.parametrize(("key", "mod"), [("escape", 0), ("c", pygame.KMOD_CTRL)])
def test_a_stop_holds_until_resume_and_going_limp_is_apart(window, board, key, mod):
    w = window()
    w.start()
    w.go(120, -60)
    w.until(lambda: len(set(board.pulses[9])) > 2)
    w.key(key, mod=mod)
    w.go(70, -50)
    held = w.more_pulses(30)[1:]
    assert len(set(held)) == 1 and held[0] < widths(110, 0)[0] and board.attached == set(PINS)
    w.press("Resume")
    w.reach(widths(70, -50))
    w.press("Go limp")
    assert_safe(board)
    assert not board.attached and "limp" in w.status


def test_with_the_drawn_motors_off_the_real_arm_holds(window, board):
    w = window()
    w.start()
    w.key("m")
    w.wait(0.3)
    assert set(w.more_pulses(10)) == {1317} and w.sim.joints[0] < 0


@pytest.mark.parametrize("change", ["arm", "pins"])
def test_another_arm_disconnects_and_the_servos_hold(window, board, change):
    w = window()
    w.start()
    w.key("4") if change == "arm" else w.rewrite(ARM.replace("pin = 9", "pin = 10"))
    board.drain()
    assert w.connection.state == "off" and "Disconnected, because" in w.status
    assert board.attached == set(PINS) and set(board.pulses[9]) == {1317}


def test_a_scene_with_a_bad_step_is_not_played_at_first_or_after_a_reload(window, board):
    bad = "steps = [{ joints = [60, -60] }, { move_to = [1, 0] }]" + ARM
    w = window(bad)
    w.press("Connect")
    assert "step 2" in w.status and board.received == b""
    w = window()
    w.start()
    w.rewrite(bad)
    w.more_pulses(20)
    assert (
        w.connection.state == "stopped"
        and "step 2" in w.connection.problem
        and set(board.pulses[9]) == {1317}
    )


def test_the_window_goes_on_after_a_pulled_cable(window, board):
    w = window()
    w.start()
    board.unplug()
    w.until(lambda: w.connection.state == "off")
    assert "Check the cable" in w.status
    w.go(60, -40)
    w.settle()
    assert np.degrees(w.sim.joints) == approx([60, -40], abs=1)


def test_a_stuck_port_holds_up_no_frame(window, board, monkeypatch):
    w, stuck, free = window(), [], []
    w.start()
    monkeypatch.setattr(
        w.connection.follower.arm.board, "send", lambda _: (stuck.append(1), eventually(lambda: free))
    )
    w.until(lambda: stuck)
    w.go(60, -40)
    w.wait(0.5)
    w.key("escape")
    assert w.connection.state == "stopped" and stuck == [1]
    free.append(1)


def test_two_matches_calibrate_a_servo_that_was_fitted_the_other_way_round(window, board):
    def truth(degrees):
        return 1500 - 10 * (degrees - 40)

    w = window()
    w.start()
    for degrees in (30, 60):
        w.go(degrees, -60)
        w.rest()
        w.enter("Pulse (µs) field", str(truth(degrees) - 5))
        w.press("+5 µs")
        w.rest()
        assert board.last(9) == [truth(degrees)]
        w.press("It matches")
    assert "calibrated from 2 poses" in w.status
    assert w.more_pulses(10) == approx([truth(60)] * 10, abs=1)
    w.go(10, -60)
    w.rest()
    assert board.last(9) == approx([truth(10)], abs=1)
    w.key("s", mod=pygame.KMOD_CTRL)
    servo = tomllib.loads(w.path.read_text())["arm"]["links"][0]["servo"]
    assert (servo["direction"], servo["pin"]) == (-1, 9)
    assert np.interp(servo["zero"] - 80, *np.transpose(servo["pulses"])) == approx(truth(80), abs=0.5)
    assert_safe(board)


def test_only_a_usb_port_is_guessed_and_a_chosen_one_stays(monkeypatch):
    plugged = [Port("COM1", "Built in", usb=False)]
    monkeypatch.setattr("armsim.window.real_arm.connection.list_ports", plugged.copy)
    w = Driver(size=(900, 600))
    w.press("Drive")
    w.press("Connect")
    assert "No port is chosen" in w.status
    for name in ("COM3", "COM4"):
        plugged[:-1] = [Port(name, "Arduino Uno", usb=True)]
        w.press("Look again")
        assert w.bench.connection.ports and w.bench.connection.port == name
    w.press("COM1")
    w.press("Look again")
    assert w.bench.connection.ports and w.bench.connection.port == "COM1"


def test_typed_pins_wire_a_bare_arm(window, board):
    w = window("arm.links = [0.1, 0.1]\narm.start = [30, -60]")
    w.press("Connect")
    assert "no servo for link 1, 2" in w.status
    for field, text in (("Joint 1", "nine"), ("Joint 1", "9"), ("Joint 2", "10"), ("Jaws", "5")):
        w.enter(f"pin: {field}", text)
        assert ("is not a pin" in w.status) == (text == "nine")
    w.start()
    assert board.last(9, 10, 5) == [1472] * 3


def test_eight_tabs_fit_the_smallest_window(monkeypatch):
    for name in ("World", "Motors")[: 8 - len(panel.TABS)]:
        monkeypatch.setitem(panel.TABS, name, panel.TABS["Build"])
    w = Driver(size=(900, 600))
    canvas = w.app.widgets.canvas
    cells = [next(hit.rect for hit in w.app.widgets.hits if hit.name == name) for name in panel.TABS]
    size, _ = panel._tab_cells(canvas, cells[0].unionall(cells))
    assert all(
        cell.width >= canvas.measure(name, size, True) + 2
        for name, cell in zip(panel.TABS, cells, strict=True)
    )
    assert len(cells) >= 8 and cells[-1].right <= 900


@pytest.mark.parametrize("text", ["def control(state): return 0, 0", "def ik(x, y): return 1, -1"])
def test_a_real_arm_follows_no_code_that_the_checks_have_not_seen(window, board, tmp_path, text):
    w, mine = window(f"{STEPS}\n{ARM}"), tmp_path / "mine.py"
    mine.write_text("def fk(q): return 0, 0")
    w.session.code = LiveCode(mine)
    w.start()
    mine.write_text(text)
    w.until(lambda: w.connection.state == "stopped")
    assert "A real arm cannot" in w.status
    w.connection.resume()
    w.wait(0.05)
    assert w.connection.state == "stopped"
    w.connection.connect()
    assert w.connection.state == "off" and "A real arm cannot" in w.status
