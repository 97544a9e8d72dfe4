"""The strip that shows a lesson's goal."""

from dataclasses import dataclass

from pygame import Rect

from armsim.window.files.actions import FileActions
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Widgets


@dataclass(frozen=True)
class GoalBar:
    """Has no height unless the scene is a lesson."""

    session: Session
    file_actions: FileActions

    def draw(self, widgets: Widgets, rect: Rect) -> None:
        """A lesson's goal, and the way on to the next."""
        canvas, px, theme, lesson = (
            widgets.canvas,
            widgets.canvas.px,
            widgets.canvas.theme,
            self.session.scene.lesson,
        )
        if lesson is None:
            return
        checks = self.session.checks
        met = bool(checks) and all(check.met for check in checks or ())
        canvas.fill(rect, theme.panel)
        canvas.fill(Rect(rect.x, rect.bottom - 1, rect.width, 1), theme.border)
        button = Rect(rect.right - px(96), rect.centery - px(12), px(90), px(24))
        if lesson.next:
            widgets.button(button, "Next lesson", self.file_actions.next_lesson, met, "Go on (N).")
        if checks == []:
            return
        lead = canvas.text(
            "Goal met" if met else "Goal",
            (rect.x + px(10), rect.centery),
            theme.accent if met else None,
            bold=True,
        )
        text = "checking…" if checks is None else " · ".join(f"{'✓' if c.met else '✗'} {c}" for c in checks)
        lines = canvas.wrap(text, (button.x if lesson.next else rect.right) - lead.right - px(18), 12, most=2)
        for index, line in enumerate(lines):
            canvas.text(
                line, (lead.right + px(10), rect.centery + px(15) * (index - (len(lines) - 1) / 2)), size=12
            )
