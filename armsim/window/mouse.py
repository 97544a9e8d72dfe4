"""What the pointer does."""

import math

import numpy as np
import pygame

from armsim.render.orbit import OrbitView
from armsim.render.scene_view import full_force
from armsim.render.views import View
from armsim.scene.commands import Pull
from armsim.window.aiming import Aiming, Drag
from armsim.window.panel import Panel
from armsim.window.questions import Action, Naming
from armsim.window.widgets import Pixel, Widgets
from armsim.window.workbench import Workbench

_PANNING = pygame.KMOD_CTRL | pygame.KMOD_ALT | pygame.KMOD_META
_GRIP = 15  # points round a handle
_SLOP = 3  # pixels that a click may wander before it is a drag
_ORBIT = 0.008  # rad for each pixel


class Mouse:
    def __init__(self, bench: Workbench, widgets: Widgets, panel: Panel) -> None:
        self.bench, self.widgets, self.panel = bench, widgets, panel
        self.holding = ""  # the name of the widget that is being dragged
        self._aiming, self._button = Aiming(bench), 0
        self._drag: Drag | None = None
        self._drop: Action | None = None
        self._last: Pixel = (0, 0)
        self._dragging = False

    def press(self, pixel: Pixel, button: int, modifiers: int) -> None:
        if self._button or button > pygame.BUTTON_RIGHT:
            return
        widgets, hit = self.widgets, self.widgets.hit_at(pixel)
        self._button, self._last, self._dragging = button, pixel, False
        if widgets.typing and not self.bench.dialog:
            widgets.stop_typing(keep=not widgets.typing.untouched)
        if hit:
            if button == pygame.BUTTON_LEFT:
                self._drag, self.holding = (hit.press, hit.name) if hit.drags else (None, "")
                self.bench.session.notice, widgets.clicked = None, hit.rect
                hit.press(pixel)
        elif view := self.bench.scene_view.view_at(pixel):
            self._press_view(view, pixel, button, modifiers)
        elif self.bench.scene_view.joint_map.rect and self.bench.scene_view.joint_map.area.collidepoint(
            pixel
        ):
            self._aiming.joints(pixel)

    def _press_view(self, view: View, pixel: Pixel, button: int, modifiers: int) -> None:
        session, left = self.bench.session, button == pygame.BUTTON_LEFT
        if button == pygame.BUTTON_MIDDLE or (left and modifiers & _PANNING):
            self._drag = lambda at: view.camera.pan(at[0] - self._last[0], at[1] - self._last[1])
        elif left and modifiers & pygame.KMOD_SHIFT:
            self._drag, self._drop = lambda at: self._push(view, pixel, at), lambda: session.send(Pull(None))
        elif left and self.bench.edits_world and (gesture := self._grab(view, pixel)):
            self._drag, self._drop = gesture
        elif isinstance(view, OrbitView):
            self._press_orbit(view, pixel, left)
        elif left:
            self._drag, self._drop = self._aiming.target(view, pixel)
        elif session.scene.arm.takes_phi:
            self._drag, self._drop = self._aiming.direction(view)
            self._drag(pixel)
        else:
            session.tell("This arm has no joint to spare for choosing its tip's direction.")

    def _grab(self, view: View, pixel: Pixel) -> tuple[Drag, Action] | None:
        bench = self.bench
        return bench.arranger.grab(
            bench.scene_view, view, pixel, bench.session.simulation, self.widgets.canvas.px(9)
        )

    def _press_orbit(self, view: OrbitView, pixel: Pixel, left: bool) -> None:
        """A handle drags the target. Anywhere else, a drag orbits and a click sets the target."""
        plan, reach = self.bench.session.simulation.plan, self.widgets.canvas.px(_GRIP)
        handles = view.handles(plan, self.widgets.canvas.scale) if left else {}
        name = min(handles, key=lambda name: math.dist(handles[name], pixel), default="")
        if name and math.dist(handles[name], pixel) <= reach:
            self._drag, self._drop = self._aiming.handle(view, name, pixel)
            return

        def click() -> None:
            if left and not self._dragging:
                self._aiming.target(view, pixel)[1]()

        self._drag = lambda at: view.orbit.turn(
            _ORBIT * (at[0] - self._last[0]), _ORBIT * (at[1] - self._last[1])
        )
        self._drop = click

    def moved(self) -> None:
        """A stroke of the pen keeps every point, where other drags need only the last of each frame."""
        if self.bench.teacher.stroke:
            self.follow()

    def _push(self, view: View, start: Pixel, end: Pixel) -> None:
        """The force goes by the drag, not by the tip: a spring that is updated once a frame would shake."""
        simulation = self.bench.session.simulation
        if isinstance(view, OrbitView):
            pull = np.subtract(view.camera.to_world(end), view.camera.to_world(start)) @ view.orbit.axes[:2]
        else:
            pull = np.subtract(view.point_at(end, simulation.joints), view.point_at(start, simulation.joints))
        share = pull / max(simulation.arm.reach / 2, float(np.linalg.norm(pull)) / 2)
        self.bench.session.send(Pull(tuple((share * full_force(simulation)).tolist())))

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
        """End a drag, and keep nothing more of it."""
        if self._drop:  # it may be a push
            self.bench.session.send(Pull(None))
        self._forget()
        self.bench.teacher.stroke, self.bench.shown.draft = [], None

    def _forget(self) -> None:
        self._drag, self._drop, self._button, self.holding = None, None, 0, ""

    def wheel(self, notches: float) -> None:
        pixel = self.widgets.pointer
        if isinstance(self.bench.dialog, Naming):
            self.bench.dialog.first -= round(3 * notches)
        if self.bench.dialog:
            return
        if self.panel.rect.collidepoint(pixel):
            self.panel.scroll(self.bench.tab, -notches * self.widgets.canvas.px(48))
        elif view := self.bench.scene_view.view_at(pixel):
            view.camera.zoom_at(pixel, 1.15**notches)
