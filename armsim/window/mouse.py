"""What the pointer does."""

import math
from collections.abc import Callable

import numpy as np
import pygame

from armsim.render.stage import full_force
from armsim.render.views import OrbitView, View
from armsim.scene.commands import MoveTo, Pull, Steer
from armsim.window.panel import Panel
from armsim.window.widgets import Pixel, Widgets
from armsim.window.workbench import Action, Workbench

Drag = Callable[[Pixel], object]
_SLOP = 3  # pixels that a click may wander before it is a drag
_ORBIT = 0.008  # rad for each pixel


class Mouse:
    def __init__(self, bench: Workbench, widgets: Widgets, panel: Panel) -> None:
        self.bench, self.widgets, self.panel = bench, widgets, panel
        self.holding = ""  # the name of the widget that is being dragged
        self._button = 0
        self._drag: Drag | None = None
        self._drop: Action | None = None
        self._last: Pixel = (0, 0)
        self._dragging = False

    def press(self, pixel: Pixel, button: int, shift: bool) -> None:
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
        elif view := self.bench.stage.view_at(pixel):
            self._press_view(view, pixel, button, shift)

    def _press_view(self, view: View, pixel: Pixel, button: int, shift: bool) -> None:
        session, teacher = self.bench.session, self.bench.teacher
        if button == pygame.BUTTON_MIDDLE:
            self._drag = lambda at: view.camera.pan(at[0] - self._last[0], at[1] - self._last[1])
        elif shift and button == pygame.BUTTON_LEFT:
            self._drag, self._drop = lambda at: self._push(view, pixel, at), lambda: session.send(Pull(None))
        elif isinstance(view, OrbitView):
            self._drag = lambda at: view.orbit.turn(
                _ORBIT * (at[0] - self._last[0]), _ORBIT * (at[1] - self._last[1])
            )
        elif button == pygame.BUTTON_LEFT and teacher.draws:
            teacher.draw_line(view.point_at(pixel, session.simulation.plan.goal))
        elif button == pygame.BUTTON_LEFT:
            session.send(MoveTo(view.point_at(pixel, session.simulation.plan.goal)))
            self._drag = lambda at: session.send(Steer(view.point_at(at, session.simulation.plan.goal)))
            self._drop = lambda: teacher.keep_goal(by_tip=True)
        elif session.scene.arm.takes_phi:
            tip = session.scene.arm.tip_point(session.simulation.plan.goal)

            def aim(at: Pixel) -> None:
                x, y = view.camera.to_world(at)
                if math.dist((x, y), tip) * view.camera.scale > 2 * _SLOP:
                    session.send(Steer(tip, math.atan2(y - tip[1], x - tip[0])))

            aim(pixel)
            self._drag, self._drop = aim, lambda: teacher.keep_goal(by_tip=True)
        else:
            session.tell("Only the three-link arm can choose its tip's direction.")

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
            drop, self._drag, self._drop, self._button, self.holding = self._drop, None, None, 0, ""
        if drop:
            drop()

    def wheel(self, notches: float) -> None:
        pixel = self.widgets.pointer
        if self.bench.dialog:
            return
        if self.panel.rect.collidepoint(pixel):
            self.panel.scroll(self.bench.tab, -notches * self.widgets.canvas.px(48))
        elif view := self.bench.stage.view_at(pixel):
            view.camera.zoom_at(pixel, 1.15**notches)
