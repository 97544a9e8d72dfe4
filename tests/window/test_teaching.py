import numpy as np
import pygame
import pytest

import armsim
from tests.window.driver import Driver

CTRL = pygame.KMOD_CTRL


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
    assert window.bench.running
    window.press("Save")
    window.type("taught é")
    assert not window.bench.running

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
    assert "does not exist" in window.bench.dialog.problem
    assert window.bench.running
    assert window.bench.document.unsaved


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
