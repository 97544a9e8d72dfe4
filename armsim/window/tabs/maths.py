"""The equations, with the present numbers in them."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache, partial

from armsim.arrays import Pose
from armsim.kinematics.arm import Arm
from armsim.kinematics.explain import Equation, explain_fk, explain_ik
from armsim.kinematics.manipulability import velocity_ellipse
from armsim.planning.stages import Plan
from armsim.render.overlays import ELLIPSE_SECONDS
from armsim.render.theme import Colour
from armsim.scene.links import LinkSpec
from armsim.units import fixed, number
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.views.elbow_names import as_seen
from armsim.window.widgets.basic import Column

_explain_ik = lru_cache(maxsize=1)(explain_ik)


@lru_cache(maxsize=64)
def _terms(text: str) -> list[str]:
    """Cut before each sign that is outside all brackets."""
    terms = [""]
    for word in text.split(" "):
        is_open = terms[-1].count("(") > terms[-1].count(")")
        if word in ("=", "+", "−", "→") and not is_open and terms[-1]:
            terms.append("")
        terms[-1] = f"{terms[-1]} {word}".lstrip()
    return terms


def _equation(column: Column, text: str, colour: Colour | None, indent: int) -> None:
    """It is broken at an equals sign if it can be, or else between terms."""

    def fits(line: str) -> bool:
        return column.canvas.measure(line, 12) <= column.rect.width - column.canvas.px(
            indent + 10 * (len(lines) > 1)
        )

    lines = [""]
    if fits(text):
        column.note(text, colour, indent, gap=0)
        return
    for side in re.split(r" (?==)", text):
        for part in [side] if fits(side) and len(lines[-1]) > 8 else _terms(side):
            if lines[-1] and not fits(f"{lines[-1]} {part}"):
                lines.append(part)
            else:
                lines[-1] = f"{lines[-1]} {part}".lstrip()
    for index, line in enumerate(lines):
        column.note(line, colour, indent + 10 * bool(index and not line.startswith("=")), gap=0)


def _lines(column: Column, lines: list[Equation]) -> None:
    theme = column.canvas.theme
    for line in lines:
        if not line.result:
            column.note(line.formula, theme.target, gap=0)
        elif not line.numbers or column.canvas.measure(str(line), 12) < column.rect.width:
            _equation(column, str(line), theme.text, 0)
        else:
            _equation(column, line.formula, theme.text, 0)
            _equation(column, f"= {line.numbers} = {line.result}", None, 10)
        column.y += column.canvas.px(2)


def _table(column: Column, arm: Arm, rows: list[LinkSpec], pose: Pose) -> None:
    theme, unit = column.canvas.theme, arm.unit
    if rows:
        column.heading("DH table")
        column.cells(
            "link", ["θ (°)", f"d ({unit.name})", f"a ({unit.name})", "α (°)"], [theme.muted] * 4, 30
        )
    joints = iter(zip(pose, theme.joints, range(1, len(pose) + 1), strict=False))
    for spec, row in ((spec, spec.dh) for spec in rows if spec.dh):
        angle, colour, name = (0.0, theme.muted, "–") if spec.fixed else next(joints)
        slid = angle if spec.slides else 0.0
        texts = [
            fixed(math.degrees(angle - slid + row.theta), 1),
            *(number(v / unit.metres) for v in (row.d + slid, row.a)),
        ]
        column.cells(str(name), [*texts, number(math.degrees(row.alpha))], [colour] * 4, 30)
    column.heading(f"The tip's transform ({unit.name})")
    for index, (*turn, shift) in enumerate(arm.transform(pose).tolist()):
        last = fixed(shift / unit.metres, unit.places) if index < 3 else "1"
        column.cells("", [*(fixed(value, 3) for value in turn), last], width=0)


@dataclass(frozen=True)
class MathsTab:
    """Inverse and forward kinematics, and the overlays that go with them."""

    session: Session
    ui: UiState

    def draw(self, column: Column) -> None:
        simulation, widgets, shown = self.session.simulation, column.widgets, self.ui.shown
        arm, plan, pose = simulation.arm, simulation.plan, simulation.arm.principal(simulation.joints)
        rows = [spec for spec in simulation.scene.design.rows if spec.dh]
        toggles = [
            ("Explain", "working", "Draw the angles, the triangle and the other elbow (X)."),
            ("Ellipse", "ellipse", "How fast the tip can move in each direction (V)."),
        ]
        if arm.dimensions == 3:
            hint = "Draw each link's frame, and show the tip's transform (D)."
            toggles.append(("DH frames" if rows else "Frames", "frames", hint))
        for cell, (label, name, hint) in zip(widgets.split(column.row(), len(toggles)), toggles, strict=True):
            widgets.button(cell, label, partial(self.ui.toggle, name), getattr(shown, name), hint)
        if shown.ellipse:
            sizes = velocity_ellipse(arm, pose)[1].round(6)
            least, most = (arm.unit.length(float(size)) for size in (sizes[-1], sizes[0]))
            column.note(
                f"With joint speeds of 1 rad/s in all, the tip moves at {least}/s to {most}/s. "
                f"The ellipse is how far it would go in {ELLIPSE_SECONDS} s."
            )
        if shown.frames and arm.dimensions == 3:
            _table(column, arm, rows, pose)
        if plan.path:  # along a path, the target is where the setpoint has got to
            plan = Plan(simulation.setpoints, arm.tip_point(simulation.setpoints))
        phi = plan.target_phi(arm) if arm.closed_form and arm.closed_form.takes_phi else None
        column.heading("Inverse: from the target")
        lines = _explain_ik(arm, plan.target, phi, 3)
        if arm.dimensions == 2:  # a turntable's working faces the target, whichever way the arm does
            lines = [
                line if line.result else Equation(as_seen(line.formula, arm, plan.goal)) for line in lines
            ]
        _lines(column, lines)
        column.heading("Forward: from the angles")
        _lines(column, explain_fk(arm, pose, 3))
