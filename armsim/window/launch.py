"""Opening the window, and closing it cleanly."""

import os
from pathlib import Path

import pygame

from armsim.errors import ArmsimError, OutputError
from armsim.files import check_writable
from armsim.formats.toml.reader import load_scene
from armsim.render.canvas import Canvas, forget_fonts
from armsim.render.theme import Theme
from armsim.window.app import App
from armsim.window.logfile import LogFile
from armsim.window.screen import SMALLEST
from armsim.window.workbench import Workbench, bare_arm

USUAL_SIZE = (1280, 800)
_NO_DISPLAY = "there is no display to open a window on. To play a scene without one, use `armsim run {}`."


def window_size(desktop: tuple[int, int]) -> tuple[int, int]:
    """The usual size, grown on a very large desktop, and never more than fits beside its bars."""
    grown = max(min(desktop[0] / 2000, desktop[1] / 1250), 1)
    width, height = (
        min(round(usual * grown), max(room - 90, min(least, room)))
        for usual, least, room in zip(USUAL_SIZE, SMALLEST, desktop, strict=True)
    )
    return width, height


def _icon(theme: Theme) -> pygame.Surface:
    canvas = Canvas(pygame.Surface((64, 64), depth=32), theme)
    canvas.surface.fill(theme.background)
    for colour, start, end in zip(theme.joints, ((14, 52), (24, 16)), ((24, 16), (56, 28)), strict=False):
        canvas.line(start, end, colour, 9)
        canvas.disc(start, 8, colour)
    return canvas.surface


def _start_display(source: str) -> None:
    asked_for = os.environ.get("SDL_VIDEODRIVER", "")
    os.environ.setdefault("SDL_VIDEO_ALLOW_SCREENSAVER", "1")
    os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
    # SDL would otherwise show the picture through OpenGL, which is slow to start and takes much memory.
    if os.environ.get("DISPLAY") and asked_for in ("", "x11"):
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    try:
        pygame.display.init()  # pygame.init() would start audio too
        # With no display, SDL quietly draws to nowhere.
        if pygame.display.get_driver() in {"offscreen", "dummy", "evdev"} - {asked_for}:
            raise pygame.error
    except pygame.error:
        raise ArmsimError(_NO_DISPLAY.format(source)) from None


def open_window(source: str | None, csv: Path | None, theme: str) -> None:
    scene = load_scene(source) if source else bare_arm("three-link")
    arm = scene.body.arm
    if csv:
        check_writable(csv)
        if csv.resolve() in scene.files:
            raise OutputError(f"{csv}: the scene reads that file. Choose another name.")
    log = None
    try:
        _start_display(source or "three-link")
        log = LogFile(csv, arm) if csv else None
        bench = Workbench(scene, theme, log)
        pygame.display.set_icon(_icon(bench.theme))
        pygame.display.set_mode(window_size(pygame.display.get_desktop_sizes()[0]), pygame.RESIZABLE)
        pygame.key.stop_text_input()
        App(bench).run()
    finally:
        if log:
            log.close()
        forget_fonts()
        pygame.quit()
