"""The event loop, and the views and input handlers that it drives."""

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
from armsim.window.background import BackgroundTasks
from armsim.window.code_probe import CodeProbe
from armsim.window.files.recovery import Autosave
from armsim.window.input.gestures import TargetGestures
from armsim.window.input.keyboard import Keyboard
from armsim.window.input.mouse import Mouse
from armsim.window.input.shortcuts import Shortcuts
from armsim.window.scaling import display_scaling
from armsim.window.state.dialogs import FileDialog
from armsim.window.state.display import SMALLEST
from armsim.window.state.session import LONGEST_FRAME
from armsim.window.tabs.build import BuildTab
from armsim.window.tabs.bus import BusForm
from armsim.window.tabs.drive import DriveTab
from armsim.window.tabs.joints import JointsTab
from armsim.window.tabs.link import LinkForm
from armsim.window.tabs.maths import MathsTab
from armsim.window.tabs.pins import PinsForm
from armsim.window.tabs.results import ResultsTab
from armsim.window.tabs.steps import StepsTab
from armsim.window.tabs.tune import TuneTab
from armsim.window.tabs.world import WorldForm
from armsim.window.views.code_bar import CodeBar
from armsim.window.views.dialog import DialogView
from armsim.window.views.goal_bar import GoalBar
from armsim.window.views.menus import Menus
from armsim.window.views.panel import Panel
from armsim.window.views.screen import Screen
from armsim.window.views.status_bar import StatusBar
from armsim.window.views.toolbar import Toolbar
from armsim.window.widgets.basic import Widgets
from armsim.window.workbench import Workbench

FRAME = 1 / 60  # s
_IDLE_FRAME = 1 / 25  # how often events are looked for when nothing moves
_BACKGROUND_BUDGET = 0.005  # s of each frame for the timeline and the tuner
_WATCH = 0.4  # s between looks at the scene's file


def _side_panel(bench: Workbench) -> Panel:
    session, ui, editor, recorder = bench.session, bench.ui, bench.editor, bench.recorder
    link_form = LinkForm(session, ui, editor)
    world_form = WorldForm(session, editor, bench.world_editor)
    pins_form = PinsForm(session, bench.controls, editor, bench.connection)
    bus_form = BusForm(session, ui, recorder)
    tabs = {
        "Joints": JointsTab(session, ui, bench.controls).draw,
        "Tune": TuneTab(session, ui, recorder, editor, bench.tuner).draw,
        "Results": ResultsTab(session).draw,
        "Maths": MathsTab(session, ui).draw,
        "Build": BuildTab(
            session, ui, editor, bench.world_editor, link_form, world_form, bench.file_actions
        ).draw,
        "Steps": StepsTab(session, recorder, editor, bench.step_editor, bench.files).draw,
        "Drive": DriveTab(session, ui, bench.connection, bench.calibrator, pins_form, bus_form).draw,
    }
    return Panel(ui, tabs)


