"""What the keys do."""

import math
from functools import partial

import pygame
from pygame.event import Event

from armsim.scene.commands import Jog, JogTip
from armsim.window import stepping
from armsim.window.dialogs import answer
from armsim.window.menus import file_menu
from armsim.window.questions import Action, Question
from armsim.window.widgets import Widgets
from armsim.window.workbench import ARMS, Workbench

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
    def __init__(self, bench: Workbench, widgets: Widgets) -> None:
        self.bench, self.widgets = bench, widgets
        self.held: set[int] = set()
        self.modifiers = 0
        self._jogged = False

    def _letters(self) -> dict[int, Action]:
        bench, session = self.bench, self.bench.session
        return {
            pygame.K_c: bench.clear,
            pygame.K_d: partial(bench.toggle, "frames"),
            pygame.K_e: bench.flip_elbow,
            pygame.K_f: bench.fit,
            pygame.K_g: partial(setattr, bench, "plots", not bench.plots),
            pygame.K_j: partial(bench.toggle, "joint_map"),
            pygame.K_n: bench.next_lesson,
            pygame.K_w: bench.toggle_world,
            pygame.K_F11: bench.projector.toggle_full_screen,
            **dict.fromkeys((pygame.K_DELETE, pygame.K_BACKSPACE), self._delete),
            pygame.K_k: bench.teacher.toggle,
            pygame.K_l: bench.toggle_theme,
            pygame.K_m: bench.toggle_motors,
            pygame.K_o: partial(setattr, bench, "dialog", "scenes"),
            pygame.K_p: bench.toggle_pen,
            pygame.K_r: bench.reset,
            pygame.K_t: partial(bench.toggle, "traces"),
            pygame.K_v: partial(bench.toggle, "ellipse"),
            pygame.K_x: partial(bench.toggle, "working"),
            pygame.K_SPACE: partial(setattr, session, "paused", not session.paused),
            pygame.K_TAB: partial(setattr, bench, "jogs_tip", not bench.jogs_tip),
            pygame.K_ESCAPE: self._escape,
            pygame.K_UP: partial(bench.select, bench.joint - 1),
            pygame.K_DOWN: partial(bench.select, bench.joint + 1),
            **dict.fromkeys((pygame.K_h, pygame.K_F1), partial(setattr, bench, "dialog", "help")),
            **dict.fromkeys((pygame.K_s, pygame.K_F12), partial(setattr, bench, "wants_screenshot", True)),
        }

    def _escape(self) -> None:
        self.bench.projector.full_screen &= self.bench.session.notice is not None
        self.bench.session.notice = None

    def _delete(self) -> None:
        if self.bench.edits_world:
            self.bench.arranger.delete()
        elif self.bench.tab == "Steps":
            stepping.delete(self.bench)

    def _with_control(self) -> dict[int, Action]:
        bench = self.bench
        return {
            pygame.K_z: partial(bench.undo, again=bool(self.modifiers & pygame.KMOD_SHIFT)),
            pygame.K_y: partial(bench.undo, again=True),
            pygame.K_o: bench.ask_to_open,
            pygame.K_e: partial(file_menu, bench),
            **dict.fromkeys(
                (pygame.K_EQUALS, pygame.K_PLUS, pygame.K_KP_PLUS), partial(bench.projector.resize_text, 1)
            ),
            **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), partial(bench.projector.resize_text, -1)),
        }

    def _places(self) -> dict[int, Action]:
        """By scancode, as other layouts need Shift or AltGr for these signs."""
        bench, session = self.bench, self.bench.session
        digits = [*enumerate(ARMS, pygame.KSCAN_1), *enumerate(ARMS, pygame.KSCAN_KP_1)]
        return {
            pygame.KSCAN_LEFTBRACKET: partial(session.change_speed, -1),
            pygame.KSCAN_RIGHTBRACKET: partial(session.change_speed, 1),
            pygame.KSCAN_PERIOD: bench.single_step,
            **{scancode: partial(bench.choose_arm, name) for scancode, name in digits},
        }

    def press(self, event: Event) -> None:
        bench, key, self.modifiers = self.bench, _latin(event), event.mod
        shift = bool(event.mod & pygame.KMOD_SHIFT)
        enter, control = (
            key in (pygame.K_RETURN, pygame.K_KP_ENTER),
            event.mod & (pygame.KMOD_CTRL | pygame.KMOD_META),
        )
        if bench.rig.follower and (key == pygame.K_ESCAPE or (control and key == pygame.K_c)):
            self.held.clear()
            bench.rig.stop()  # whatever else has the keyboard
            if not (self.widgets.typing or bench.dialog):
                return
        if control and key == pygame.K_q:
            self.widgets.stop_typing(keep=False)
            bench.quit()
        elif control and key == pygame.K_s and not bench.dialog:
            typing = self.widgets.typing
            self.widgets.stop_typing(keep=bool(typing and not typing.untouched))
            (bench.filing.ask_name if shift else bench.filing.save)()
        elif typing := self.widgets.typing:
            if key in (pygame.K_BACKSPACE, pygame.K_DELETE):
                typing.erase()
            elif enter or key in (pygame.K_TAB, pygame.K_ESCAPE):
                bench.dialog = None
                self.widgets.stop_typing(keep=key != pygame.K_ESCAPE)
        elif dialog := bench.dialog:
            if enter and isinstance(dialog, Question):
                answer(bench, next(iter(dialog.answers.values())))
            elif key == pygame.K_ESCAPE or (
                isinstance(dialog, str) and key in (pygame.K_h, pygame.K_F1, pygame.K_o)
            ):
                bench.dialog = None
        elif enter and bench.rig.state == "asking" and bench.tab == "Drive":
            bench.rig.start()
        elif control:
            if action := self._with_control().get(key):
                action()
        elif key in (pygame.K_LEFT, pygame.K_RIGHT) or (key in _DIRECTIONS and bench.jogs_tip):
            self.held.add(key)
            self.jog(_TAP)
        elif action := self._letters().get(key) or self._places().get(event.scancode):
            action()

    def release(self, key: int | None, modifiers: int = 0) -> None:
        """None lets go of every key, as when the window loses the keyboard."""
        self.held, self.modifiers = self.held - {key} if key else set(), modifiers
        if self._jogged and not self.held:
            self._jogged = False
            self.bench.teacher.keep_goal(by_tip=self.bench.jogs_tip)

    def jog(self, seconds: float) -> None:
        bench, session = self.bench, self.bench.session
        if bench.teacher.queues:  # it would cut short the lines that are still to be drawn
            return
        arm, amount = (
            session.scene.arm,
            seconds * min(session.speed, 1) * (FINE if self.modifiers & pygame.KMOD_SHIFT else 1),
        )
        shift = [0.0, 0.0, 0.0]
        for key in self.held:
            axis, direction = _DIRECTIONS[key]
            shift[axis] += direction * amount
        if bench.jogs_tip and any(shift[: arm.dimensions]):
            session.send(JogTip(tuple(part * TIP_JOG_SPEED * arm.reach for part in shift[: arm.dimensions])))
        elif shift[0]:
            speed = TIP_JOG_SPEED * arm.reach if arm.sliding[bench.joint] else -JOG_SPEED
            session.send(Jog(bench.joint, shift[0] * speed))
        else:
            return
        self._jogged = True
