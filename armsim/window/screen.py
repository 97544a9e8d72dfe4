"""One frame: where each part of the window goes."""

from pygame import Rect, Surface

from armsim.render.canvas import Canvas
from armsim.render.plots import Plotted, draw_plots
from armsim.render.stage import caption_height, draw_caption
from armsim.simulation.commands import Say
from armsim.window.bars import draw_status, draw_timeline, draw_toolbar
from armsim.window.dialogs import draw_dialog
from armsim.window.panel import Panel
from armsim.window.widgets import Widgets
from armsim.window.workbench import Workbench

SMALLEST = (900, 600)


def interface_scale(size: tuple[int, int]) -> float:
    """Larger on a large window, so that it can be read from the back of a room."""
    grown = max(min(size[0] / 1280, size[1] / 800), 1.0)
    return int(20 * min(grown, size[0] / SMALLEST[0], size[1] / SMALLEST[1])) / 20


def draw_screen(surface: Surface, bench: Workbench, widgets: Widgets, panel: Panel) -> None:
    session, simulation = bench.session, bench.session.simulation
    canvas = widgets.canvas = Canvas(surface, bench.theme, interface_scale(surface.get_size()))
    px, window, pointer = canvas.px, surface.get_rect(), widgets.pointer
    hint = "" if bench.dialog else widgets.hint()
    widgets.hits = []
    widgets.pointer = (-1, -1) if bench.dialog else pointer
    toolbar, status = Rect(0, 0, window.width, px(42)), Rect(0, window.height - px(28), window.width, px(28))
    view = Rect(0, toolbar.bottom, window.width - px(330), status.top - toolbar.bottom)
    side = Rect(view.right, view.y, window.width - view.right, view.height)

    def cut_from_bottom(height: int) -> Rect:
        view.height -= height
        canvas.fill(Rect(0, view.bottom, view.width, 1), bench.theme.border)
        return Rect(0, view.bottom + 1, view.width, height - 1)

    draw_toolbar(widgets, toolbar, bench)
    if session.timeline:
        draw_timeline(widgets, cut_from_bottom(px(30)), session)
    if bench.plots:
        limit = simulation.loop.pids[bench.joint].max_torque
        plotted = Plotted(session.history, session.ghost, bench.joint, limit, *session.plot_span)
        rect = cut_from_bottom(min(max(round(0.36 * side.height), px(180)), px(260)))
        with canvas.clipped(rect):
            draw_plots(
                canvas, rect, plotted, widgets.pointer if session.paused or not session.lively else None
            )
    if session.on_script:
        captions = [step.text for step in session.scene.steps[:200] if isinstance(step, Say)]
        height = caption_height(
            canvas, view.width, [*captions, *[simulation.caption] * bool(simulation.caption)]
        )
        if height:
            draw_caption(canvas, Rect(view.topleft, (view.width, height)), simulation.caption)
            view.y, view.height = view.y + height, view.height - height
    bench.shown.selected = None if bench.jogs_tip else bench.joint
    bench.stage.draw(canvas, view, simulation, session.traces, session.ink, bench.shown)
    panel.draw(widgets, side, bench)
    draw_status(widgets, status, bench, hint)
    widgets.pointer = pointer
    if bench.dialog:
        draw_dialog(widgets, window, bench)
