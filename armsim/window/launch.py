"""Opening the window, and closing it cleanly."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import pygame

from armsim.errors import ArmsimError
from armsim.files import check_output
from armsim.render.canvas import Canvas, forget_fonts
from armsim.render.theme import Theme, load_theme
from armsim.signals import undisturbed
from armsim.usercode.loading import UserCode
from armsim.window.app import App
from armsim.window.editing.document import SceneDocument
from armsim.window.files.csv_log import LogFile
from armsim.window.files.opening import Opening, Reader
from armsim.window.files.recovery import Autosave, rescue
from armsim.window.scaling import display_scaling
from armsim.window.state.code import LiveCode
from armsim.window.state.display import SMALLEST
from armsim.window.state.preferences import load_preferences
from armsim.window.workbench import Workbench

USUAL_SIZE = (1280, 800)
_UNSEEN = 0.3  # s of reading before the window shows, so that none flashes up for a broken scene
_NO_DISPLAY = "there is no display to open a window on. To play a scene without one, use `armsim run {}`."


def window_size(desktop: tuple[int, int], scaling: float = 1.0) -> tuple[int, int]:
    """The usual size, grown on a scaled or very large desktop, and never more than fits beside its bars."""
    grown = max(min(desktop[0] / 2000, desktop[1] / 1250), scaling)
    width, height = (
        min(round(usual * grown), max(room - round(90 * scaling), min(least, room)))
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


def _start_display() -> bool:
    """Returns whether there is one."""
    asked_for = os.environ.get("SDL_VIDEODRIVER", "")
    os.environ.setdefault("SDL_VIDEO_ALLOW_SCREENSAVER", "1")
    os.environ.setdefault("SDL_MOUSE_FOCUS_CLICKTHROUGH", "1")
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")  # or Windows stretches and blurs it
    # SDL would otherwise show the picture through OpenGL, which is slow to start and takes much memory.
    if os.environ.get("DISPLAY") and asked_for in ("", "x11"):
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
    try:
        pygame.display.init()  # pygame.init() would start audio too
    except pygame.error:
        return False
    # With no display, SDL quietly draws to nowhere.
    return pygame.display.get_driver() not in {"offscreen", "dummy", "evdev"} - {asked_for}


def _show_window(theme: Theme) -> None:
    if not pygame.display.get_surface():
        pygame.display.set_icon(_icon(theme))
        size = window_size(pygame.display.get_desktop_sizes()[0], display_scaling())
        pygame.display.set_mode(size, pygame.RESIZABLE)
        pygame.key.stop_text_input()


def _wait_for(opening: Opening, theme: Theme) -> bool:
    """Say what is being opened, in a window that can be moved and closed. Returns False if it was closed."""
    _show_window(theme)
    pygame.display.set_caption("armsim")
    while surface := pygame.display.get_surface():
        for event in pygame.event.get():
            control = event.type == pygame.KEYDOWN and event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META)
            if event.type == pygame.QUIT or (control and event.key == pygame.K_q):
                return False
        surface.fill(theme.background)
        canvas, area = Canvas(surface, theme, display_scaling()), surface.get_rect()
        canvas.text(opening.message, area.center, size=20, anchor="center", width=area.width - 40)
        pygame.display.flip()
        if opening.is_done(0.05):
            break
    return True


def open_window(
    name: str,
    read: Reader,
    csv: Path | None,
    theme: str | None,
    port: str | None = None,
    yes: bool = False,
    code: Path | UserCode | None = None,
    board: str | None = None,
) -> None:
    """Run the window on the scene that `read` gives, until it is closed.

    With `port` it drives a real arm, at once if `yes`. `code` is the user's file, or their functions.
    With no `theme`, it has the one that was last chosen.
    """
    preferences = load_preferences()
    theme = theme or preferences.theme
    opening, log, bench, autosave = Opening(Path(name).name, read), None, None, Autosave()
    try:
        slow = not opening.is_done(_UNSEEN)
        if slow and _start_display() and not _wait_for(opening, load_theme(theme)):
            return
        document = opening.result()
        scene = document.scene
        if csv:
            check_output(csv, [*scene.files, code] if isinstance(code, Path) else scene.files)
        if not _start_display():
            raise ArmsimError(_NO_DISPLAY.format(name))
        log = LogFile(csv, scene.arm) if csv else None
        live = LiveCode(code) if isinstance(code, Path) else LiveCode(functions=code)
        bench = Workbench(document, theme, log, live, autosave)
        bench.ui.display.text_size = preferences.text_size
        for path in Autosave.abandoned():
            bench.session.tell(f"armsim ended with unsaved work, which is kept in {path}", warning=True)
        _show_window(bench.ui.theme)
        bench.connection.board = board
        if port is not None:
            bench.ui.tab, bench.connection.port = "Drive", port
            bench.connection.connect(asks=not yes)
        App(bench).run(autosave)
    finally:
        with undisturbed():
            if bench:
                bench.connection.disconnect()
            try:
                if not (bench and bench.ui.running and bench.files.document.unsaved) or _rescued(
                    bench.files.document
                ):
                    autosave.discard()
            finally:
                if log:
                    log.close()
        forget_fonts()
        pygame.quit()


def _rescued(document: SceneDocument) -> bool:
    path = rescue(document)
    with suppress(OSError, ValueError):  # the terminal may be gone
        outcome = f"is in {path}" if path else "could not be written anywhere"
        print(f"armsim: your unsaved work {outcome}", file=sys.stderr)
    return path is not None
