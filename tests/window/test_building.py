"""Building an arm and editing its steps, with no text editor."""

import csv
import time
import tomllib
from pathlib import Path

import numpy as np
import pygame
import pytest
from pytest import approx

import armsim
from armsim.formats.toml.reader import build_scene
from armsim.formats.toml.reshaping import in_unit
from armsim.formats.toml.source import read_source
from tests.window.driver import Driver, planar_tip

CTRL = pygame.KMOD_CTRL
STEPS = "arm.links = [2, 1]\nsteps = [{ joints = [10, 20] }, { wait = 1 }, { move_to = [1, 2] }]"


def opened(text, tab):
    Path("s.toml").write_text(text)
    window = Driver("s.toml")
    window.press(tab)
    return window


def fill(window, name, text):
    window.press(name)
    window.type(text)


def saved(window):
    window.key("s", mod=CTRL)
    return tomllib.loads(Path("s.toml").read_text())


def test_gains_are_shown_edited_and_saved_in_the_users_units():
    link = 'length = 0.6\nmotor = { name = "neo", gear = 150 }\npid = { kp = 36, output = "V" }'
    window = opened(f"[[arm.links]]\n{link}", "Tune")
    fill(window, "I limit field", "3")
    fill(window, "Kd field", "2")
    assert saved(window)["arm"]["links"][0]["pid"] == {"kp": 36, "kd": 2, "output": "V", "integral_limit": 3}
    window.press("output duty")
    window.press("per turn")
    duty = {"kp": 6 * np.pi, "kd": np.pi / 3, "output": "duty", "per": "turn", "integral_limit": 0.25}
    assert saved(window)["arm"]["links"][0]["pid"] == approx(duty, abs=1e-4)
    running, volt = window.sim.loop.pids[0], 2.6 * 150 / 12
    assert (*running.gains, running.integral_limit) == approx((36 * volt, 0, 2 * volt, 3 * volt), rel=1e-5)
    fill(window, "Speed field", "20")
    pid = saved(window)["arm"]["links"][0]["pid"]
    assert (pid["output"], pid["per"], pid["integral_limit"]) == ("duty", "turn", 0.25)
    assert pid["kp"] != approx(duty["kp"], rel=0.01)
    window.press("Restore")
    assert window.sim.loop.pids[0].integral_limit == np.inf
    assert saved(window)["arm"]["links"][0]["pid"] == {"kp": 36, "ki": 0, "kd": 0, "output": "V"}


def test_another_unit_keeps_the_arms_size():
    window = opened(STEPS, "Build")
    window.press("mm")
    table = saved(window)
    assert (table["units"], table["arm"]["links"]) == ("mm", [2000, 1000])
    assert table["steps"] == [{"joints": [10, 20]}, {"wait": 1}, {"move_to": [1000, 2000]}]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scara", "mearm-kit", "threading", "plotter", "lesson-6-elbow"])
def test_every_length_follows_the_unit(name):
    source = read_source(name)
    before = build_scene(source)
    after = build_scene(source._replace(table=in_unit(source.table, before, "in")))
    first, second = armsim.run(before), armsim.run(after)
    assert second.ok and second.tip[-1] == approx(first.tip[-1], abs=2e-3)
    assert second.duration == approx(first.duration, rel=0.05)


def test_links_come_and_go_and_the_steps_keep_up():
    window = opened(STEPS, "Build")
    window.press("Add link")
    assert saved(window)["steps"][0] == {"joints": [10, 20, 0]}
    window.press("Joint 1")
    window.press("Remove link")
    table = saved(window)
    assert (table["arm"]["links"], table["steps"][0]) == ([1, 0.75], {"joints": [20, 0]})


def test_a_value_is_written_only_while_it_is_set():
    window = opened(STEPS, "Build")
    assert "restore mass" not in [hit.name for hit in window.app.widgets.hits]
    fill(window, "mass", "3")
    fill(window, "centre", "0.5")
    assert saved(window)["arm"]["links"][0] == {"length": 2, "mass": 3, "centre": 0.5}
    assert window.sim.loop.body.torques(np.zeros(2))[0] == approx(9.81 * (3 * 0.5 + 0.5 * 2.5))
    window.press("restore mass")
    window.press("restore centre")
    assert saved(window)["arm"]["links"] == [2, 1]


