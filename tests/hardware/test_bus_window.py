"""The window, with an arm of bus servos."""

import tomllib

import numpy as np
import pygame
import pytest
from pytest import approx

from armsim.window.real_arm import connection
from armsim.window.views.panel import TABS
from tests.hardware.arms import BUS_ARM
from tests.hardware.fake_bus import PER_DEGREE
from tests.hardware.test_window import Bench
from tests.window.driver import planar_tip

NEAR = BUS_ARM.replace("[30, -60]", "[15, -50]")


class BusBench(Bench):
    def start(self):
        self.connect()
        self.press("Start")

    def reach(self, *degrees):
        self.until(
            lambda: self.board.degrees[:2] == approx(degrees, abs=0.1) and self.connection.follower.in_step
        )

    def pose_by_hand(self, *degrees):
        self.board[1].degrees, self.board[2].degrees = degrees
        self.until(lambda: np.degrees(self.session.real_pose or (0, 0)) == approx(degrees, abs=0.1))

    def saved(self):
        self.key("s", mod=pygame.KMOD_CTRL)
        return tomllib.loads(self.path.read_text())


@pytest.fixture
def window(bus, tmp_path, monkeypatch):
    monkeypatch.setattr("armsim.hardware.real_arm.PERIOD", 0.001)
    monkeypatch.setattr(connection, "list_ports", list)
    opened = []

    def call(scene=NEAR):
        (tmp_path / "s.toml").write_text(scene)
        opened.append(BusBench(tmp_path / "s.toml", bus))
        return opened[-1]

    yield call
    for bench in opened:
        bench.connection.disconnect()


def fastest(goals):
    """In degrees a second. Whole steps can add one to each."""
    return (np.abs(np.diff(goals)).max() - 1) / PER_DEGREE * 50


def test_a_bare_arm_starts_slowly_from_where_it_is_and_then_follows_clicks(window, bus):
    w = window("arm.links = [0.1, 0.1]\narm.start = [15, -50]")
    w.press("Bus servos")
    w.connect()
    w.pose_by_hand(25, -30)
    w.draw()
    tip = w.pixel(planar_tip([0.1, 0.1], np.radians([25, -30])))
    assert not bus.writes and w.count(w.bench.ui.theme.real, pygame.Rect(tip, (1, 1))) == 1
    w.press("Start")
    w.reach(15, -50)
    assert bus[1].goals[0] == round(bus[1].steps(25)) and fastest(bus[2].goals) <= 30
    w.click((0.1, 0.15))
    w.until(lambda: planar_tip([0.1, 0.1], np.radians(bus.degrees[:2])) == approx((0.1, 0.15), abs=3e-3))
    _, angles, _ = np.degrees(w.session.real_history.between(0, 1e9, 0))
    assert angles[0] == approx(15, abs=1) and angles.max() > 30
    w.key("g")
    assert w.count(w.bench.ui.theme.real, pygame.Rect(0, 440, 190, 120)) > 10
    w.settle()
    before = np.degrees(w.session.goal[0])
    w.key("left", hold=0.3)
    w.until(lambda: abs(bus[1].degrees - before) > 3)
    assert w.saved()["arm"] == {"links": [0.1, 0.1], "start": [15, -50], "board": "feetech"}


def test_the_servos_own_motors_and_ranges_are_played_and_never_saved(window, bus):
    def limits():
        return np.degrees(w.session.arm.limits.ranges[0])

    w, stored = window("steps = [{ joints = [25, -40] }]" + NEAR), np.array([-1250, 1250]) / PER_DEGREE
    w.start()
    w.reach(25, -40)
    assert limits() == approx(stored) and w.session.scene.specs[0].motor.p_gain == 16
    for tab in TABS:
        w.press(tab)
    assert not w.bench.files.document.unsaved
    w.rewrite(NEAR.replace("[15,", "[20,"))
    w.reach(20, -50)
    assert limits() == approx(stored)
    w.press("Drive")
    w.press("+1°")
    w.press("Disconnect")
    w.key("z", mod=pygame.KMOD_CTRL)
    assert limits() == approx([-120, 120]) and w.session.scene.specs[0].motor is None
    assert all(bus.holding) and w.session.real_pose is None


