"""The slider that scrubs through the scene's steps."""

from pygame import Rect

from armsim.window.state.session import Session
from armsim.window.widgets.basic import Widgets

_MOST_MARKS = 150


def draw_timeline(widgets: Widgets, rect: Rect, session: Session) -> None:
    canvas, px, theme, timeline = widgets.canvas, widgets.canvas.px, widgets.canvas.theme, session.timeline
    if timeline is None:
        return
    simulation, count = session.simulation, len(session.scene.steps)
    canvas.fill(rect, theme.panel)
    now = simulation.time if session.on_script else 0.0
    duration = max(timeline.duration, now if simulation.playing else 0.0, 0.001)
    now = min(now, duration)
    label = (
        f"Step {min(len(simulation.reports) + 1, count)} of {count}" if session.on_script else "R plays it"
    )
    canvas.text(label, (rect.x + px(10), rect.centery), size=12)
    clock = f"{now:.1f} / {duration:.1f}{'' if timeline.complete else '+'} s"
    canvas.text(clock, (rect.right - px(10), rect.centery), theme.muted, 12, "midright")
    left = px(28) + canvas.measure(f"Step {count} of {count}", 12)
    track = Rect(
        rect.x + left, rect.y + 2, rect.width - left - px(98 if duration >= 100 else 84), rect.height - 4
    )
    for report in timeline.scout.reports if count <= _MOST_MARKS else ():
        x = track.x + px(7) + round((track.width - px(14)) * report.start / duration)
        canvas.fill(
            Rect(x, rect.centery - px(7), 1 if report.ok else px(3), px(14)),
            theme.border if report.ok else theme.warning,
        )
    hint = "Drag to any time in the scene."
    widgets.slider(
        track, "timeline", now / duration, lambda share: session.seek(share * duration), theme.accent, hint
    )
