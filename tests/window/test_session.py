import csv
import os

import numpy as np
import pygame
import pytest

import armsim
from armsim.render.trails import MOST_INK
from armsim.resources import ASSETS
from armsim.window.files.csv_log import LogFile
from armsim.window.launch import window_size
from tests.window.driver import Driver


@pytest.mark.slow
def test_the_window_gives_the_numbers_of_a_run_at_any_frame_rate():
    result = armsim.run(armsim.load_scene("pick-and-place"))
    for frame in (0.008, 0.1):
        window = Driver("pick-and-place")
        window.wait(4, frame)
        assert window.sim.joints == tuple(result.joints[round(window.sim.time * 100)])


def test_a_stalled_frame_only_slows_the_simulation():
    window = Driver("two-link")
    window.app.update([], 60.0)
    assert window.sim.time == 0.1


def test_the_timeline_lands_on_the_state_of_playing_through():
    result = armsim.run(armsim.load_scene("shapes"), rate=1000)
    window = Driver("shapes")
    window.key("space")
    while not window.session.timeline.complete:
        window.wait(0.05)
    inked = []
    for share in (0.9, 0.3, 0.6):
        window.press("timeline", share)
        assert window.sim.time == pytest.approx(share * result.duration, abs=0.2)
        assert window.sim.joints == tuple(result.joints[window.sim.loop.tick])
        inked.append(window.session.ink.count)
    assert inked[0] > inked[2] > inked[1] > 0
    window.press("Steps")
    window.press("step 8")
    assert window.sim.time == pytest.approx(result.steps[7].start)


def test_a_looping_scene_starts_over():
    window = Driver("lesson-1-sag")
    window.wait(7.5)
    assert window.sim.time == pytest.approx(0.5, abs=0.06)


def test_a_scene_is_chosen_in_the_window():
    window = Driver()
    window.press("Scenes")
    window.press("plotter")
    assert window.session.scene.name == "Plotter"


def test_a_saved_file_reloads_and_a_broken_one_leaves_the_scene_alone(tmp_path):
    path = tmp_path / "my arm é.toml"

    def save(text, stamp):
        path.write_text(text)
        os.utime(path, (stamp, stamp))

    save("[arm]\nlinks = [1, 1]", 1)
    window = Driver()
    window.post(pygame.DROPFILE, file=str(path))
    assert window.sim.arm.reach == 2
    save("[arm]\nlinks = [1, 3]", 2)
    window.wait(0.5)
    assert window.sim.arm.reach == 4
    save("[arm]\nlnks = [1]", 3)
    window.wait(0.5)
    assert window.sim.arm.reach == 4
    assert 'Did you mean "links"?' in window.status
    save("[arm]\nlinks = [5]", 4)
    window.wait(0.5)
    assert window.sim.arm.reach == 5


@pytest.mark.slow
@pytest.mark.parametrize("key", ["2", "3", "4"])
def test_a_dropped_drawing_is_drawn_and_its_ink_stays(key):
    window = Driver()
    window.key(key)
    view = window.bench.viewport.scene_view.views[0].camera.rect
    window.post(pygame.DROPFILE, file=str(ASSETS / "sailboat.svg"))
    window.session.speed = 8
    window.settle()
    window.wait(1)
    assert window.sim.reports[0].ok
    inked = window.count(window.bench.ui.theme.ink, view)
    window.key("c")
    assert inked > window.count(window.bench.ui.theme.ink, view) + 100


def test_a_path_that_does_not_fit_is_drawn_in_the_warning_colour(tmp_path):
    path = tmp_path / "through-the-base.toml"
    path.write_text("[arm]\nlinks = [2, 1]\nstart = [0, 90]\n[[steps]]\nline_to = [-2, -1]")
    window = Driver(path)
    window.wait(0.1)

    def warned(point):
        return window.count(
            window.bench.ui.theme.warning, pygame.Rect(window.pixel(point), (1, 1)).inflate(14, 14)
        )

    assert warned((-0.6, -0.3))
    assert not warned((-1.6, -0.8))


def test_traces_history_and_ink_are_bounded(monkeypatch):
    monkeypatch.setattr("armsim.render.trails.MOST_INK", MOST_INK // 100)
    window = Driver("1")
    window.key("p")
    window.session.speed = 8
    window.key("left", hold=5)
    session = window.session
    assert session.simulation.time > 39
    assert np.ptp(session.traces.times) <= 6
    assert np.ptp(session.history.times) <= 16.01
    assert 0 < session.ink.count <= MOST_INK // 100


def test_nothing_is_redrawn_at_rest():
    window = Driver()
    window.click((-2, 1))
    assert window.app.update([], 0.02)
    window.wait(5)
    assert not window.app.update([], 0.02)


def test_the_log_runs_on_through_a_reset_and_a_new_arm_gets_a_new_file(tmp_path):
    log = LogFile(tmp_path / "log.csv", armsim.PlanarArm([2, 1, 0.5]))
    window = Driver(log=log)
    for key in ("r", "2", "t"):
        window.wait(0.5)
        window.key(key)
    log.close()
    first, second = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("log.csv", "log-2.csv")
    )
    assert [float(row["t_s"]) for row in first] == pytest.approx(np.arange(100) / 100)
    assert float(first[0]["q1_deg"]) == 70
    assert len(second) == 50
    assert "q3_deg" not in second[0]


@pytest.mark.parametrize("desktop", [(1024, 600), (1366, 768), (1920, 1080), (3840, 2160)])
def test_the_window_fits_the_desktop(desktop):
    width, height = window_size(desktop)
    assert 900 <= width <= desktop[0]
    assert 600 <= height <= desktop[1]


@pytest.mark.parametrize(
    ("desktop", "scaling"), [((1920, 1080), 1.25), ((1920, 1080), 1.5), ((2880, 1800), 2)]
)
def test_text_is_as_large_as_the_display_scaling_asks(desktop, scaling):
    width, height = window_size(desktop, scaling)
    assert width <= desktop[0] and height <= desktop[1] - (48 + 31) * scaling  # the task bar and the title
    window = Driver(size=(width, height))
    window.bench.ui.display.scaling = scaling
    window.draw()
    assert window.app.widgets.canvas.scale == scaling


def test_frames_that_draw_only_some_parts_end_in_the_whole_picture():
    window = Driver()
    window.key("g")
    window.click((-2, 1))
    while window.app.update([], 1 / 60):
        window.app.draw(window.surface)
    partly = pygame.image.tobytes(window.surface, "RGB")
    window.surface.fill((255, 0, 0))
    window.draw()
    assert partly == pygame.image.tobytes(window.surface, "RGB")


def test_a_jump_keeps_the_plots_of_what_came_before():
    window = Driver("lesson-3-windup")
    while not window.session.timeline.complete:
        window.wait(0.01, frame=0.01)
    window.press("timeline", 0.9)
    times, signals = window.session.history.between(0, 10, 0, 2000)
    assert (np.diff(times) > 0).all()
    assert np.degrees(signals.angles).max() > 180


def test_an_edit_leaves_a_scene_playing_after_many_other_arms_were_read():
    window = Driver("lesson-1-sag")
    window.wait(0.5)
    for length in range(1, 20):  # as the gallery does
        armsim.load_scene([length])
    window.bench.files.document.edit({("gravity",): 5})
    assert window.session.on_script
    assert window.sim.time == pytest.approx(0.5, abs=0.1)
