"""The event loop."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pygame
from pygame import Rect, Surface
from pygame.event import Event

from armsim.errors import ArmsimError
from armsim.files import unused_name, writing
from armsim.render.canvas import Canvas
from armsim.window.keyboard import Keyboard
from armsim.window.mouse import Mouse
from armsim.window.panel import Panel
from armsim.window.projector import SMALLEST
from armsim.window.questions import Naming
from armsim.window.rescue import SpareCopy
from armsim.window.screen import Screen
from armsim.window.session import LONGEST_FRAME
from armsim.window.widgets import Widgets
from armsim.window.workbench import Workbench

FRAME = 1 / 60  # s
_IDLE_FRAME = 1 / 25  # how often events are looked for when nothing moves
_THINKING = 0.005  # s of each frame for the timeline and the tuner
_WATCH = 0.4  # s between looks at the scene's file


class App:
    def __init__(self, bench: Workbench) -> None:
        self.bench, self.panel = bench, Panel()
        self.widgets = Widgets(Canvas(Surface((1, 1)), bench.theme))
        self.keyboard, self.mouse = Keyboard(bench, self.widgets), Mouse(bench, self.widgets, self.panel)
        self._screen, self._stale = Screen(bench, self.widgets, self.panel), True
        self._since_watch, self._was_lively, self._title = 0.0, True, ""
        self._windowed: tuple[int, int] | None = None  # the size to come back to from the full screen

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """In the window an error is a message, and all else goes on."""
        try:
            yield
        except ArmsimError as error:
            self.bench.session.tell(str(error), warning=True)
            self._was_lively = True

    def handle(self, event: Event) -> None:
        widgets = self.widgets
        widgets.pointer = getattr(event, "pos", widgets.pointer)
        if event.type in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.DROPFILE):
            self.bench.document.seal()
        match event.type:
            case pygame.QUIT:
                widgets.stop_typing(keep=False)
                self.bench.quit()
            case pygame.KEYDOWN:
                self.keyboard.press(event)
            case pygame.KEYUP:
                self.keyboard.release(event.key, event.mod)
            case pygame.WINDOWFOCUSLOST:
                self.keyboard.release(None)
                self.mouse.release(None)
            case pygame.TEXTINPUT if widgets.typing:
                widgets.typing.type(event.text)
            case pygame.MOUSEBUTTONDOWN:
                naming = isinstance(self.bench.dialog, Naming)
                self.mouse.press(event.pos, event.button, self.keyboard.modifiers)
                if naming and not isinstance(self.bench.dialog, Naming):
                    widgets.stop_typing(keep=False)
            case pygame.MOUSEBUTTONUP:
                self.mouse.release(event.button)
            case pygame.MOUSEWHEEL:
                self.mouse.wheel(event.y)
            case pygame.MOUSEMOTION:
                self.mouse.moved()
            case pygame.DROPFILE:
                self.bench.dialog = None
                self._let_go()
                self.bench.open_file(Path(event.file))

    def _let_go(self) -> None:
        """A field, a drag and the widgets' places belong to the scene that they were made for."""
        self.widgets.stop_typing(keep=False)
        self.mouse.cancel()
        self.widgets.hits, self._stale = [], True

    def update(self, events: Iterable[Event], seconds: float) -> bool:
        """Take in the events, and move on by `seconds`. Returns whether there is anything new to draw."""
        bench, session, changed = self.bench, self.bench.session, False
        document = bench.document
        for event in events:
            changed = True
            # A click or a drag in the view shows in the parts that are drawn anyway.
            in_view = hasattr(event, "pos") and not self.widgets.hit_at(event.pos) and not self.mouse.holding
            self._stale |= not in_view and (event.type != pygame.MOUSEMOTION or bool(self.mouse.holding))
            with self._reporting():
                self.handle(event)
            if bench.document is not document:
                document = bench.document
                self._let_go()
        with self._reporting():
            self.mouse.follow()
            self.keyboard.jog(min(seconds, LONGEST_FRAME))
        with self._reporting():
            changed |= bench.rig.update(scrubbing=self.mouse.holding == "timeline")
            if self.mouse.holding != "timeline" and not (bench.rig.holds_back or bench.shown.draft):
                session.advance(seconds)
            changed |= bench.think(_THINKING) | bench.exporter.update() | self._screen.unfinished
            self._since_watch += seconds
            if self._since_watch > _WATCH and not bench.dialog:
                self._since_watch = 0.0
                if bench.filing.watch():
                    changed = True
                    self._let_go()
        fading = bench.shown.traces and len(session.traces.times) > 0 and not session.paused
        lively, self._was_lively = self._was_lively, session.lively or fading
        return changed or lively or self._was_lively

    def draw(self, surface: Surface, whole: bool = False) -> list[Rect]:
        """Returns the parts that changed."""
        bench = self.bench
        # Below the smallest size that the layout fits, the window shows a part of it.
        size = max(surface.get_width(), 2 * SMALLEST[0] // 3), max(surface.get_height(), 2 * SMALLEST[1] // 3)
        target = surface if size == surface.get_size() else Surface(size)
        parts = self._screen.draw(target, whole or self._stale or not self._was_lively)
        self._stale = False
        if target is not surface:
            surface.blit(target, (0, 0))
        if bench.wants_screenshot:
            bench.wants_screenshot, self._was_lively = False, True
            with self._reporting():
                path = unused_name(Path("armsim.png"))
                with writing(path) as temporary, temporary.open("wb") as file:
                    pygame.image.save(surface, file, "screenshot.png")
                bench.session.tell(f"Saved {path.resolve()}")
        return parts

    def run(self, spare: SpareCopy) -> None:
        last = time.perf_counter()
        self._show()
        while self.bench.running:
            now = time.perf_counter()
            changed = self.update(pygame.event.get(), now - last)
            last = now
            spare.keep(self.bench.document)
            self._fit_display()
            if changed:
                self._show()
            time.sleep(max(now + (FRAME if changed else _IDLE_FRAME) - time.perf_counter(), 0))

    def _fit_display(self) -> None:
        if self.bench.projector.full_screen == (self._windowed is not None):
            return
        if self._windowed:
            size, self._windowed = self._windowed, None
            pygame.display.set_mode(size, pygame.RESIZABLE)
        else:
            self._windowed = pygame.display.get_window_size()
            pygame.display.set_mode(pygame.display.get_desktop_sizes()[0], pygame.FULLSCREEN)
        self._stale = True

    @property
    def title(self) -> str:
        return f"{self.bench.session.scene.name[:80]}{' *' * self.bench.document.unsaved} - armsim"

    def _show(self) -> None:
        if (title := self.title) != self._title:
            self._title = title
            pygame.display.set_caption(title.replace("\0", "").encode(errors="replace").decode())
        if surface := pygame.display.get_surface():
            pygame.display.update(self.draw(surface))
