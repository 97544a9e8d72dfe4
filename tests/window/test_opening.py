"""A scene that is slow to read opens while the window goes on."""

import threading

import pygame
import pytest
from pygame.event import Event

from armsim.errors import SceneError
from armsim.window.editing.document import SceneDocument
from tests.window.driver import Driver


def slowly_opening(window, name):
    """Returns what lets the reading end, and takes in its result."""
    allowed = threading.Event()

    def read():
        assert allowed.wait(30)
        return SceneDocument.open(name)

    window.bench.files.open("slow.urdf", read)
    opening = window.bench.files.opening

    def finish():
        allowed.set()
        assert opening.is_done(30)
        window.wait(0.05)

    return finish


def test_the_window_goes_on_and_says_what_it_is_opening():
    window = Driver()
    finish = slowly_opening(window, "2,1")
    window.wait(0.2)
    assert window.status.startswith("Opening slow.urdf") and window.sim.time == pytest.approx(0.2, abs=0.002)
    finish()
    assert window.sim.arm.joint_count == 2 and "Opening" not in window.status


def test_work_done_meanwhile_is_asked_about():
    window = Driver()
    finish = slowly_opening(window, "2,1")
    window.bench.files.document.edit({("arm", "payload"): 0.5})
    finish()
    assert window.sim.arm.joint_count == 3 and list(window.bench.ui.dialog.answers) == ["Save", "Discard"]


@pytest.mark.parametrize(("key", "scancode", "joints"), [(pygame.K_ESCAPE, 0, 3), (0, pygame.KSCAN_1, 1)])
def test_escape_or_another_scene_gives_it_up(key, scancode, joints):
    window = Driver()
    finish = slowly_opening(window, "2,1")
    window.app.update([Event(pygame.KEYDOWN, key=key, scancode=scancode, mod=0)], 0)
    window.bench.files.finish_opening(30)
    finish()
    assert window.sim.arm.joint_count == joints


def test_a_late_error_is_a_message():
    window = Driver()
    slowly_opening(window, "absent.toml")()
    with pytest.raises(SceneError) as error:
        SceneDocument.open("absent.toml")
    assert window.status == str(error.value) and window.sim.arm.joint_count == 3
