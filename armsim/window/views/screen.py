"""One frame: where each part of the window goes, and which parts are drawn again."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pygame import Rect, Surface

from armsim.render.canvas import Canvas
from armsim.render.plots import PLOTS, Plotted, draw_plot
from armsim.render.scene_view import caption_height, draw_caption
from armsim.scene.commands import Say
from armsim.window.editing.recorder import Recorder
from armsim.window.editing.world_editor import WorldEditor
from armsim.window.input.controls import turns_freely
from armsim.window.state.dialogs import Menu
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.state.viewport import Viewport
from armsim.window.views.code_bar import CodeBar
from armsim.window.views.dialog import DialogView
from armsim.window.views.goal_bar import GoalBar, goal_bar_height
from armsim.window.views.panel import Panel
from armsim.window.views.status_bar import StatusBar
from armsim.window.views.timeline import draw_timeline
from armsim.window.views.toolbar import Toolbar
from armsim.window.widgets.basic import Hit, Widgets


class _Layout(NamedTuple):
    toolbar: Rect
    code: Rect
    caption: Rect
    goal: Rect
    joint_map: Rect
    view: Rect
    frame: Rect  # what the views are fitted to, which a timeline's coming leaves as it is
    plots: Rect
    timeline: Rect
    side: Rect
    status: Rect


def _lay_out(canvas: Canvas, session: Session, ui: UiState) -> _Layout:
    """A part that is not shown has no height."""
    px, (width, height) = canvas.px, canvas.surface.get_size()
    toolbar, status = Rect(0, 0, width, px(42)), Rect(0, height - px(34), width, px(34))
    panel = px(330 if ui.has_panel else 16)
    side = Rect(width - panel, toolbar.bottom, panel, status.top - toolbar.bottom)
    captions = [step.text for step in session.scene.steps[:200] if isinstance(step, Say)]
    captions += filter(None, [session.simulation.caption])
    code = Rect(0, side.top, side.left, px(46) if session.code.is_named else 0)
    caption = Rect(0, code.bottom, side.left, caption_height(canvas, side.left, captions))
    timeline = Rect(0, 0, side.left, px(30) if session.timeline else 0)
    plots = Rect(0, 0, side.left, min(max(round(0.36 * side.height), px(180)), px(260)) if ui.plots else 0)
    goal = Rect(0, caption.bottom, side.left, goal_bar_height(canvas, side.left, session.scene))
    if plots and ui.display.enlarged is not None:
        plots.height = round(0.7 * (side.bottom - goal.bottom - timeline.height))
    timeline.bottom = side.bottom
    plots.bottom = timeline.top
    view = Rect(0, goal.bottom, side.left, plots.top - goal.bottom)
    if ui.shown.joint_map and session.arm.joint_count > 1:
        view.width -= min(round(0.48 * view.width), view.height + px(120))
    joint_map = Rect(view.topright, (side.left - view.width, view.height))
    frame = Rect(view.topleft, (view.width, view.height + timeline.height - px(30)))
    return _Layout(toolbar, code, caption, goal, joint_map, view, frame, plots, timeline, side, status)


class Screen:
    """A moving arm is drawn every frame. The plots and the panel take turns, as do Top and Side."""

    def __init__(
        self,
        session: Session,
        ui: UiState,
        viewport: Viewport,
        recorder: Recorder,
        world_editor: WorldEditor,
        widgets: Widgets,
        panel: Panel,
        toolbar: Toolbar,
        status_bar: StatusBar,
        goal_bar: GoalBar,
        code_bar: CodeBar,
        dialog_view: DialogView,
    ) -> None:
        self.session = session
        self.ui = ui
        self.viewport = viewport
        self.recorder = recorder
        self.world_editor = world_editor
        self.widgets = widgets
        self.panel = panel
        self.toolbar = toolbar
        self.status_bar = status_bar
        self.goal_bar = goal_bar
        self.code_bar = code_bar
        self.dialog_view = dialog_view
        self._turn, self._covered = 0, False
        self.unfinished = False  # whether another frame would show more
        self._hits: dict[str, list[Hit]] = {}
        self._drawn: object = None  # what the surface's picture depends on

    def draw(self, surface: Surface, whole: bool) -> list[Rect]:
        """Returns the parts that it drew."""
        widgets, session = self.widgets, self.session
        self.ui.display.size = surface.get_size()
        canvas = widgets.canvas = Canvas(surface, self.ui.theme, self.ui.display.scale)
        pointer, hovered, layout = (
            widgets.pointer,
            widgets.hit_at(widgets.pointer),
            _lay_out(canvas, session, self.ui),
        )
        hint = widgets.hint() if isinstance(self.ui.dialog, Menu | None) else ""
        drawn = (surface, layout, hovered and hovered.rect, session.simulation, session.paused, hint)
        # A long message or a dialog covers other parts, which must be restored under it.
        whole = whole or bool(self.ui.dialog) or self._covered or drawn != self._drawn
        self._drawn = drawn
        self._turn = (self._turn + 1) % (PLOTS + 1)
        widgets.pointer = (-1, -1) if self.ui.dialog else pointer
        if whole:
            self._part("toolbar", partial(self.toolbar.draw, widgets, layout.toolbar))
        words = whole or self._turn == PLOTS
        if words:
            self._part("panel", partial(self.panel.draw, widgets, layout.side))
        self._part("timeline", partial(draw_timeline, widgets, layout.timeline, session))
        self._part("goal", partial(self.goal_bar.draw, widgets, layout.goal))
        self._part("code", partial(self.code_bar.draw, widgets, layout.code))
        self._part("plots", partial(self._plot_hits, layout.plots))
        due = [index for index in range(PLOTS) if self.ui.plots and (whole or index == self._turn)]
        due = [self.ui.display.enlarged] if self.ui.plots and self.ui.display.enlarged is not None else due
        plots = [self._draw_plot(canvas, layout.plots, index) for index in due]
        if layout.caption:
            draw_caption(
                canvas,
                layout.caption,
                session.simulation.caption if session.on_script else session.scene.name,
            )
        self._draw_scene(canvas, layout, whole)
        for rect in filter(None, (layout.plots, layout.timeline)):
            canvas.fill(Rect(rect.topleft, (rect.width, 1)), self.ui.theme.border)
        if words:
            self._part("status", partial(self.status_bar.draw, widgets, layout.status, hint))
            self._covered = self._hits["status"][0].rect != layout.status
        widgets.pointer, widgets.hits = pointer, [hit for hits in self._hits.values() for hit in hits]
        self.unfinished = bool(self.ui.dialog) and self.dialog_view.draw(widgets, surface.get_rect())
        self.unfinished |= self.viewport.scene_view.unfinished
        parts = [
            layout.code,
            layout.caption,
            layout.goal,
            layout.joint_map,
            layout.view,
            layout.timeline,
            *plots,
            *([layout.side, layout.status] if words else []),
        ]
        return [surface.get_rect()] if whole else list(filter(None, parts))

    def _draw_scene(self, canvas: Canvas, layout: _Layout, whole: bool) -> None:
        session, shown, scene_view = self.session, self.ui.shown, self.viewport.scene_view
        shown.selected = None if self.ui.jogs_tip else self.ui.joint
        shown.stroke, shown.handles = self.recorder.stroke, True
        shown.chosen = self.world_editor.chosen if self.ui.edits_world else None
        shown.real_pose = session.real_pose
        shown.flag = session.scene.lesson.flag if session.scene.lesson else None
        scene_view.lay_out(layout.view, layout.frame, alone=layout.view.width < canvas.px(480))
        small, pointed_at = scene_view.views[1:], scene_view.view_at(self.widgets.pointer)
        skipped = [] if whole else [view for view in small[self._turn % 2 :: 2] if view is not pointed_at]
        scene_view.draw(canvas, session.simulation, session.traces, session.ink, shown, skipped)
        scene_view.joint_map.rect = layout.joint_map
        if layout.joint_map:
            environment = shown.draft or session.simulation.loop.environment
            scene_view.joint_map.lay_out(canvas, layout.joint_map, self.ui.joint)
            scene_view.joint_map.draw(canvas, session.simulation, environment, session.traces)

    def _part(self, name: str, draw: Callable[[], None]) -> None:
        self._hits[name] = self.widgets.hits = []
        draw()

    def _plot_hits(self, rect: Rect) -> None:
        alone = self.ui.display.enlarged is not None
        for index, cell in enumerate(self.widgets.split(rect, 1 if alone else PLOTS, 0) if rect else ()):
            hint = "Click to see all three plots." if alone else "Click to enlarge this plot."
            self.widgets.clickable(f"plot {index + 1}", cell, partial(self.ui.enlarge, index), hint)

    def _draw_plot(self, canvas: Canvas, rect: Rect, index: int) -> Rect:
        session, joint, arm = self.session, self.ui.joint, self.session.arm
        limit = session.simulation.loop.pids[joint].max_torque
        plotted = Plotted(
            session.history,
            session.ghost,
            joint,
            limit,
            *session.plot_span,
            float(arm.scales[joint]),
            arm.joint_unit(joint),
            real=session.real_history,
            by_pid=session.simulation.loop.controller is None,
            wraps=turns_freely(arm, joint),
        )
        pointer, alone = (
            None if session.lively else self.widgets.pointer,
            self.ui.display.enlarged is not None,
        )
        return draw_plot(canvas, rect, index, plotted, pointer, alone)
