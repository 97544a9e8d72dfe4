import math

import pygame
import pytest

from tests.window.driver import Driver


def turned(window, start):
    window.settle()
    return [math.degrees(now - then) for now, then in zip(window.sim.joints, start, strict=True)]


def test_left_jogs_the_selected_joint_anticlockwise_and_shift_is_fine():
    window = Driver()
    start = window.sim.joints
    window.key("down")
    window.key("left", hold=1)
    assert turned(window, start) == pytest.approx([0, 45, 0], abs=1)
    start = window.sim.joints
    window.key("up")
    window.key("right", hold=1, mod=pygame.KMOD_SHIFT)
    assert turned(window, start) == pytest.approx([-4.5, 0, 0], abs=0.1)


def test_a_jog_takes_over_from_playback_and_stops_at_the_limit():
    window = Driver("pick-and-place")
    window.key("left", hold=2.5)
    window.settle()
    assert not window.sim.playing
    assert math.degrees(window.sim.joints[0]) == pytest.approx(180, abs=0.01)
    assert "limit" in window.status


def test_tab_jogs_the_tip_to_the_rim_and_back():
    window = Driver()
    x, y = window.sim.tip
    window.key("tab")
    window.key("down", hold=0.4)
    window.settle()
    assert window.sim.tip[0] == pytest.approx(x, abs=1e-3)
    assert y - window.sim.tip[1] == pytest.approx(0.35, abs=0.03)
    window.key("right", hold=3)
    window.settle()
    assert math.hypot(*window.sim.tip) == pytest.approx(3.5, abs=1e-3)
    window.key("left", hold=1)
    window.settle()
    assert math.hypot(*window.sim.tip) < 2.8


def test_page_up_raises_the_mearm():
    window = Driver()
    window.key("4")
    x, y, z = window.sim.tip
    window.key("tab")
    window.key("page up", hold=0.6)
    window.settle()
    assert window.sim.tip == pytest.approx((x, y, z + 0.03), abs=0.002)


def test_e_flips_the_elbow_and_keeps_the_tip():
    window = Driver()
    tip, bend = window.sim.tip, window.sim.joints[1]
    window.key("e")
    window.settle()
    assert math.sin(window.sim.joints[1]) == pytest.approx(-math.sin(bend), abs=1e-3)
    assert window.sim.tip == pytest.approx(tip, abs=2e-3)


def test_e_says_why_when_the_limits_allow_one_elbow():
    window = Driver()
    window.key("4")
    window.key("e")
    assert "servo" in window.status
    assert not window.sim.busy


def test_t_shows_traces_and_c_clears_them():
    window = Driver()
    window.click((-2, 1))
    window.settle()

    def picture():
        window.draw()
        return pygame.surfarray.array3d(
            window.surface.subsurface(window.bench.viewport.scene_view.views[0].camera.rect)
        )

    without = picture()
    window.key("t")
    assert (picture() != without).any(axis=-1).sum() > 1000
    window.key("c")
    assert (picture() == without).all()


def test_pause_step_speed_and_reset():
    window = Driver("two-link")
    window.key("space")
    window.wait(1)
    assert window.sim.time == 0
    window.key(".")
    assert window.sim.time == 0.01
    window.key("]")
    window.key("space")
    window.wait(1)
    assert window.sim.time == pytest.approx(2.01)
    window.key("r")
    assert window.sim.time == 0
    assert window.sim.joints == pytest.approx((math.radians(25), math.radians(60)))


def test_digits_go_by_their_place_on_the_keyboard():
    window = Driver()
    window.post(pygame.KEYDOWN, key=ord("é"), scancode=pygame.KSCAN_2, mod=0)
    assert window.sim.arm.joint_count == 2


def test_m_lets_the_arm_fall_and_then_brings_it_back():
    window = Driver()
    tip = window.sim.tip
    window.key("m")
    window.wait(1)
    assert window.sim.tip[1] < tip[1] - 1
    window.key("m")
    window.settle()
    assert window.sim.tip == pytest.approx(tip, abs=2e-3)


def test_help_opens_and_closes_and_ctrl_q_quits():
    window = Driver()
    window.key("f1")
    assert window.bench.ui.dialog == "help"
    window.key("escape")
    assert window.bench.ui.dialog is None
    window.key("q", mod=pygame.KMOD_CTRL)
    assert not window.bench.ui.running


def test_a_screenshot_never_replaces_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    window = Driver(size=(900, 600))
    window.key("s")
    window.key("f12")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["armsim-2.png", "armsim.png"]
    assert pygame.image.load(tmp_path / "armsim.png").get_size() == (900, 600)


def test_letters_go_by_their_place_on_a_russian_layout(tmp_path):
    window = Driver()
    window.post(pygame.KEYDOWN, key=ord("ы"), scancode=pygame.KSCAN_S, mod=0)
    window.draw()
    assert (tmp_path / "armsim.png").exists()
    window.post(pygame.KEYDOWN, key=ord("ы"), scancode=pygame.KSCAN_S, mod=pygame.KMOD_LCTRL)
    window.draw()
    window.type("рука")
    assert (tmp_path / "рука.toml").exists()
    window.post(pygame.KEYDOWN, key=ord("й"), scancode=pygame.KSCAN_Q, mod=pygame.KMOD_LCTRL)
    assert not window.bench.ui.running


def test_a_latin_layout_keeps_its_own_letters():
    window = Driver()
    window.post(pygame.KEYDOWN, key=pygame.K_a, scancode=pygame.KSCAN_Q, mod=pygame.KMOD_LCTRL)  # AZERTY
    assert window.bench.ui.running


def test_held_keys_repeat_only_in_a_field():
    window = Driver()
    window.press("Build")
    window.press("L1 (m) field")
    assert pygame.key.get_repeat()[1] > 0
    window.key("escape")
    assert pygame.key.get_repeat() == (0, 0)
