"""How the last move went, and whether the motors are big enough."""

import math
from functools import lru_cache

from armsim.control.metrics import METRIC_NAMES, metric_texts
from armsim.dynamics.body import Body
from armsim.units import KG_CM_PER_NM, figures
from armsim.window.widgets import Column
from armsim.window.workbench import Workbench

_worst_holding = lru_cache(maxsize=2)(Body.worst_holding_torques)


def draw(column: Column, bench: Workbench) -> None:
    report, body, theme = bench.session.measured, bench.session.simulation.loop.body, column.canvas.theme
    names = [f"Joint {joint + 1}" for joint in range(len(body.links))]
    column.heading("The last move")
    if report is None:
        column.note("Make a move, and its figures appear here when it ends.")
    else:
        column.cells("", names, theme.joints)
        texts = zip(*map(metric_texts, report.metrics), strict=True)
        for (name, symbol), row in zip(METRIC_NAMES, texts, strict=True):
            column.cells(f"{name} ({symbol})", row)
        column.cells("top speed (°/s)", [f"{math.degrees(joint.peak_speed):.0f}" for joint in report.metrics])
        column.y += column.canvas.px(4)
        if report.deviation:
            column.note(
                "Off the path by {} at worst, {} RMS.".format(*map(body.arm.unit.length, report.deviation)),
                theme.text,
            )
        if report.message:
            column.note(report.message, theme.warning)
        column.note("Rise is from 10% to 90% of the move. Settling is the time until it stays within 2%.")
    column.heading("Motors")
    column.cells("", names, theme.joints)
    holding = _worst_holding(body).round(9)
    colours = [theme.warning if weak else theme.text for weak in (holding > body.max_torques).tolist()]
    for name, torques in (("needs", holding), ("has", body.max_torques)):
        for symbol, factor in (("N·m", 1.0), ("kg·cm", KG_CM_PER_NM)):
            column.cells(
                f"{name} ({symbol})", [figures(torque * factor) for torque in torques.tolist()], colours
            )
    column.y += column.canvas.px(4)
    column.note("What it needs is the torque to hold the worst pose still, with the present payload.")