def test_a_pose_by_hand_is_a_step_and_taking_hold_does_not_jump(window, bus):
    w = window()
    w.start()
    w.reach(15, -50)
    w.press("Go limp")
    w.until(lambda: not any(bus.holding))
    sent = len(bus[1].goals)
    w.pose_by_hand(60, 20)
    w.press("Record pose")
    w.key("escape")
    w.pose_by_hand(70, 25)
    w.key("return")
    w.pose_by_hand(50, 25)
    assert len(bus[1].goals) == sent and not any(bus.holding)
    w.press("Take hold")
    w.reach(70, 25)
    assert bus[1].goals[sent] == round(bus[1].steps(50)) and fastest(bus[1].goals[sent:]) <= 30
    assert np.array([step["joints"] for step in w.saved()["steps"]]) == approx(
        np.array([[60, 20], [70, 25]]), abs=0.06
    )


def test_a_pose_that_the_scene_forbids_is_not_recorded(window, bus):
    w = window("world.obstacles = [{ circle = [0, 0.18], radius = 0.01 }]" + NEAR)
    w.connect()
    w.press("Go limp")
    w.pose_by_hand(90, 0)
    w.press("Record pose")
    assert "not recorded" in w.status and not w.session.scene.steps


def test_a_trim_turns_the_servo_slowly_and_is_saved(window, bus):
    w = window()
    w.start()
    w.reach(15, -50)
    w.press("Joint 2")
    w.enter("trim", "12")
    w.press("−1°")
    w.reach(15, -39)
    w.until(lambda: np.degrees(w.session.real_pose) == approx([15, -50], abs=0.1))
    assert fastest(bus[2].goals) <= 30 and w.saved()["arm"]["links"][1]["servo"] == {"trim": 11}


def test_esc_holds_and_a_stall_is_named_and_the_faulty_arm_can_go_limp(window, bus):
    w = window()
    w.start()
    w.reach(15, -50)
    w.key("escape")
    w.go(60, -50)
    sent = len(bus[1].goals)
    w.until(lambda: len(bus[1].goals) > sent + 30)
    assert bus[1].degrees == approx(15, abs=0.1)
    bus[1].stops[1] = bus[1].steps(20)
    w.press("Resume")
    w.until(lambda: w.connection.state == "off")
    bus.drain()
    assert "joint 1, id 1: it has stalled" in w.status and abs(bus[1].push) < 0.1 and all(bus.holding)
    bus[1].errors = 0x20
    w.press("Go limp")
    assert not any(bus.holding) and "limp" in w.status


def test_a_bad_step_is_found_by_the_stored_range_and_nothing_is_sent(window, bus):
    w = window("steps = [{ joints = [115, -50] }]" + NEAR)
    w.press("Connect")
    w.until(lambda: w.connection.state == "off")
    assert "step 1" in w.status and not bus.writes


def test_a_caution_is_shown_for_a_while_though_nobody_is_asked(window, bus, monkeypatch):
    bus[2].store(3, 2825)
    w = window()
    w.connection.connect(asks=False)
    w.until(lambda: "no STS3215" in w.status)
    w.wait(0.5)
    assert "Starting in" in w.status and not bus.writes
    monkeypatch.setattr(connection, "_READING_TIME", 0.01)
    w.connection.connect(asks=False)
    w.reach(15, -50)


def test_ids_are_typed_and_no_word_is_of_pins(window, bus):
    w = window()
    w.enter("id: Joint 1", "2")
    w.press("Connect")
    assert "both on id 2" in w.status
    w.enter("id: Joint 2", "1")
    for act in (w.draw, w.connect, lambda: w.press("Start")):
        act()
        w.draw()
        words = " ".join(f"{hit.name} {hit.hint}" for hit in w.app.widgets.hits).lower()
        assert "pulse" not in words and " pin" not in words
    w.reach(-50, 15)
