"""How the last move went, and whether the motors are big enough."""

from dataclasses import dataclass

from armsim.analysis.sizing import ENOUGH, Sizing
from armsim.analysis.sizing_text import margin_text, method_text, payload_text, reason, torque_text
from armsim.control.accuracy import tip_error
from armsim.control.metrics import METRIC_NAMES, metric_texts
from armsim.kinematics.arm import Arm
from armsim.render.theme import Colour
from armsim.units import KG_CM_PER_NM, figures, significant
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column


def _table(column: Column, arm: Arm, rows: dict[str, list[str]], colours: list[Colour] | None = None) -> None:
    """A column for each joint; with more than three, a row for each, and three figures at a time."""
    theme, count = column.canvas.theme, arm.joint_count
    if count <= 3:
        column.cells("", [f"Joint {joint + 1}" for joint in range(count)], theme.joints)
        for name, texts in rows.items():
            column.cells(name, texts, colours)
    for first in range(0, len(rows), 4) if count > 3 else ():
        names = list(rows)[first : first + 4]
        for part in zip(*(name.rsplit(" ", 1) for name in names), strict=True):
            column.cells("", part, [theme.muted] * 4, 16, 15)
        for joint in range(count):
            shades = [colours[joint]] * 4 if colours else None
            column.cells(
                str(joint + 1), [rows[name][joint] for name in names], shades, 16, 16, theme.joints[joint]
            )
    column.y += column.canvas.px(4)


@dataclass
class ResultsTab:
    """Step-response metrics, the motors' margins and the tip's error budget."""

    session: Session
    _sizing: Sizing | None = None  # of the scene that was last drawn

    def _motors(self, column: Column) -> None:
        scene, theme = self.session.scene, column.canvas.theme
        if self._sizing is None or self._sizing.scene is not scene:
            self._sizing = Sizing(scene)
        ratings = self._sizing.present
        rows = {
            "needs (N·m)": [torque_text(each.need) for each in ratings],
            "needs (kg·cm)": [
                "" if slides else torque_text(each.need, KG_CM_PER_NM)
                for each, slides in zip(ratings, scene.arm.sliding, strict=True)
            ],
            "gives (N·m)": [torque_text(each.usable) for each in ratings],
            "margin ": [margin_text(each) for each in ratings],
        }
        column.heading("Motors")
        _table(column, scene.arm, rows, [theme.warning if r.margin < ENOUGH else theme.text for r in ratings])
        for joint, each in enumerate(ratings, 1):
            if each.margin < ENOUGH:
                column.note(f"Joint {joint}: {each.verdict}. It {reason(each)}.", theme.warning)
        if lifts := payload_text(self._sizing):
            column.note(lifts, theme.text)
        column.note(f"{method_text(self._sizing)} Build lists other motors.")

    def draw(self, column: Column) -> None:
        report, body, theme = self.session.measured, self.session.simulation.loop.body, column.canvas.theme
        arm, scales = body.arm, body.arm.scales.tolist()
        column.heading("The last move")
        if report is None:
            column.note("Make a move, and its figures appear here when it ends.")
        else:
            texts = zip(*map(metric_texts, report.metrics, scales), strict=True)
            rows = {
                f"{name} ({symbol})": list(row)
                for (name, symbol), row in zip(METRIC_NAMES, texts, strict=True)
            }
            rows["top speed (°/s)"] = [
                figures(round(j.peak_speed / s, 3)) for j, s in zip(report.metrics, scales, strict=True)
            ]
            _table(column, arm, rows)
            if report.deviation:
                column.note(
                    "Off the path by {} at worst, {} RMS.".format(*map(arm.unit.length, report.deviation)),
                    theme.text,
                )
            if report.message:
                column.note(report.message, theme.warning)
            column.note("Rise is from 10% to 90% of the move. Settling is the time until it stays within 2%.")
        self._motors(column)
        error = tip_error(body, self.session.scene.channels, self.session.goal)
        if error.total:
            column.heading("How far off the tip may rest, here")
            for name, size in {**error._asdict(), "in all": error.total}.items():
                if size:
                    column.cells(name.replace("_", " "), [arm.unit.length(significant(size, 2))])
        if note := arm.sliding_note:
            column.note(note)