def test_a_motor_is_chosen_from_the_catalogue_and_a_gripper_fitted():
    window = opened("units = 'mm'\narm.links = [100, 80]", "Build")
    for name in ("Motor", "mg996r", "gripper on"):
        window.press(name)
    assert saved(window)["arm"] == {"links": [{"length": 100, "motor": "mg996r"}, 80], "jaws": {}}
    assert window.sim.loop.body.max_torques[0] == 1.08


def test_steps_are_edited_inserted_reordered_deleted_and_cleared():
    window = opened(STEPS, "Steps")
    window.press("step 1")
    fill(window, "step joints", "30 -40")
    for name in ("Down", "Insert", "say"):
        window.press(name)
    fill(window, "step say", 'a "b"')
    window.press("step 1")
    window.key("delete")
    edited = [{"joints": [30, -40]}, {"say": 'a "b"'}, {"move_to": [1, 2]}]
    assert saved(window)["steps"] == edited
    window.press("Clear")
    assert "steps" not in saved(window)
    window.press("Undo")
    assert saved(window)["steps"] == edited
    window.press("Redo")
    assert not window.session.scene.steps


@pytest.mark.slow
@pytest.mark.parametrize("scene", ["pick-and-place", "mearm"])
def test_every_kind_of_step_can_be_inserted(scene):
    window = Driver(scene, (1280, 1600))
    window.press("Steps")
    kinds = [kind for kind in armsim.scene.commands.STEPS if kind not in ("draw", "follow")]
    window.press("Clear")
    for kind in kinds:
        window.press("Insert")
        window.press(kind)
    assert [step.kind for step in window.session.scene.steps] == kinds


def test_a_bad_value_is_refused_in_words_and_changes_nothing():
    window = opened(STEPS, "Steps")
    window.press("step 3")
    fill(window, "step move_to", "1, 2, 3")
    assert "move_to" in window.status and not window.bench.files.document.unsaved


def test_ones_own_files_are_opened_by_folder_and_then_from_recent():
    Path("arms").mkdir()
    Path("arms/long.toml").write_text("arm.links = [7]")
    window = Driver()
    window.key("o", mod=CTRL)
    window.press("arms/")
    window.press("long.toml")
    assert window.sim.arm.reach == 7
    window = Driver()
    window.key("o", mod=CTRL)
    window.press("recent long.toml")
    assert window.sim.arm.reach == 7


def exported(window, label, name):
    window.press("File")
    window.press(label)
    window.type(name)
    deadline = time.monotonic() + 60
    while window.bench.exporter.running:
        assert time.monotonic() < deadline
        window.wait(0.05)
        time.sleep(0.02)


def test_exports_are_of_the_unsaved_scene():
    window = opened(STEPS, "Build")
    fill(window, "L1 (m) field", "1.5")
    exported(window, "Export log", "log")
    last = list(csv.DictReader(Path("log.csv").read_text().splitlines()))[-1]
    assert planar_tip([1.5, 1], np.radians([float(last["q1_deg"]), float(last["q2_deg"])])) == approx(
        (1, 2), abs=1e-3
    )
    assert "Wrote" in window.status
    exported(window, "Export URDF", "arm")
    assert armsim.load_arm("arm.urdf").fk([0, 0])[0, 3] == approx(2.5)


def test_file_saves_both_sketches():
    window = opened(
        "steps = [{ joints = [45] }]\narm.links = [{ length = 0.1, servo = { zero = 45, pin = 9 } }]", "Steps"
    )
    exported(window, "Export sketch", "job")
    assert ", 1472}," in Path("job.ino").read_text()
    exported(window, "Export follow sketch", "live")
    assert "Serial.begin(57600)" in Path("live.ino").read_text()


def test_an_export_replaces_no_scene_and_asks_before_it_replaces_anything():
    window = opened(STEPS, "Steps")
    Path("old.urdf").write_text("<robot/>")
    exported(window, "Export URDF", "old")
    assert "would replace" in window.bench.ui.dialog.problem
    window.key("escape")
    Path("old.gif").write_text("mine")
    exported(window, "Export GIF", "old")
    window.press("Cancel")
    assert Path("old.gif").read_text() == "mine" and Path("old.urdf").read_text() == "<robot/>"


