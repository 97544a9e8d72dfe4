import os
import random
import shutil
import tomllib
from contextlib import suppress
from pathlib import Path

import pygame
import pytest

import armsim
from armsim.errors import InputError
from armsim.resources import ASSETS
from armsim.window.editing.document import SceneDocument
from armsim.window.state.dialogs import Question
from tests.window.driver import Driver

CTRL = pygame.KMOD_CTRL
MINE = "# My arm\n[arm]\nlinks = [2, 1]  # metres\n"


def save_in_an_editor(text, name="mine.toml"):
    path = Path(name)
    later = path.stat().st_mtime + 2 if path.exists() else 1
    path.write_text(text, encoding="utf-8")
    os.utime(path, (later, later))


def enter(window, tab, field, text):
    window.press(tab)
    window.press(field)
    window.type(text)


def lengthened():
    save_in_an_editor(MINE)
    window = Driver("mine.toml")
    enter(window, "Build", "L1 (m) field", "3")
    return window


def test_ctrl_s_just_saves_and_touches_only_what_changed():
    window = lengthened()
    assert window.app.title == "mine * - armsim"
    window.key("s", mod=CTRL)
    assert (window.bench.ui.dialog, window.app.title) == (None, "mine - armsim")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"mine.toml": MINE.replace("2", "3")}


def test_save_as_leaves_the_first_file_and_goes_on_with_the_second():
    window = lengthened()
    window.key("s", mod=CTRL | pygame.KMOD_SHIFT)
    window.type("other")
    enter(window, "Build", "L2 (m) field", "4")
    window.key("s", mod=CTRL)
    assert Path("mine.toml").read_text() == MINE
    assert Path("other.toml").read_text() == MINE.replace("2, 1", "3, 4")


def test_masses_follow_the_lengths_after_a_save():
    window = Driver()
    window.key("2")
    for lengths in (("0.12", "0.09"), ("0.3", "0.25")):
        for joint, length in enumerate(lengths, 1):
            enter(window, "Build", f"L{joint} (m) field", length)
        window.bench.files.document.save(Path("small.toml"))
        window = Driver("small.toml")
    window.session.send(armsim.MoveJoints((0, 0)))
    window.settle()
    level_rod = 0.5 * 0.55 * 9.81 * 0.55 / 2  # 0.742 N·m
    assert window.sim.torques[0] == pytest.approx(level_rod, abs=0.005)
    assert tomllib.loads(Path("small.toml").read_text())["arm"]["links"] == [0.3, 0.25]


@pytest.mark.parametrize(
    "edit", [("Build", "L1 (m) field", "3"), ("Build", "low limit 1", "-90"), ("Tune", "Kp field", "7")]
)
def test_every_way_out_asks_about_any_edit_and_undo_takes_it_back(edit):
    window = Driver()
    window.key("2")
    enter(window, *edit)
    edited = window.session.scene
    for leave in (lambda: window.post(pygame.QUIT), lambda: window.press("2 links"), lambda: window.key("4")):
        leave()
        assert isinstance(window.bench.ui.dialog, Question)
        window.press("Cancel")
        assert window.bench.ui.running and window.session.scene is edited
    window.key("z", mod=CTRL)
    assert "*" not in window.app.title
    window.key("y", mod=CTRL)
    assert "*" in window.app.title and window.session.scene.specs == edited.specs


def test_a_sliders_whole_drag_is_one_undo():
    window = Driver("2,1")
    window.press("Build")
    rect = next(hit.rect for hit in window.app.widgets.hits if hit.name == "L1 (m) slider")
    window.drag([(rect.x + x, rect.centery) for x in (10, 20, 30)])
    assert window.sim.arm.reach < 3
    window.key("z", mod=CTRL)
    assert window.sim.arm.reach == 3


@pytest.mark.parametrize(("reply", "reach"), [("Replace", 4), ("Reload", 7)])
@pytest.mark.parametrize("at_first", ["answer", "Cancel"])
def test_after_a_clash_the_window_plays_what_the_file_holds(reply, reach, at_first):
    window = lengthened()
    save_in_an_editor(MINE.replace("2", "6"))
    window.wait(0.5)
    if at_first == "Cancel":
        window.press("Cancel")
        window.key("s", mod=CTRL)
    window.press(reply)
    window.wait(1)
    assert window.sim.arm.reach == armsim.load_arm("mine.toml").reach == reach
    assert not window.bench.ui.dialog and not window.bench.files.document.unsaved


def test_opening_its_own_file_again_and_saving_first_plays_what_was_saved():
    window = lengthened()
    window.post(pygame.DROPFILE, file="mine.toml")
    window.press("Save")
    assert window.sim.arm.reach == armsim.load_arm("mine.toml").reach == 4


def test_a_file_that_changes_during_a_question_is_not_replaced_in_silence():
    window = lengthened()
    window.post(pygame.QUIT)
    save_in_an_editor(theirs := MINE.replace("2", "6"))
    window.press("Save")
    assert window.bench.ui.running and Path("mine.toml").read_text() == theirs


def test_a_file_that_is_deleted_leaves_unsaved_work():
    save_in_an_editor(MINE)
    window = Driver("mine.toml")
    Path("mine.toml").unlink()
    window.wait(0.5)
    window.post(pygame.QUIT)
    window.press("Save")
    assert Path("mine.toml").read_text() == MINE


