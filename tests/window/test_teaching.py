from pathlib import Path

import numpy as np
import pygame
import pytest

import armsim
from tests.window.driver import Driver

CTRL = pygame.KMOD_CTRL


@pytest.mark.parametrize(
    ("key", "view", "points"),
    [("3", 0, [(-2, 1), (4.5, 0), (1, -1)]), ("4", 1, [(0.1, 0.1), (-0.1, 0.08), (0, 0.17)])],
)
def test_a_taught_scene_survives_save_quit_and_replay(key, view, points):
    window, poses = Driver(), []
    window.key(key)
    window.key("k")
    actions = [*(lambda p=p: window.click(p, view) for p in points), lambda: window.key("left", hold=0.3)]
    for act in actions:
        act()
        window.settle()
        poses.append(window.sim.joints)
    window.click(points[0], view)
    window.key("z", mod=CTRL)
    window.settle()
    window.key("q", mod=CTRL)
    assert window.bench.ui.running
    window.press("Save")
    window.type("taught é")
    assert not window.bench.ui.running

    result = armsim.run(armsim.load_scene("taught é.toml"), rate=1000)
    assert result.ok
    ends = [result.joints[round(1000 * (step.start + step.duration))] for step in result.steps]
    assert np.exp(1j * np.array(ends)) == pytest.approx(np.exp(1j * np.array(poses)), abs=5e-4)


def test_saved_gains_are_the_tuned_ones():
    window = Driver("lesson-1-sag")
    window.press("Ki field")
    window.type("12.5")
    window.key("s", mod=CTRL)
    window.key("return")
    assert armsim.load_scene("my-scene.toml").gains[0] == (10, 12.5, 0)


def test_saving_asks_before_it_replaces_a_file(tmp_path):
    (tmp_path / "old.toml").write_text("precious")
    window = Driver()
    for reply in ("Cancel", "Replace"):
        window.key("s", mod=CTRL)
        window.type("old.toml")
        assert (tmp_path / "old.toml").read_text() == "precious"
        window.press(reply)
    assert armsim.load_scene("old.toml").arm.reach == 3.5


def test_a_failed_save_keeps_the_window_and_the_steps():
    window = Driver()
    window.key("k")
    window.click((-2, 1))
    window.post(pygame.QUIT)
    window.press("Save")
    window.type("nowhere/scene.toml")
    assert "does not exist" in window.bench.ui.dialog.problem
    assert window.bench.ui.running
    assert window.bench.files.document.unsaved


def test_another_arm_asks_about_unsaved_steps():
    window = Driver()
    window.key("k")
    window.click((-2, 1))
    window.key("1")
    window.press("Cancel")
    assert len(window.session.scene.steps) == 1
    window.key("1")
    window.press("Discard")
    assert window.sim.arm.joint_count == 1


def test_lines_and_a_payload_are_taught_as_steps():
    window = Driver("2,1")
    window.key("k")
    window.click((2, 1))
    window.settle()
    window.key("p")
    window.click((2, -1))
    window.settle()
    window.press("Tune")
    for share in (0.5, 1):
        window.press("Payload (kg) slider", share)
    window.key("p")
    window.click((-2, 1))
    scene = window.session.scene
    assert [step.kind for step in scene.steps] == ["move_to", "pen", "line_to", "payload", "pen", "move_to"]
    assert scene.payload == 0 < scene.steps[3].mass
    assert armsim.run(scene).ok


def recording_with_the_pen_down(scene="2,1", start=(2, 1)):
    window = Driver(scene)
    window.key("k")
    window.click(start)
    window.settle()
    window.key("p")
    return window


def gap(points, trail):
    """How far the trail stays from the worst served of the points."""
    return np.linalg.norm(np.array(points)[:, None] - trail, axis=-1).min(axis=1).max()


@pytest.mark.parametrize("scene", ["2,1", "2,1,0.5"])
def test_a_drag_with_the_pen_down_keeps_the_whole_stroke(scene):
    window = recording_with_the_pen_down(scene)
    wave = [(2 + 0.3 * np.sin(5 * (y - 1)), y) for y in np.linspace(1, -1, 40)]
    window.drag([window.pixel(point) for point in wave])
    window.settle()
    assert window.sim.tip == pytest.approx(wave[-1], abs=0.02)
    window.bench.files.document.save(Path("wave.toml"))
    assert gap(wave, armsim.run("wave.toml").tip) < 0.03


def test_clicks_made_while_the_pen_moves_wait_their_turn():
    window, corners, trail = recording_with_the_pen_down(), [(2, 0), (1.2, 0), (1.2, 1)], []
    for corner in corners:
        window.click(corner)
    window.key("p")
    window.click((0, 2))
    while window.sim.busy:
        window.wait(0.02, frame=0.02)
        trail += [window.sim.tip] * window.sim.pen_down
    assert gap(corners, trail) < 0.02
    assert window.sim.tip == pytest.approx((0, 2), abs=0.02)
    kinds = [step.kind for step in window.session.scene.steps]
    assert kinds == ["move_to", "pen", "line_to", "line_to", "line_to", "pen", "move_to"]


@pytest.mark.parametrize("size", [(900, 600), (1280, 800)])
def test_the_first_recorded_step_leaves_the_view_as_it_is(size):
    window = Driver(size=size)
    window.key("k")
    before = [window.pixel(point) for point in ((-2, 1), (3, -1))]
    window.click((-2, 1))
    assert len(window.session.scene.steps) == 1
    assert [window.pixel(point) for point in ((-2, 1), (3, -1))] == before


def test_a_drawing_that_does_not_fit_is_shown_with_its_bad_stretch_marked():
    Path("bar.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0H9"/></svg>')
    Path("s.toml").write_text('[arm]\nlinks = [2, 1]\n[[steps]]\ndraw = "bar.svg"\nbox = [-2.5, -1, 2.5, 0]')
    window, blank = Driver("s.toml"), Driver("2,1")
    window.wait(0.1)
    good, bad = (pygame.Rect(window.pixel((x, -0.5)), (1, 1)).inflate(10, 10) for x in (-1.7, -0.3))
    assert window.count(window.bench.ui.theme.warning, bad) and not window.count(
        window.bench.ui.theme.warning, good
    )
    region = window.bench.ui.theme.region
    assert window.count(region, good) < blank.count(region, good)


def test_undo_while_lines_are_queued_leaves_the_arm_where_the_steps_end():
    window = recording_with_the_pen_down()
    for corner in [(2, 0), (1.2, 0)]:
        window.click(corner)
    window.key("z", mod=CTRL)
    window.settle()
    assert window.sim.tip == pytest.approx((2, 0), abs=0.02) and window.sim.pen_down


def test_a_pen_that_was_down_before_recording_began_is_down_in_the_replay():
    window = Driver("2,1")
    window.key("p")
    window.key("k")
    window.click((2, 1))
    assert [step.kind for step in window.session.scene.steps] == ["pen", "line_to"]


def test_a_jog_while_lines_are_queued_does_not_cut_them_short():
    window = recording_with_the_pen_down()
    for corner in [(2, 0), (1.2, 0)]:
        window.click(corner)
    window.key("left", hold=0.1)
    window.settle()
    assert window.sim.tip == pytest.approx((1.2, 0), abs=0.02)
