"""Drives the window's own event handling and drawing, on a plain Surface and with no clock."""

import math
import os

import numpy as np
import pygame
from pygame.event import Event

from armsim.window.app import App
from armsim.window.editing.document import SceneDocument
from armsim.window.workbench import Workbench

SCANCODES = {
    **{str(digit): pygame.KSCAN_1 + digit - 1 for digit in range(1, 5)},
    "[": pygame.KSCAN_LEFTBRACKET,
    "]": pygame.KSCAN_RIGHTBRACKET,
    ".": pygame.KSCAN_PERIOD,
}


def planar_tip(lengths, joints):
    headings = np.cumsum(joints)
    return np.dot(lengths, np.cos(headings)), np.dot(lengths, np.sin(headings))


class Driver:
    def __init__(self, scene=None, size=(1280, 800), log=None, **more):
        if not pygame.display.get_init():  # only for the names of keys
            os.environ["SDL_VIDEODRIVER"] = "dummy"
            pygame.display.init()
            del os.environ["SDL_VIDEODRIVER"]
        self.bench = Workbench(
            SceneDocument.open(scene) if scene else SceneDocument.bare("three-link"), log=log, **more
        )
        self.app, self.session = App(self.bench), self.bench.session
        self.surface = pygame.Surface(size, depth=32)
        self.draw()

    @property
    def sim(self):
        return self.session.simulation

    @property
    def status(self):
        return self.app.status_bar.message().text

    def draw(self):
        self.app.draw(self.surface, whole=True)

    def post(self, kind, **values):
        self.app.update([Event(kind, values)], 0)
        while (opening := self.bench.files.opening) and not self.bench.ui.dialog:
            assert opening.is_done(60)
            self.app.update([], 0)

    def wait(self, seconds, frame=0.05):
        for _ in range(round(seconds / frame)):
            self.app.update([], frame)

    def settle(self):
        for _ in range(800):
            if not self.sim.busy:
                return
            self.wait(0.05)
        raise AssertionError("the arm never came to rest")

    def key(self, name, hold=0.0, mod=0):
        values = {"key": pygame.key.key_code(name), "scancode": SCANCODES.get(name, 0), "mod": mod}
        self.post(pygame.KEYDOWN, **values)
        self.wait(hold, frame=0.02)
        self.post(pygame.KEYUP, **values | {"mod": 0})
        self.draw()

    def type(self, text):
        self.post(pygame.TEXTINPUT, text=text)
        self.key("return")

    def pixel(self, point, view=0):
        x, y = self.bench.viewport.scene_view.views[view].camera.to_screen(np.array(point, float))
        return round(x), round(y)

    def drag(self, pixels, button=1, pause=0.0, watch=None):
        self.post(pygame.MOUSEBUTTONDOWN, pos=pixels[0], button=button)
        for pixel in pixels[1:]:
            self.post(pygame.MOUSEMOTION, pos=pixel)
            self.wait(pause, frame=0.02)
            if watch:
                watch()
        self.post(pygame.MOUSEBUTTONUP, pos=pixels[-1], button=button)
        self.draw()

    def click(self, point, view=0, button=1):
        self.drag([self.pixel(point, view)], button)

    def press(self, name, share=0.5):
        """Click the widget with this label, `share` of the way along it."""
        self.draw()
        rect = next(hit.rect for hit in self.app.widgets.hits if hit.name == name)
        self.drag([(rect.x + math.floor(share * (rect.width - 1)), rect.centery)])

    def count(self, colour, rect=None):
        """How many pixels have this colour."""
        self.draw()
        pixels = pygame.surfarray.array3d(self.surface.subsurface(rect or self.surface.get_rect()))
        return int((np.abs(pixels.astype(int) - colour).max(axis=-1) < 12).sum())
