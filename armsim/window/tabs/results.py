"""How the last move went, and whether the motors are big enough."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from armsim.analysis.sizing import greatest_payload
from armsim.control.accuracy import tip_error
from armsim.control.metrics import METRIC_NAMES, metric_texts
from armsim.dynamics.body import Body
from armsim.kinematics.arm import Arm
from armsim.render.theme import Colour
from armsim.units import KG_CM_PER_NM, figures, significant
from armsim.window.state.session import Session
from armsim.window.widgets.basic import Column

_worst_holding = lru_cache(maxsize=2)(Body.worst_holding_torques)
_greatest_payload = lru_cache(maxsize=2)(greatest_payload)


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


@dataclass(frozen=True)
class ResultsTab:
    """Step-response metrics, holding torques and the tip's error budget."""

    session: Session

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
        column.heading("Motors")
        holding = _worst_holding(body).round(9)
        rows = {
            f"{name} ({symbol})": [
                "" if slides and factor > 1 else figures(torque * factor)
                for torque, slides in zip(torques.tolist(), arm.sliding, strict=True)
            ]
            for name, torques in (("needs", holding), ("has", body.max_torques))
            for symbol, factor in (("N·m", 1.0), ("kg·cm", KG_CM_PER_NM))
        }
        _table(
            column,
            arm,
            rows,
            [theme.warning if weak else theme.text for weak in (holding > body.capacities).tolist()],
        )
        column.note("What it needs is the torque to hold the worst pose still, with the present payload.")
        if (most := _greatest_payload(replace(body, payload=0.0))) < math.inf:
            column.note(
                f"It can lift {figures(most)} kg in every pose. Build lists the motors that would do."
            )
        error = tip_error(body, self.session.scene.channels, self.session.goal)
        if error.total:
            column.heading("How far off the tip may rest, here")
            for name, size in {**error._asdict(), "in all": error.total}.items():
                if size:
                    column.cells(name.replace("_", " "), [arm.unit.length(significant(size, 2))])
        if note := arm.sliding_note:
            column.note(note)
