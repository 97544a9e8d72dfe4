"""Key presses and releases, and jogging with the arrow keys."""

import math

import pygame
from pygame.event import Event

from armsim.scene.commands import Jog, JogTip
from armsim.window.editing.recorder import Recorder
from armsim.window.files.actions import FileActions
from armsim.window.files.manager import FileManager
from armsim.window.input.shortcuts import Shortcuts
from armsim.window.real_arm.connection import Connection
from armsim.window.state.dialogs import Action, Menu, Question
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Widgets

JOG_SPEED = math.radians(45)  # a second
TIP_JOG_SPEED = 0.25  # reaches a second
FINE = 0.1
_TAP = 0.02  # s of jogging for a key that is down for less than a frame
_DIRECTIONS = {  # key: the tip's axis and its direction
    pygame.K_LEFT: (0, -1),
    pygame.K_RIGHT: (0, 1),
    pygame.K_DOWN: (1, -1),
    pygame.K_UP: (1, 1),
    pygame.K_PAGEDOWN: (2, -1),
    pygame.K_PAGEUP: (2, 1),
}


def _latin(event: Event) -> int:
    """On a layout with other letters, such as Russian, a key goes by its place on a US keyboard."""
    place: int = event.scancode - pygame.KSCAN_A
    key: int = event.key
    return pygame.K_a + place if 0 <= place < 26 and not 0 < key < 128 else key


class Keyboard:
    """Sends each key to a field, a dialog, a jog or a shortcut, whichever has the keyboard."""

    def __init__(
        self,
        session: Session,
        ui: UiState,
        recorder: Recorder,
        files: FileManager,
        file_actions: FileActions,
        connection: Connection,
        widgets: Widgets,
        shortcuts: Shortcuts,
    ) -> None:
        self.session = session
        self.ui = ui
        self.recorder = recorder
        self.files = files
        self.file_actions = file_actions
        self.connection = connection
        self.widgets = widgets
        self.shortcuts = shortcuts
        self.held: set[int] = set()
        self.modifiers = 0
        self._jogged = False

    def press(self, event: Event) -> None:
        key, self.modifiers = _latin(event), event.mod
        shift = bool(event.mod & pygame.KMOD_SHIFT)
        enter, control = (
            key in (pygame.K_RETURN, pygame.K_KP_ENTER),
            event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META),
        )
        if self.connection.follower and (key == pygame.K_ESCAPE or (control and key == pygame.K_c)):
            self.held.clear()
            self.connection.stop()  # whatever else has the keyboard
            if not (self.widgets.typing or self.ui.dialog):
                return
        if control and key == pygame.K_q:
            self.widgets.stop_typing(keep=False)
            self.file_actions.quit()
        elif control and key == pygame.K_s and isinstance(self.ui.dialog, Menu | None):
            self.ui.dialog = None
            typing = self.widgets.typing
            self.widgets.stop_typing(keep=bool(typing and not typing.untouched))
            (self.files.ask_name if shift else self.files.save)()
        elif typing := self.widgets.typing:
            if key in (pygame.K_BACKSPACE, pygame.K_DELETE):
                typing.erase()
            elif enter or key in (pygame.K_TAB, pygame.K_ESCAPE):
                self.ui.dialog = None
                self.widgets.stop_typing(keep=key != pygame.K_ESCAPE)
        elif dialog := self.ui.dialog:
            if enter and isinstance(dialog, Question):
                self.ui.answer(next(iter(dialog.answers.values())))
            elif isinstance(dialog, Menu) and key in (pygame.K_UP, pygame.K_DOWN):
                self.ui.dialog = dialog.stepped(1 if key == pygame.K_DOWN else -1)
            elif enter and isinstance(dialog, Menu) and dialog.focus is not None:
                self.ui.answer(dialog.entries[dialog.focus].action)
            elif key == pygame.K_ESCAPE or (
                isinstance(dialog, str) and key in (pygame.K_h, pygame.K_F1, pygame.K_o)
            ):
                self.ui.dialog = None
            elif isinstance(dialog, Menu) and (action := self._shortcut(event, key)):  # as its entries say
                self.ui.answer(action)
        elif key == pygame.K_ESCAPE and self.files.opening:
            self.files.opening = None
        elif enter and self.connection.state == "asking" and self.ui.tab == "Drive":
            self.connection.start()
        elif enter and self.connection.state == "limp" and self.session.real_pose:
            self.recorder.keep_pose(self.session.real_pose)
        elif not control and (
            key in (pygame.K_LEFT, pygame.K_RIGHT) or (key in _DIRECTIONS and self.ui.jogs_tip)
        ):
            self.held.add(key)
            self.jog(_TAP)
        elif action := self._shortcut(event, key):
            action()

    def _shortcut(self, event: Event, key: int) -> Action | None:
        if event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META):
            return self.shortcuts.with_control(bool(event.mod & pygame.KMOD_SHIFT)).get(key)
        return self.shortcuts.by_key().get(key) or self.shortcuts.by_scancode().get(event.scancode)

    def release(self, key: int | None, modifiers: int = 0) -> None:
        """None lets go of every key, as when the window loses the keyboard."""
        self.held, self.modifiers = self.held - {key} if key else set(), modifiers
        if self._jogged and not self.held:
            self._jogged = False
            self.recorder.keep_goal(by_tip=self.ui.jogs_tip)

    def jog(self, seconds: float) -> None:
        """Move the selected joint, or the tip, for as long as this with the keys that are held."""
        session = self.session
        if self.recorder.queues:  # it would cut short the lines that are still to be drawn
            return
        arm, amount = (
            session.arm,
            seconds * min(session.speed, 1) * (FINE if self.modifiers & pygame.KMOD_SHIFT else 1),
        )
        shift = [0.0, 0.0, 0.0]
        for key in self.held:
            axis, direction = _DIRECTIONS[key]
            shift[axis] += direction * amount
        if self.ui.jogs_tip and any(shift[: arm.dimensions]):
            session.send(JogTip(tuple(part * TIP_JOG_SPEED * arm.reach for part in shift[: arm.dimensions])))
        elif shift[0]:
            speed = TIP_JOG_SPEED * arm.reach if arm.sliding[self.ui.joint] else -JOG_SPEED
            session.send(Jog(self.ui.joint, shift[0] * speed))
        else:
            return
        self._jogged = True
