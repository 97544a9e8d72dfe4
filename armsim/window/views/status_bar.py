"""The line at the foot of the window."""

from dataclasses import dataclass
from functools import partial

from pygame import Rect

from armsim.kinematics.manipulability import singular_warning
from armsim.scene.commands import Place
from armsim.simulation.simulation import Phase
from armsim.units import number
from armsim.window.editing.recorder import Recorder
from armsim.window.files.exporter import Exporter
from armsim.window.files.manager import FileManager
from armsim.window.real_arm.connection import Connection
from armsim.window.state.session import Notice, Session
from armsim.window.state.ui import UiState
from armsim.window.views.elbow_names import as_seen
from armsim.window.widgets.basic import Widgets

_REAL_ARM = {
    "following": ["Real arm: Esc stops it"],
    "stopped": ["Real arm stopped"],
    "limp": ["Real arm limp"],
}


@dataclass(frozen=True)
class StatusBar:
    """A message at the left, and the modes that are on at the right."""

    session: Session
    ui: UiState
    recorder: Recorder
    exporter: Exporter
    connection: Connection
    files: FileManager

    def message(self) -> Notice:
        """The last notice, or else what the arm is doing."""
        session, simulation = self.session, self.session.simulation
        arm, plan = simulation.arm, simulation.plan
        if self.files.opening:
            return Notice(f"{self.files.opening.message} Esc cancels.")
        if session.notice:
            return session.notice
        if self.connection.state == "connecting":
            return Notice(f"Connecting to {self.connection.port}…")
        if self.connection.state == "asking":
            return Notice("The real arm waits for Start, in the Drive tab.")
        if self.connection.state == "limp":
            return Notice("Pose the real arm by hand. Enter records its pose as a step.")
        if self.connection.is_crossing:
            return Notice("The real arm is on its way to the drawn pose…")
        if simulation.phase is Phase.PLANNING:
            return Notice("Looking for a route…")
        if self.ui.edits_world:
            return Notice(
                "Drag a thing to move it, or its handles to resize it. Elsewhere, a click moves the arm."
            )
        if not simulation.motors_on:
            return Notice("The motors are off. M, or a click, switches them on again.", True)
        if plan.problem:
            return Notice(plan.problem[0].upper() + plan.problem[1:], True)
        if simulation.playing:
            return Notice(f"Playing {session.scene.name}. A click or a jog takes over.")
        untouched = simulation.last_report is None and simulation.activity is None
        if not untouched and (singular := singular_warning(arm, simulation.joints)):
            return Notice(f"{singular}.", True)
        if simulation.activity:
            return Notice(
                f"{'Step test: moving' if session.testing else 'Moving'} to {arm.unit.point(plan.target)}…"
            )
        if session.on_script:
            return Notice(f"{session.scene.name} has ended. R plays it again.")
        if (held := simulation.loop.environment.held) is not None:
            return Notice(f'Holding "{session.scene.world.part_names[held]}". Click where it is to go.')
        if (last := simulation.last_report) and last.ok and last.kind == Place.kind:
            return Notice(f"Set the part down in {last.duration:.2f} s. Click a part to pick it up.")
        if session.measured and session.measured.ok and session.measured.tip_error is not None:
            return Notice(
                f"At rest after {session.measured.duration:.2f} s, with {session.measured.miss(arm)}."
            )
        if session.measured and session.measured.ok:
            elbow = f", elbow {arm.elbow(plan.goal)}," if arm.is_bent(plan.goal) else ""
            elbow = as_seen(elbow, arm, plan.goal)
            return Notice(
                f"Reached {arm.unit.point(plan.target)}{elbow} in {session.measured.duration:.2f} s."
            )
        return Notice("Click a target. H shows the keys.")

    def draw(self, widgets: Widgets, rect: Rect, hint: str) -> None:
        """A message of more than two lines grows upwards, over whatever is there."""
        canvas, px, theme, session = widgets.canvas, widgets.canvas.px, widgets.canvas.theme, self.session
        notice, urgent = self.message(), self.files.opening or (session.notice and session.notice.warning)
        notice = Notice(hint) if hint and not urgent else notice
        flags = ["Recording"] if self.recorder.recording else []
        flags += ["Paused"] if session.paused else []
        flags += _REAL_ARM.get(self.connection.state, [])
        flags += [f"{export.doing} {export.share:.0%}"] if (export := self.exporter.running) else []
        flags += [f"speed ×{number(session.speed)}"] if session.speed != 1 else []
        clock = " · ".join(flags)
        lines = canvas.wrap(notice.text, rect.width - px(34) - canvas.measure(clock, 12, True), 12, most=3)
        more = px(15) * max(len(lines) - 2, 0)
        grown = Rect(rect.x, rect.y - more, rect.width, rect.height + more)
        canvas.fill(grown, theme.panel)
        canvas.fill(Rect(grown.topleft, (rect.width, 1)), theme.border)
        if export:
            canvas.fill(Rect(grown.topleft, (round(rect.width * export.share), px(3))), theme.accent)
        widgets.clickable("status", grown, partial(setattr, session, "notice", None))
        colour = theme.warning if notice.warning else theme.text
        for index, line in enumerate(lines):
            canvas.text(line, (px(10), grown.centery + px(15) * (index - (len(lines) - 1) / 2)), colour, 12)
        canvas.text(clock, (rect.right - px(10), rect.centery), theme.target, 12, "midright", True)