class App:
    """Hands the workbench's parts to the views and the input handlers, and runs the frames."""

    def __init__(self, bench: Workbench) -> None:
        session, ui, viewport, controls = bench.session, bench.ui, bench.viewport, bench.controls
        files, actions, recorder, world = bench.files, bench.file_actions, bench.recorder, bench.world_editor
        self.session, self.ui, self.files, self.file_actions = session, ui, files, actions
        self.exporter, self.connection = bench.exporter, bench.connection
        self.widgets = widgets = Widgets(Canvas(Surface((1, 1)), ui.theme))

        menus, panel = Menus(ui, viewport, files, actions, self.exporter), _side_panel(bench)
        self.status_bar = StatusBar(session, ui, recorder, self.exporter, self.connection, files)
        self._probe = CodeProbe(session, ui, viewport)
        self.code_bar = CodeBar(session, ui, self._probe)
        toolbar = Toolbar(session, ui, controls, actions, menus)
        bars = toolbar, self.status_bar, GoalBar(session, actions), self.code_bar
        dialog_view = DialogView(ui, files)
        self._screen = Screen(session, ui, viewport, recorder, world, widgets, panel, *bars, dialog_view)

        editors = bench.editor, world, bench.step_editor
        shortcuts = Shortcuts(session, ui, viewport, controls, recorder, *editors, actions, menus)
        self.keyboard = Keyboard(session, ui, recorder, files, actions, self.connection, widgets, shortcuts)
        gestures = TargetGestures(session, viewport, controls, recorder)
        self.mouse = Mouse(session, ui, viewport, recorder, world, widgets, panel, gestures)

        self._background = BackgroundTasks(session, ui, viewport, bench.tuner)
        self._stale = True
        self._since_watch, self._was_lively, self._title = 0.0, True, ""
        self._windowed: tuple[int, int] | None = None  # the size to come back to from the full screen

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """In the window an error is a message, and all else goes on."""
        try:
            yield
        except ArmsimError as error:
            self.session.tell(str(error), warning=True)
            self._was_lively = True

    def handle(self, event: Event) -> None:
        """Pass one event to the keyboard or the mouse."""
        widgets = self.widgets
        widgets.pointer = getattr(event, "pos", widgets.pointer)
        if event.type in (pygame.KEYDOWN, pygame.MOUSEBUTTONDOWN, pygame.DROPFILE):
            self.files.document.seal()
        match event.type:
            case pygame.QUIT:
                widgets.stop_typing(keep=False)
                self.file_actions.quit()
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
                browsing = isinstance(self.ui.dialog, FileDialog)
                self.mouse.press(event.pos, event.button, self.keyboard.modifiers)
                if browsing and not isinstance(self.ui.dialog, FileDialog):
                    widgets.stop_typing(keep=False)
            case pygame.MOUSEBUTTONUP:
                self.mouse.release(event.button)
            case pygame.MOUSEWHEEL:
                self.mouse.wheel(event.y)
            case pygame.MOUSEMOTION:
                self.mouse.moved()
            case pygame.DROPFILE:
                self.ui.dialog = None
                self._let_go()
                self.file_actions.open_file(Path(event.file))

    def _let_go(self) -> None:
        """A field, a drag and the widgets' places belong to the scene that they were made for."""
        self.widgets.stop_typing(keep=False)
        self.mouse.cancel()
        self.widgets.hits, self._stale = [], True

    def update(self, events: Iterable[Event], seconds: float) -> bool:
        """Take in the events, and move on by `seconds`. Returns whether there is anything new to draw."""
        session, changed = self.session, False
        document = self.files.document
        for event in events:
            changed = True
            # A click or a drag in the view shows in the parts that are drawn anyway.
            in_view = hasattr(event, "pos") and not self.widgets.hit_at(event.pos) and not self.mouse.holding
            self._stale |= not in_view and (event.type != pygame.MOUSEMOTION or bool(self.mouse.holding))
            with self._reporting():
                self.handle(event)
            if self.files.document is not document:
                document = self.files.document
                self._let_go()
        if self.files.opening and not self.ui.dialog:  # its question must not replace another
            with self._reporting():
                self.files.finish_opening()
            changed |= not self.files.opening
            if self.files.document is not document:
                self._let_go()
        with self._reporting():
            self.mouse.follow()
            self.keyboard.jog(min(seconds, LONGEST_FRAME))
        with self._reporting():
            changed |= self.connection.update(scrubbing=self.mouse.holding == "timeline")
            if self.mouse.holding != "timeline" and not (self.connection.holds_back or self.ui.shown.draft):
                session.advance(seconds)
            changed |= (
                self._background.run(_BACKGROUND_BUDGET) | self.exporter.update() | self._screen.unfinished
            )
            self._since_watch += seconds
            if self._since_watch > _WATCH and not (self.ui.dialog or self.files.opening):
                self._since_watch = 0.0
                if session.reload_code():
                    changed = self._stale = True
                if self.files.watch():
                    changed = True
                    self._let_go()
        changed |= self._probe.update(_BACKGROUND_BUDGET)
        fading = self.ui.shown.traces and len(session.traces.times) > 0 and not session.paused
        lively, self._was_lively = self._was_lively, session.lively or fading
        return changed or lively or self._was_lively

    def draw(self, surface: Surface, whole: bool = False) -> list[Rect]:
        """Returns the parts that changed."""
        # Below the smallest size that the layout fits, the window shows a part of it.
        size = max(surface.get_width(), 2 * SMALLEST[0] // 3), max(surface.get_height(), 2 * SMALLEST[1] // 3)
        target = surface if size == surface.get_size() else Surface(size)
        parts = self._screen.draw(target, whole or self._stale or not self._was_lively)
        self._stale = False
        if target is not surface:
            surface.blit(target, (0, 0))
        if self.ui.wants_screenshot:
            self.ui.wants_screenshot, self._was_lively = False, True
            with self._reporting():
                path = unused_name(Path("armsim.png"))
                with writing(path) as temporary, temporary.open("wb") as file:
                    pygame.image.save(surface, file, "screenshot.png")
                self.session.tell(f"Saved {path.resolve()}")
        return parts

    def run(self, autosave: Autosave) -> None:
        """Until the user quits."""
        last = time.perf_counter()
        self._show()
        while self.ui.running:
            now = time.perf_counter()
            changed = self.update(pygame.event.get(), now - last)
            last = now
            autosave.keep(self.files.document)
            self._fit_display()
            if changed:
                self._show()
            time.sleep(max(now + (FRAME if changed else _IDLE_FRAME) - time.perf_counter(), 0))

    def _fit_display(self) -> None:
        if self.ui.display.full_screen == (self._windowed is not None):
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
        return f"{self.session.scene.name[:80]}{' *' if self.files.document.unsaved else ''} - armsim"

    def _show(self) -> None:
        if (title := self.title) != self._title:
            self._title = title
            pygame.display.set_caption(title.replace("\0", "").encode(errors="replace").decode())
        if (scaling := display_scaling()) != self.ui.display.scaling:  # as on another monitor
            self.ui.display.scaling, self._stale = scaling, True
        if surface := pygame.display.get_surface():
            pygame.display.update(self.draw(surface))
