"""The side panel: a row of tabs over a column that scrolls."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import accumulate, pairwise

from pygame import Rect

from armsim.render.canvas import Canvas
from armsim.window.state.ui import UiState
from armsim.window.widgets.basic import Column, Hit, Widgets

TABS = {  # each one's name and hint
    "Joints": "Angles, torques and the tip, and typed targets.",
    "Tune": "PID gains, feedforward, gravity and payload.",
    "Results": "Figures for the last move, and motor sizes.",
    "Maths": "The kinematics, with live numbers.",
    "Build": "Links, motors and servos; obstacles and parts.",
    "Steps": "The scene's steps, and recording your own.",
    "Drive": "Make a real arm follow, and calibrate its servos.",
}


def _tab_cells(canvas: Canvas, rect: Rect) -> tuple[int, list[Rect]]:
    """The size of the lettering, and each tab's place: its name's width, and an even share of the rest."""
    for size in (12, 11, 10):
        widths = [canvas.measure(name, size) for name in TABS]
        padding = (rect.width - sum(widths)) / len(widths)
        if padding >= canvas.px(8):
            break
    edges = [round(edge) for edge in accumulate((width + padding for width in widths), initial=rect.x)]
    return size, [Rect(left, rect.y, right - left, rect.height) for left, right in pairwise(edges)]


class Panel:
    """`tabs` has what draws each of `TABS`. Every tab keeps its own scroll position."""

    def __init__(self, ui: UiState, tabs: Mapping[str, Callable[[Column], None]]) -> None:
        self.ui, self._tabs = ui, tabs
        self.rect = Rect(0, 0, 0, 0)
        self._scrolled = dict.fromkeys(TABS, 0)
        self._spare = 0  # the height that does not fit
        self._marked: int | None = None

    def scroll(self, tab: str, pixels: float) -> None:
        self._scrolled[tab] = round(min(max(self._scrolled[tab] + pixels, 0), self._spare))

    def draw(self, widgets: Widgets, rect: Rect) -> None:
        canvas, px, tab = widgets.canvas, widgets.canvas.px, self.ui.tab
        self.rect = rect
        canvas.fill(rect, canvas.theme.panel)
        canvas.fill(Rect(rect.topleft, (1, rect.height)), canvas.theme.border)
        if not self.ui.has_panel:
            hovered = widgets.clickable("show panel", rect, self.ui.toggle_panel, "Show the panel (F9).")
            canvas.text("‹", rect.center, None if hovered else canvas.theme.muted, 20, "center")
            return
        self._draw_tabs(widgets, Rect(rect.x + px(4), rect.y, rect.width - px(8), px(34)))
        body = Rect(rect.x + 1, rect.y + px(35), rect.width - 1, rect.height - px(35))
        top = body.y + px(10) - self._scrolled[tab]
        column = Column(widgets, Rect(body.x + px(11), top, body.width - px(24), body.height))
        with canvas.clipped(body):
            self._tabs[tab](column)
        self._spare = max(column.y - top + px(14) - body.height, 0)
        self.scroll(tab, 0)
        if column.marked and column.marked.y - top != self._marked:  # keep the present step in sight
            self._marked = column.marked.y - top
            self.scroll(tab, 0 if body.contains(column.marked) else column.marked.centery - body.centery)
        if self._spare:
            self._draw_scroll_bar(widgets, body, tab)

    def _draw_tabs(self, widgets: Widgets, rect: Rect) -> None:
        canvas, theme = widgets.canvas, widgets.canvas.theme
        canvas.fill(Rect(self.rect.x, rect.bottom, self.rect.width, 1), theme.border)
        size, cells = _tab_cells(canvas, rect)
        for cell, (name, hint) in zip(cells, TABS.items(), strict=True):
            hovered = widgets.clickable(name, cell, partial(self.ui.show_tab, name), hint)
            chosen = name == self.ui.tab
            canvas.text(
                name, cell.center, theme.text if chosen or hovered else theme.muted, size, "center", chosen
            )
            if chosen:
                canvas.fill(
                    Rect(cell.x + 3, cell.bottom - canvas.px(2), cell.width - 6, canvas.px(3)), theme.accent
                )

    def _draw_scroll_bar(self, widgets: Widgets, body: Rect, tab: str) -> None:
        px, spare = widgets.canvas.px, self._spare
        height = max(body.height * body.height // (body.height + spare), px(24))
        travel = max(body.height - height, 1)

        def drag(at: tuple[int, int]) -> None:
            self.scroll(tab, (at[1] - body.y - height / 2) * spare / travel - self._scrolled[tab])

        widgets.add(Hit("scroll bar", Rect(body.right - px(11), body.y, px(11), body.height), drag, True))
        thumb = Rect(body.right - px(7), body.y + travel * self._scrolled[tab] // spare, px(5), height)
        widgets.canvas.box(thumb, widgets.canvas.theme.border, 2)
