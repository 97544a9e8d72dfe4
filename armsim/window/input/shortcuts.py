"""Which key does what."""

from dataclasses import dataclass
from functools import partial

import pygame

from armsim.window.editing.recorder import Recorder
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.step_editor import StepEditor
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.files.actions import ARMS, FileActions
from armsim.window.input.controls import ArmControls
from armsim.window.state.dialogs import Action
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport
from armsim.window.views.menus import Menus


@dataclass(frozen=True)
class Shortcuts:
    """Tables from a key to its action."""

    session: Session
    ui: UiState
    viewport: Viewport
    controls: ArmControls
    recorder: Recorder
    editor: SceneEditor
    world_editor: WorldEditor
    step_editor: StepEditor
    file_actions: FileActions
    menus: Menus

    def by_key(self) -> dict[int, Action]:
        """Those with no modifier, by key code."""
        session = self.session
        return {
            pygame.K_b: partial(self.ui.toggle, "collision_shapes"),
            pygame.K_c: session.clear_traces,
            pygame.K_d: partial(self.ui.toggle, "frames"),
            pygame.K_e: self.controls.flip_elbow,
            pygame.K_f: self.viewport.fit,
            pygame.K_g: partial(setattr, self.ui, "plots", not self.ui.plots),
            pygame.K_i: partial(self.ui.toggle, "ik_failures"),
            pygame.K_j: partial(self.ui.toggle, "joint_map"),
            pygame.K_n: self.file_actions.next_lesson,
            pygame.K_w: self.ui.toggle_world,
            pygame.K_F9: self.ui.toggle_panel,
            pygame.K_F11: self.ui.display.toggle_full_screen,
            **dict.fromkeys((pygame.K_DELETE, pygame.K_BACKSPACE), self._delete),
            pygame.K_k: self.recorder.toggle,
            pygame.K_l: self.ui.toggle_theme,
            pygame.K_m: self.controls.toggle_motors,
            pygame.K_o: partial(self.ui.show_dialog, "scenes"),
            pygame.K_p: self.controls.toggle_pen,
            pygame.K_r: self.controls.reset,
            pygame.K_t: partial(self.ui.toggle, "traces"),
            pygame.K_v: partial(self.ui.toggle, "ellipse"),
            pygame.K_x: partial(self.ui.toggle, "working"),
            pygame.K_SPACE: partial(setattr, session, "paused", not session.paused),
            pygame.K_TAB: partial(setattr, self.ui, "jogs_tip", not self.ui.jogs_tip),
            pygame.K_ESCAPE: self._escape,
            pygame.K_UP: partial(self.ui.select, self.ui.joint - 1),
            pygame.K_DOWN: partial(self.ui.select, self.ui.joint + 1),
            **dict.fromkeys((pygame.K_h, pygame.K_F1), partial(self.ui.show_dialog, "help")),
            **dict.fromkeys((pygame.K_s, pygame.K_F12), partial(setattr, self.ui, "wants_screenshot", True)),
        }

    def with_control(self, shift: bool) -> dict[int, Action]:
        """Those with Ctrl or Cmd, by key code."""
        return {
            pygame.K_z: partial(self.editor.undo, again=shift),
            pygame.K_y: partial(self.editor.undo, again=True),
            pygame.K_o: self.file_actions.ask_to_open,
            pygame.K_n: self.file_actions.ask_for_shape,
            pygame.K_e: self.menus.file_menu,
            **dict.fromkeys(
                (pygame.K_EQUALS, pygame.K_PLUS, pygame.K_KP_PLUS), partial(self.ui.resize_text, 1)
            ),
            **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), partial(self.ui.resize_text, -1)),
        }

    def by_scancode(self) -> dict[int, Action]:
        """By scancode, as other layouts need Shift or AltGr for these signs."""
        session = self.session
        digits = [*enumerate(ARMS, pygame.KSCAN_1), *enumerate(ARMS, pygame.KSCAN_KP_1)]
        return {
            pygame.KSCAN_LEFTBRACKET: partial(session.change_speed, -1),
            pygame.KSCAN_RIGHTBRACKET: partial(session.change_speed, 1),
            pygame.KSCAN_PERIOD: self.controls.single_step,
            **{scancode: partial(self.file_actions.choose_arm, name) for scancode, name in digits},
        }

    def _escape(self) -> None:
        self.ui.display.full_screen &= self.session.notice is not None
        self.session.notice = None

    def _delete(self) -> None:
        if self.ui.edits_world:
            self.world_editor.delete()
        elif self.ui.tab == "Steps" and self.ui.has_panel:
            self.step_editor.delete()
