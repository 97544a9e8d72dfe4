import math
from itertools import combinations

import numpy as np
import pygame
import pytest

from armsim.render.canvas import Canvas
from armsim.window.views.panel import TABS
from tests.window.driver import Driver, planar_tip


@pytest.mark.slow
@pytest.mark.parametrize("size", [(900, 600), (1920, 1080)])
@pytest.mark.parametrize("scene", ["lesson-3-windup", "pick-and-place", "mearm-kit"])
def test_no_text_overlaps_or_leaves_the_window(scene, size, monkeypatch):
    window, texts, draw_text = Driver(scene, size), [], Canvas.text

    def noting(canvas, text, *arguments, **options):
        rect = draw_text(canvas, text, *arguments, **options)
        clip = canvas.surface.get_clip()
        if text and rect.colliderect(clip):
            assert clip.left <= rect.left <= rect.right <= clip.right, text
            texts.append((text, rect.inflate(0, -rect.height // 4).clip(clip)))
        return rect

    window.wait(5.5)
    window.bench.ui.plots = window.bench.ui.shown.frames = True
    window.draw()
    monkeypatch.setattr(Canvas, "text", noting)
    for tab in TABS:
        texts.clear()
        window.bench.ui.tab = tab
        window.draw()
        assert len(texts) > 30
        assert [(a, b) for (a, here), (b, there) in combinations(texts, 2) if here.colliderect(there)] == []


def test_a_typed_target_and_a_typed_angle_are_reached():
    window = Driver("2,1")
    for name, text in (("target y", "1"), ("target x", "-2,0")):
        window.press(name)
        window.type(text)
    window.settle()
    assert planar_tip([2, 1], window.sim.joints) == pytest.approx((-2, 1), abs=1e-3)
    window.press("angle 2")
    window.type("30")
    window.settle()
    assert math.degrees(window.sim.joints[1]) == pytest.approx(30, abs=0.01)


@pytest.mark.parametrize("text", ["abc", "nan", "-3", ""])
def test_a_bad_gain_is_refused_in_words(text):
    window = Driver("lesson-1-sag")
    window.press("Kp field")
    window.type(text)
    assert "Type a number" in window.status
    assert window.session.scene.gains[0].kp == 10


def test_more_kp_shrinks_the_sag_as_statics_says():
    window = Driver("lesson-1-sag")
    window.press("Kp field")
    window.type("50")
    window.wait(5)
    sag = -window.sim.joints[0]
    assert 50 * sag == pytest.approx(1 * 9.81 * 0.25 * math.cos(sag), rel=1e-3)


def test_a_slider_changes_the_gain_and_restore_undoes_it():
    window = Driver("lesson-2-ringing")
    window.press("Kd slider", share=0.7)
    assert window.sim.loop.pids[0].gains.kd > 1
    window.press("Kd slider", share=0)
    assert window.sim.loop.pids[0].gains.kd == 0
    window.press("Restore")
    assert window.sim.loop.pids[0].gains == (10, 0, 0.2)


def test_a_step_test_repeats_the_move_with_the_last_curve_as_a_ghost():
    window = Driver("lesson-2-ringing")
    window.press("Step test")
    window.wait(3)
    window.press("Kd field")
    window.type("2.1")
    window.press("Step test")
    window.wait(3)
    old, new = (
        np.degrees(h.between(0, 3, 0, 600)[1].angles) for h in (window.session.ghost, window.session.history)
    )
    assert old[0] == new[0] == pytest.approx(20)
    assert old.max() > 100
    assert new.max() < 70.1


def test_auto_tune_runs_between_frames_and_applies_its_gains(monkeypatch):
    monkeypatch.setattr("armsim.analysis.tuning.BUDGET", 20_000)
    window = Driver("lesson-2-ringing")
    window.key("space")
    window.press("Auto-tune")
    frames = 0
    while window.bench.tuner.search:
        window.wait(0.05)
        frames += 1
    assert frames > 3
    assert window.sim.loop.pids[0].gains.kd > 1


def test_the_switches_reach_the_simulation():
    window = Driver()
    window.press("Tune")
    for name in ("model", "step"):
        window.press(name)
    window.press("Payload (kg) field")
    window.type("1.5")
    window.key("r")
    assert (window.sim.loop.feedforward, window.sim.profile, window.sim.loop.body.payload) == (
        "model",
        "step",
        1.5,
    )


def test_the_workspace_follows_lengths_and_limits():
    window = Driver("2,1")
    window.press("Build")
    for name, text in (("L2 (m) field", "0.5"), ("low limit 1", "0"), ("high limit 1", "90")):
        window.press(name)
        window.type(text)

    def shaded(point):
        return window.surface.get_at(window.pixel(point))[:3] == window.bench.ui.theme.region

    assert shaded((1.62, 1.62))
    assert not shaded((1.93, 1.93))
    assert not shaded((-1.1, 1.7))
    window.press("low limit 1")
    window.type("120")
    assert "above the high one" in window.status


def test_a_paused_plot_shows_values_under_the_pointer(monkeypatch):
    window, texts, draw_text = Driver("lesson-2-ringing"), [], Canvas.text
    window.wait(5)
    window.key("space")
    monkeypatch.setattr(
        Canvas, "text", lambda canvas, text, *a, **k: texts.append(text) or draw_text(canvas, text, *a, **k)
    )
    window.post(pygame.MOUSEMOTION, pos=(150, 650))
    window.draw()
    assert "setpoint 70" in texts


def test_gains_that_were_set_outlast_a_change_of_length():
    window = Driver("lesson-1-sag")
    for name, text in (("Kp field", "50"), ("Build", None), ("L1 (m) field", "0.6")):
        window.press(name)
        if text:
            window.type(text)
    assert (window.sim.arm.reach, window.sim.loop.pids[0].gains.kp) == (0.6, 50)


def test_a_change_of_length_that_breaks_a_step_says_so():
    window = Driver("plotter")
    window.press("Build")
    window.press("L1 (mm) field")
    window.type("40")
    window.wait(1)
    assert "step 2 fails" in window.status


@pytest.mark.parametrize("key", "1234")
def test_the_default_gains_hold_the_heaviest_payload_of_the_slider(key):
    window = Driver()
    window.key(key)
    window.press("Tune")
    window.press("Payload (kg) slider", share=1)
    window.press("Step test")
    window.settle()
    assert window.sim.loop.body.payload > 0
    assert window.sim.last_report.ok


def test_the_first_step_test_has_the_scenes_own_gains_as_its_ghost():
    window = Driver("lesson-2-ringing")
    window.press("Kd slider", share=0.7)
    window.press("Step test")
    assert np.degrees(window.session.ghost.between(0, 3, 0, 600)[1].angles).max() > 100
