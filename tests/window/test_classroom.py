"""Lessons, menus, remembered settings, and words and figures that agree with the picture."""

from pathlib import Path

import numpy as np
import pygame
import pytest

from armsim.files import state_folder
from armsim.render import canvas
from armsim.scene import commands as c
from armsim.window.app import App
from armsim.window.state.dialogs import Question
from armsim.window.state.preferences import Preferences, load_preferences, save_preferences
from armsim.window.widgets.basic import Column
from tests.window.driver import Driver

SMALL = (900, 600)


@pytest.fixture
def written(monkeypatch):
    """Draws a window, and gives each text in it with its place."""
    texts, draw = [], canvas.Canvas.text

    def noted(self, text, *more, **named):
        texts.append((text, rect := draw(self, text, *more, **named)))
        return rect

    def read(window):
        texts.clear()
        window.draw()
        return dict(texts)

    monkeypatch.setattr(canvas.Canvas, "text", noted)
    return read


def place_of(window, name):
    return next(hit.rect for hit in window.app.widgets.hits if hit.name == name)


def test_lesson_3s_switch_is_off_until_the_student_turns_it_on(written):
    window = Driver("lesson-3-windup", SMALL)
    window.session.seek_step(5)
    window.wait(0.1)
    assert window.sim.loop.pids[0].anti_windup and "A step has set it to on, for now." in written(window)
    accent, on = window.bench.ui.theme.accent, place_of(window, "on")
    assert window.count(accent, on) == 0
    window.press("on")
    window.post(pygame.MOUSEMOTION, pos=(0, 0))
    assert window.session.scene.anti_windup and window.count(accent, on) > 1000


def test_an_instruction_outlasts_a_click_and_is_by_default_the_last_caption(written):
    Path("own.toml").write_text(
        'steps = [{ say = "Look." }, { wait = 1 }, { say = "Do." }]\n[lesson]\n[arm]\nlinks = [1]'
    )
    frozen = Path(__file__).parents[1] / "scene" / "format-1-instruction.toml"
    for scene, instruction in (("own.toml", "Do."), (frozen, "Click the flag.")):
        window = Driver(scene, SMALL)
        assert instruction in written(window)
        window.click((0, 1))
        assert instruction in written(window)


def test_next_lesson_drops_a_students_tries_but_asks_about_an_authors_work():
    window = Driver(size=SMALL)
    window.press("Lessons")
    window.press("2. Ringing")
    window.press("Kd slider")
    assert window.bench.files.document.unsaved
    window.press("Next lesson")
    assert window.session.scene.name == "Lesson 3: windup"
    Path("own.toml").write_text('[lesson]\nnext = "lesson-1-sag"\n[arm]\nlinks = [1]')
    for change, asks in (({("pid",): {"kp": 5}}, False), ({("length",): 2}, True)):
        window = Driver("own.toml", SMALL)
        window.bench.files.document.edit_links({0: change})
        window.key("n")
        assert isinstance(window.bench.ui.dialog, Question) == asks


@pytest.mark.parametrize(
    ("point", "elbow", "words"),
    [
        ((2, 1), "up", "elbow up"),
        ((-2, 1), "up", "elbow below (θ2 < 0)"),  # the elbow is at (-2, 0), under the tip
        ((-2, 1), "down", "elbow above (θ2 > 0)"),
    ],
)
def test_the_elbow_is_named_as_it_looks(point, elbow, words, written):
    window = Driver("2,1")
    window.session.send(c.MoveTo(point, elbow=elbow))
    window.settle()
    window.key("x")
    assert f", {words}," in window.status and f"E{words[1:]}" in written(window)


@pytest.mark.parametrize(("limits", "shown"), [("", "-174"), (", limits = [0, 270]", "186")])
def test_the_plot_and_the_drawing_agree_past_half_a_turn(limits, shown, written):
    Path("arm.toml").write_text(f"[arm]\nlinks = [{{ length = 1{limits} }}]\nstart = [170]")
    window = Driver("arm.toml")
    window.session.send(c.MoveJoints((np.radians(186),)))
    window.wait(5.9, frame=0.1)
    for key in ("x", "g", "space"):
        window.key(key)
    plot, (start, end) = place_of(window, "plot 1"), window.session.plot_span
    share = (window.session.history.times[-1] - 0.1 - start) / (end - start)
    window.post(pygame.MOUSEMOTION, pos=(plot.x + 44 + round(share * (plot.width - 50)), plot.centery))
    assert {f"θ1 {shown}°", f"angle {shown}"} <= set(written(window))


def test_the_theme_and_the_text_size_are_remembered_and_a_broken_file_is_ignored():
    window = Driver()
    window.key("l")
    window.key("=", mod=pygame.KMOD_CTRL)
    assert load_preferences() == ("light", pytest.approx(1.12))
    for text in ("{", "[1]", '{"theme": "pink"}', '{"text_size": NaN}', '{"text_size": "big"}'):
        (state_folder() / "preferences.json").write_text(text)
        assert load_preferences() == Preferences()


@pytest.mark.parametrize(("words", "theme"), [([], "light"), (["--theme", "dark"], "dark")])
def test_the_next_window_opens_as_remembered_unless_a_theme_is_given(words, theme, monkeypatch, armsim_run):
    seen = []
    save_preferences(Preferences("light", 1.25))
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setattr(App, "run", lambda app, _: seen.append((app.ui.theme.name, app.ui.display.text_size)))
    armsim_run("2,1", *words)
    assert seen == [(theme, 1.25)]


def test_the_panel_hides_and_comes_back():
    window = Driver(size=SMALL)
    window.key("f9")
    assert window.bench.viewport.scene_view.view_at((850, 300))
    window.press("show panel")
    assert not window.bench.viewport.scene_view.view_at((850, 300))


@pytest.mark.parametrize("name", ["File", "View", "Lessons", "Motor"])
def test_a_menu_hangs_on_its_button_within_the_window(name):
    window = Driver(size=(1280, 800))
    window.press("Build")
    button = place_of(window, name)
    window.press(name)
    box = place_of(window, "dialog")
    assert window.surface.get_rect().contains(box)
    assert box.colliderect(button.inflate(8, 8)) and not box.colliderect(button)


def test_a_menu_takes_the_arrow_keys_and_its_own_shortcuts():
    window = Driver(size=SMALL)
    window.press("View")
    for key in ("down", "down", "return"):
        window.key(key)
    window.press("View")
    ticked = {entry.label for entry in window.bench.ui.dialog.entries if entry.ticked}
    assert ticked == {"Configuration space", "Side panel"}
    window.key("l")
    assert (window.bench.ui.theme.name, window.bench.ui.dialog) == ("light", None)


def test_backticks_are_drawn_as_quotes():
    window, pictures = Driver(size=SMALL), []
    for text in ("Try `armsim run`.", "Try “armsim run”."):
        window.session.tell(text)
        window.draw()
        pictures.append(pygame.image.tobytes(window.surface, "RGB"))
    assert pictures[0] == pictures[1]


def test_a_long_figure_keeps_to_its_column(written):
    window = Driver(size=SMALL)
    widgets, figures = window.app.widgets, ["0.00000268", "-0.0000314", "123456789", "1.5"]
    window.draw = lambda: Column(widgets, pygame.Rect(0, 0, 306, 20)).cells("", figures, width=16)
    texts = {text: rect for text, rect in written(window).items() if text}
    assert list(map(float, texts)) == pytest.approx(list(map(float, figures)), rel=0.01)
    assert max(rect.width for rect in texts.values()) < (306 - 16) / 4 - 6
