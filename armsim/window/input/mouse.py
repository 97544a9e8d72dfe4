"""What the pointer does."""

import math

import numpy as np
import pygame

from armsim.render.orbit import OrbitView
from armsim.render.scene_view import full_force
from armsim.render.views import View
from armsim.scene.commands import Pull
from armsim.window.editing.recorder import Recorder
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.input.gestures import Drag, TargetGestures
from armsim.window.state.dialogs import Action, FileDialog
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport
from armsim.window.views.panel import Panel
from armsim.window.widgets.basic import Pixel, Widgets

_PANNING = pygame.KMOD_CTRL | pygame.KMOD_ALT | pygame.KMOD_META
_GRIP = 15  # points round a handle
_SLOP = 3  # pixels that a click may wander before it is a drag
_ORBIT = 0.008  # rad for each pixel


class Mouse:
    """Sends each press to a widget or a gesture, and carries a drag on until its button is let go."""

    def __init__(
        self,
        session: Session,
        ui: UiState,
        viewport: Viewport,
        recorder: Recorder,
        world_editor: WorldEditor,
        widgets: Widgets,
        panel: Panel,
        gestures: TargetGestures,
    ) -> None:
        self.session = session
        self.ui = ui
        self.viewport = viewport
        self.recorder = recorder
        self.world_editor = world_editor
        self.widgets = widgets
        self.panel = panel
        self.gestures = gestures
        self.holding = ""  # the name of the widget that is being dragged
        self._button = 0
        self._drag: Drag | None = None
        self._drop: Action | None = None
        self._last: Pixel = (0, 0)
        self._dragging = False

    def press(self, pixel: Pixel, button: int, modifiers: int) -> None:
        if self._button or button > pygame.BUTTON_RIGHT:
            return
        widgets, hit = self.widgets, self.widgets.hit_at(pixel)
        self._button, self._last, self._dragging = button, pixel, False
        if widgets.typing and not self.ui.dialog:
            widgets.stop_typing(keep=not widgets.typing.untouched)
        joint_map = self.viewport.scene_view.joint_map
        if hit:
            if button == pygame.BUTTON_LEFT:
                self._drag, self.holding = (hit.press, hit.name) if hit.drags else (None, "")
                self._drop = hit.release
                self.session.notice, widgets.clicked = None, hit.rect
                hit.press(pixel)
        elif view := self.viewport.scene_view.view_at(pixel):
            self._press_view(view, pixel, button, modifiers)
        elif joint_map.rect and joint_map.area.collidepoint(pixel):
            self.gestures.click_joint_map(pixel)

    def _press_view(self, view: View, pixel: Pixel, button: int, modifiers: int) -> None:
        session, left = self.session, button == pygame.BUTTON_LEFT
        if button == pygame.BUTTON_MIDDLE or (left and modifiers & _PANNING):
            self._drag = lambda at: view.camera.pan(at[0] - self._last[0], at[1] - self._last[1])
        elif left and modifiers & pygame.KMOD_SHIFT:
            self._drag, self._drop = lambda at: self._push(view, pixel, at), lambda: session.send(Pull(None))
        elif left and self.ui.edits_world and (gesture := self._grab(view, pixel)):
            self._drag, self._drop = gesture
        elif isinstance(view, OrbitView):
            self._press_orbit(view, pixel, left)
        elif left:
            self._drag, self._drop = self.gestures.target(view, pixel)
        elif session.arm.takes_phi:
            self._drag, self._drop = self.gestures.direction(view)
            self._drag(pixel)
        else:
            session.tell("This arm has no joint to spare for choosing its tip's direction.")

    def _grab(self, view: View, pixel: Pixel) -> tuple[Drag, Action] | None:
        return self.world_editor.grab(
            self.viewport.scene_view, view, pixel, self.session.simulation, self.widgets.canvas.px(9)
        )

    def _press_orbit(self, view: OrbitView, pixel: Pixel, left: bool) -> None:
        """A handle drags the target. Anywhere else, a drag orbits and a click sets the target."""
        plan, reach = self.session.simulation.plan, self.widgets.canvas.px(_GRIP)
        handles = view.handles(plan, self.widgets.canvas.scale) if left else {}
        name = min(handles, key=lambda name: math.dist(handles[name], pixel), default="")
        if name and math.dist(handles[name], pixel) <= reach:
            self._drag, self._drop = self.gestures.handle(view, name, pixel)
            return

        def click() -> None:
            if left and not self._dragging:
                self.gestures.target(view, pixel)[1]()

        self._drag = lambda at: view.orbit.turn(
            _ORBIT * (at[0] - self._last[0]), _ORBIT * (at[1] - self._last[1])
        )
        self._drop = click

    def moved(self) -> None:
        """A stroke of the pen keeps every point, where other drags need only the last of each frame."""
        if self.recorder.stroke:
            self.follow()

    def _push(self, view: View, start: Pixel, end: Pixel) -> None:
        """The force goes by the drag, not by the tip: a spring that is updated once a frame would shake."""
        simulation = self.session.simulation
        if isinstance(view, OrbitView):
            pull = np.subtract(view.camera.to_world(end), view.camera.to_world(start)) @ view.orbit.axes[:2]
        else:
            pull = np.subtract(view.point_at(end, simulation.joints), view.point_at(start, simulation.joints))
        share = pull / max(simulation.arm.reach / 2, float(np.linalg.norm(pull)) / 2)
        self.session.send(Pull(tuple((share * full_force(simulation)).tolist())))

    def follow(self) -> None:
        """Once a frame, however many motion events came."""
        pixel = self.widgets.pointer
        self._dragging = self._dragging or math.dist(pixel, self._last) > _SLOP
        if self._drag and self._dragging and pixel != self._last:
            try:
                self._drag(pixel)
            finally:
                self._last = pixel

    def release(self, button: int | None) -> None:
        """None lets go of whichever button is down."""
        if button not in (None, self._button):
            return
        try:
            self.follow()
        finally:
            drop = self._drop
            self._forget()
        if drop:
            drop()

    def cancel(self) -> None:
        """EndState a drag, and keep nothing more of it."""
        if self._drop:  # it may be a push
            self.session.send(Pull(None))
        self._forget()
        self.recorder.stroke, self.ui.shown.draft = [], None

    def _forget(self) -> None:
        self._drag, self._drop, self._button, self.holding = None, None, 0, ""

    def wheel(self, notches: float) -> None:
        """Scroll the file list or the panel, or zoom the view under the pointer."""
        pixel = self.widgets.pointer
        if isinstance(self.ui.dialog, FileDialog):
            self.ui.dialog.first -= round(3 * notches)
        if self.ui.dialog:
            return
        if self.panel.rect.collidepoint(pixel):
            self.panel.scroll(self.ui.tab, -notches * self.widgets.canvas.px(48))
        elif view := self.viewport.scene_view.view_at(pixel):
            view.camera.zoom_at(pixel, 1.15**notches)