def test_a_reload_ends_the_typing_in_a_field_that_may_be_gone():
    save_in_an_editor(MINE)
    window = Driver("mine.toml")
    window.press("Build")
    window.press("L2 (m) field")
    save_in_an_editor("[arm]\nlinks = [5]")
    window.wait(0.5)
    window.type("3")
    assert window.sim.arm.lengths == (5,)


def test_another_arm_ends_the_drag_of_a_slider_that_may_be_gone():
    window = Driver()
    window.press("Tune")
    window.key("up")
    rect = next(hit.rect for hit in window.app.widgets.hits if hit.name == "Kp slider")
    window.post(pygame.MOUSEBUTTONDOWN, pos=rect.center, button=1)
    window.key("z", mod=CTRL)
    window.key("1")
    window.post(pygame.MOUSEMOTION, pos=rect.midleft)
    assert window.sim.arm.joint_count == 1 and not window.bench.files.document.unsaved


def test_ctrl_s_in_a_field_saves_what_was_typed():
    window = lengthened()
    window.press("L2 (m) field")
    window.post(pygame.TEXTINPUT, text="4")
    window.key("s", mod=CTRL)
    assert armsim.load_arm("mine.toml").lengths == (3, 4)


@pytest.mark.parametrize("name", ["shapes", "plotter", "mearm"])
def test_saving_leaves_the_playback_running(name):
    window = Driver(name)
    window.wait(0.5)
    playing = window.sim
    for _ in range(2):
        window.bench.files.document.save(Path("mine.toml"))
    window.bench.files.document.edit({("gravity",): 5})
    assert window.sim is playing and playing.playing


def test_a_drawing_that_is_saved_in_its_editor_is_drawn_again_and_the_edits_stay():
    drawing = '<svg xmlns="http://www.w3.org/2000/svg"><path d="M0 0H9"/></svg>'
    save_in_an_editor(drawing, "d.svg")
    save_in_an_editor(MINE + '[[steps]]\ndraw = "d.svg"\n')
    window = Driver("mine.toml")
    window.bench.files.document.edit({("gravity",): 0})
    save_in_an_editor(drawing.replace("H9", "H9M0 5H9"), "d.svg")
    window.wait(0.5)
    assert window.sim.playing and len(window.sim.scene.steps[0].strokes) == 2
    assert window.sim.scene.gravity == 0 and window.bench.files.document.unsaved


def test_windows_line_ends_are_kept():
    Path("mine.toml").write_bytes(MINE.replace("\n", "\r\n").encode())
    document = SceneDocument.open("mine.toml")
    document.edit({("gravity",): 0})
    document.save(document.path)
    assert Path("mine.toml").read_bytes().count(b"\r\n") == Path("mine.toml").read_bytes().count(b"\n") > 3


def test_a_saved_plotter_does_not_point_into_the_installation():
    SceneDocument.open("plotter").save(Path("mine.toml"))
    assert 'draw = "bundled:sailboat.svg"' in Path("mine.toml").read_text(encoding="utf-8")
    assert armsim.load_scene("mine.toml").files[1] == ASSETS / "sailboat.svg"


def test_a_scene_saved_in_another_folder_finds_its_drawing_even_after_undo():
    Path("a").mkdir()
    shutil.copy(ASSETS / "sailboat.svg", "boat.svg")
    save_in_an_editor(MINE + '[[steps]]\ndraw = "boat.svg"\n')
    document = SceneDocument.open("mine.toml")
    document.edit({("gravity",): 0})
    document.save(Path("a/mine.toml"))
    document.undo()
    document.save(document.path)
    assert tomllib.loads(Path("a/mine.toml").read_text())["steps"] == [{"draw": "../boat.svg"}]


NUMBERS = [0, -1, 1e-12, 1e-5, 0.3, 1 / 3, 7, 45, 400, 1e4, 1e9, -1e9]


def edit_at_random(document, dice):
    joint, a, b = dice.randrange(document.scene.arm.joint_count), *dice.choices(NUMBERS, k=2)
    size = ("dh", dice.choice("ad")) if document.scene.specs[joint].dh else ("length",)
    link = dice.choice(
        [
            {size: a},
            {("limits",): [a, b]},
            {("limits",): None},
            {("pid",): {"kp": a, "kd": b}},
            {("pid",): None},
        ]
    )
    point = (a, b, 0.1)[: document.scene.arm.dimensions]
    steps = [armsim.MoveTo(point, "auto"), armsim.LineTo(point, b), armsim.Payload(a)]
    dice.choice(
        [
            *[lambda: document.edit_links({joint: link})] * 4,
            lambda: document.edit({dice.choice([("gravity",), ("arm", "payload")]): a}),
            lambda: document.set_steps(dice.randrange(9), dice.sample(steps, dice.randrange(3))),
            document.undo,
            document.seal,
        ]
    )()


@pytest.mark.parametrize("name", ["2,1", "three-link", "plotter", "mearm-kit", "lesson-1-sag", "scara"])
def test_whatever_is_saved_reopens_as_the_same_scene(name):
    for seed in range(int(os.environ.get("SEEDS", 1))):
        document, dice = SceneDocument.open(name), random.Random(f"{name}{seed}")
        for _ in range(3):
            for _ in range(5):
                with suppress(InputError):
                    edit_at_random(document, dice)
            played = document.scene
            document.save(Path("saved.toml"))
            reopened = armsim.load_scene("saved.toml")
            assert "lines of the earlier file" not in Path("saved.toml").read_text(encoding="utf-8")
            for part in ("specs", "start", "gravity", "payload"):
                assert getattr(reopened, part) == getattr(played, part)
            assert list(map(repr, reopened.steps)) == list(map(repr, played.steps))
