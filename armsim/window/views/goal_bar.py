"""The strip that shows a lesson's instruction and its goal."""

from dataclasses import dataclass

from pygame import Rect

from armsim.render.canvas import Canvas
from armsim.scene.commands import Say
from armsim.scene.scene import Scene
from armsim.window.files.actions import FileActions
from armsim.window.state.session import Session
from armsim.window.views.elbow_names import as_seen
from armsim.window.widgets.basic import Widgets

_LINE, _GOAL = 17, 36  # points


def _instruction(canvas: Canvas, width: int, scene: Scene) -> tuple[str, ...]:
    """In lines. A lesson that gives none keeps its last caption in view."""
    said = (step.text for step in reversed(scene.steps) if isinstance(step, Say))
    text = scene.lesson and (scene.lesson.instruction or next(said, ""))
    return canvas.wrap(text, width - canvas.px(60), 13, most=3) if text else ()


def goal_bar_height(canvas: Canvas, width: int, scene: Scene) -> int:
    """0 unless the scene is a lesson."""
    lines = len(_instruction(canvas, width, scene))
    return canvas.px(_GOAL + (_LINE * lines + 4 if lines else 0)) if scene.lesson else 0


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
        for index, line in enumerate(_instruction(canvas, rect.width, self.session.scene)):
            y = rect.y + px(14 + _LINE * index)
            canvas.text("" if index else "Try", (rect.x + px(10), y), theme.target, bold=True)
            canvas.text(line, (rect.x + px(49), y))
        rect = Rect(rect.x, rect.bottom - px(_GOAL), rect.width, px(_GOAL))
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
        if lesson.elbow and lesson.reach and (arm := self.session.arm).closed_form:
            text = as_seen(text, arm, arm.solve(lesson.reach, self.session.goal, lesson.phi, lesson.elbow)[0])
        lines = canvas.wrap(text, (button.x if lesson.next else rect.right) - lead.right - px(18), 12, most=2)
        for index, line in enumerate(lines):
            canvas.text(
                line, (lead.right + px(10), rect.centery + px(15) * (index - (len(lines) - 1) / 2)), size=12
            )