def test_speed_and_damping_set_the_gains_of_a_mass_on_a_spring():
    window = Driver("lesson-2-ringing")
    fill(window, "Speed field", "12")
    fill(window, "Damping field", "0.8")
    inertia = 1 * 0.5**2 / 3 + 0.02
    assert window.session.scene.gains[0] == approx((inertia * 144, 0, 2 * 0.8 * inertia * 12), rel=1e-3)


def checked(window):
    while window.session.checks is None:
        window.wait(0.05)
    return [check.met for check in window.session.checks]


def test_a_lesson_checks_its_goal_and_leads_to_the_next():
    window = Driver("lesson-2-ringing")
    assert window.bench.ui.tab == "Tune" and checked(window) == [False, False]
    fill(window, "Kd field", "2")
    assert checked(window) == [True, True]
    window.press("Next lesson")
    assert window.session.scene.name == "Lesson 3: windup"


def test_a_teachers_own_lesson_asks_for_a_point_and_names_a_file():
    Path("second.toml").write_text("arm.links = [9]")
    window = opened("arm.links = [2, 1]\nlesson = { reach = [1, 2], next = 'second.toml' }", "Joints")
    assert checked(window) == [False]
    window.click((1, 2))
    window.settle()
    assert checked(window) == [True]
    window.key("n")
    assert window.sim.arm.reach == 9


def test_text_grows_as_far_as_there_is_room_and_a_click_enlarges_a_plot():
    window = Driver("lesson-2-ringing", (1800, 1200))

    def rect(name):
        return next(hit.rect for hit in window.app.widgets.hits if hit.name == name)

    for _ in range(8):
        window.key("=", mod=CTRL)
    assert rect("Help").height == 2 * 28 and "no room" in window.status
    before = rect("plot 1")
    window.press("plot 1")
    assert rect("plot 1").width == approx(3 * before.width, abs=3) and rect("plot 1").height > before.height


def test_a_slider_centres_on_a_typed_length():
    window = opened(STEPS, "Build")
    fill(window, "L1 (m) field", "0.1")
    window.press("L1 (m) slider", 0.5)
    assert window.sim.arm.lengths[0] == approx(0.1, rel=0.05)


def test_the_window_goes_on_while_it_plays_ahead_to_a_far_step():
    window = opened("arm.links = [1]\nsteps = [{ wait = 25 }, { wait = 500 }]", "Steps")
    window.press("step 2")
    assert "Playing ahead" in window.status
    while window.session.awaited is not None:
        window.app.update([], 0)
    assert window.sim.time == 25


def test_fixed_rows_and_mounts_survive_editing():
    text = (Path(__file__).parents[1] / "scene" / "format-1-mounts.toml").read_text()
    window = opened(text, "Build")
    window.press("cm")
    assert window.sim.arm.tip([0, 0, 0, 0]) == approx([0.83, -0.1, 0.15])
    window.press("Joint 3")
    fill(window, "mass", "3")
    window.press("Joint 4")
    window.press("Remove link")
    window.press("Add link")
    arm = saved(window)["arm"]
    assert arm["base"] == {"xyz": [40, -10, 5], "rpy": [0, 0, "pi/2"]}
    assert arm["links"][1] == {"dh": {"alpha": "pi/2", "d": 7, "offset": -90}}
    assert arm["links"][3:5] == [{"dh": {"a": 15}, "mass": 3}, {"dh": {"a": 3}, "fixed": True}]
    assert len(arm["links"]) == 6


def test_fixed_rows_and_mounts_are_edited_in_build():
    Path("s.toml").write_text((Path(__file__).parents[1] / "scene" / "format-1-mounts.toml").read_text())
    window = Driver("s.toml", (900, 2200))
    for name in ("Build", "More settings"):
        window.press(name)
    for name, text in (("base rpy", "0 0 pi/4"), ("row 6 a", "40"), ("dh offset", "-pi/4")):
        fill(window, name, text)
    assert window.sim.arm.tip([0, 0, 0, 0]) == approx([0.84, -0.1, 0.15])
    assert saved(window)["arm"]["links"][1]["dh"] == {"alpha": "pi/2", "d": 70, "offset": "-pi/4"}
