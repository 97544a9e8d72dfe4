"""Gains, and the switches that show what each part of the controller is for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any, get_args

from pygame import Rect

from armsim.control.pid import Gains
from armsim.dynamics.body import Body
from armsim.formats.toml.writer import tidy
from armsim.scene import commands as c
from armsim.scene.pid import ANGLES, OUTPUTS
from armsim.units import STANDARD_GRAVITY, figures, significant
from armsim.window.editing.recorder import Recorder
from armsim.window.editing.scene_editor import SceneEditor
from armsim.window.editing.tuner import Tuner
from armsim.window.state.session import Session
from armsim.window.state.ui import UiState
from armsim.window.tabs.rows import joint_chips, slider_row
from armsim.window.widgets.basic import Column, parse_number

_DECADES = 4.5  # along a gain's slider, which is logarithmic but for its left end, 0
_HEADROOM = 4  # times the default gain, at its right end
_HINTS = (
    "Kp, in {output}/{per}: a spring towards the setpoint. More is quicker, and rings more.",
    "Ki, in {output}/({per}·s): adds up the error, and so removes sag. Too much overshoots.",
    "Kd, in {output}·s/{per}: a shock absorber. It stops the ringing. Too much is sluggish.",
)
_ON_OFF = (("on", True), ("off", False))


_inertias = lru_cache(maxsize=1)(attrgetter("greatest_inertias"))


@lru_cache(maxsize=1)
def _most_payload(body: Body) -> float:
    """The slider's end: a load that at most triples an inertia, which the default gains can still hold."""
    for_each_kg = replace(body, payload=body.payload + 1).greatest_inertias - body.greatest_inertias
    return body.payload + 2 / float(max((for_each_kg / body.greatest_inertias).max(), 1e-3))


@dataclass(frozen=True)
class TuneTab:
    """The selected joint's gains, and then the switches for the whole arm."""

    session: Session
    ui: UiState
    recorder: Recorder
    editor: SceneEditor
    tuner: Tuner

    def _gain(self, column: Column, index: int) -> None:
        scene, joint = self.session.scene, self.ui.joint
        pid, name, (output, per) = scene.pids[joint], Gains._fields[index], self._unit_names()
        top, gain = _HEADROOM * scene.model_gains[joint][index] / pid.scale, getattr(pid.spec, name)

        def set_gain(value: float) -> None:
            self.tuner.set_keys(joint, **{name: value})

        def slide(share: float) -> None:
            set_gain(significant(top * 10 ** (_DECADES * (share - 1)), 3) if share > 0.01 else 0.0)

        share = 1 + math.log10(gain / top) / _DECADES if gain else 0.0
        label, colour = name.capitalize(), column.canvas.theme.terms[index]
        slider_row(
            column,
            label,
            figures(gain, 4)
            if 1e-3 <= gain < 1e7 or not gain
            else f"{gain:.2e}".replace("e+0", "e").replace("e-0", "e-"),
            share,
            slide,
            lambda text: set_gain(parse_number(text, 0)),
            colour,
            _HINTS[index].format(output=output, per=per),
        )

    def _unit_names(self) -> tuple[str, str]:
        """Of the selected joint's output, and of its error."""
        arm, joint = self.session.arm, self.ui.joint
        pid = self.session.scene.pids[joint].spec
        output = arm.effort_unit(joint) if pid.output == "Nm" else pid.output
        return output, pid.per or ("m" if arm.sliding[joint] else "rad")

    def _units(self, column: Column) -> None:
        """The units that the gains are shown and saved in, and the limit on the I term."""
        arm, joint, widgets = self.session.arm, self.ui.joint, column.widgets
        pid, (output, per) = self.session.scene.pids[joint].spec, self._unit_names()
        widgets.choices(
            column.labelled("Gains in"),
            [(arm.effort_unit(joint) if name == "Nm" else name, name) for name in OUTPUTS],
            pid.output,
            partial(self.tuner.set_units, joint),
            "Torque, volts, or duty from −1 to 1. The last two need a motor. The gains are converted.",
            "output ",
        )
        travels = dict.fromkeys(["m", "mm", arm.unit.name, per]) if arm.sliding[joint] else ANGLES
        widgets.choices(
            column.labelled("per"),
            [(name, name) for name in travels],
            per,
            partial(self.tuner.set_units, joint, None),
            "The unit of the joint's error. The gains are converted.",
            "per ",
        )

        def limit(text: str) -> None:
            size = None if text.strip().lower() in ("", "none") else parse_number(text, 0)
            self.tuner.set_keys(joint, integral_limit=size)

        widgets.field(
            column.labelled(f"I limit ({output})"),
            "I limit field",
            "none" if pid.integral_limit is None else figures(pid.integral_limit, 4),
            limit,
            "The most that the I term may give, either way. Leave it empty for no limit.",
            faint=pid.integral_limit is None,
        )

    def draw(self, column: Column) -> None:
        session = self.session
        joint_chips(column, self.ui, self.session.arm)
        if session.code.functions.control:
            column.note(
                "Your control takes the place of the PIDs and the feedforward. Its gains are in your code."
            )
            self._step_test(column, column.row(28, 8))
        elif session.scene.channels[self.ui.joint].motor.is_servo:
            column.note("This joint has a position servo, which closes its own loop: it has no gains to set.")
            column.note("To tune a PID, give it the ideal motor in Build.", gap=8)
        else:
            self._gains(
                column,
            )
        self._switches(
            column,
        )

    def _feel(self, column: Column) -> None:
        """As of a mass on a spring: Kp = I·ω², and Kd = 2·ζ·I·ω."""
        scene, joint = self.session.scene, self.ui.joint
        inertia, (kp, ki, kd) = float(_inertias(scene.extreme_bodies()[0])[joint]), scene.gains[joint]
        speed, top = math.sqrt(kp / inertia), math.sqrt(_HEADROOM * scene.model_gains[joint].kp / inertia)
        damping, scale = kd / (2 * inertia * speed) if kp else 1.0, scene.pids[joint].scale

        def set_feel(new_speed: float, new_damping: float) -> None:
            gains, more = list(self.session.scene.gains), new_speed / (speed or new_speed or 1.0)
            wanted = (inertia * new_speed**2, ki * more**3, 2 * new_damping * inertia * new_speed)
            gains[joint] = Gains(
                *(
                    old if math.isclose(new, old) else significant(new / scale, 4) * scale
                    for new, old in zip(wanted, gains[joint], strict=True)
                )
            )
            self.tuner.set_gains(gains)

        slider_row(
            column,
            "Speed",
            figures(speed),
            1 + math.log10(speed / top) / 2 if speed else 0.0,
            lambda share: set_feel(significant(top * 100 ** (share - 1), 2), damping),
            lambda text: set_feel(parse_number(text, 0.001), damping),
            column.canvas.theme.accent,
            "How briskly it corrects an error: it takes about 5 ÷ speed seconds. This sets all three gains.",
        )
        slider_row(
            column,
            "Damping",
            figures(damping, 2),
            damping / 2,
            lambda share: set_feel(speed, round(2 * share, 2)),
            lambda text: set_feel(speed, parse_number(text, 0)),
            column.canvas.theme.accent,
            "Under 1 it swings past its goal, and over 1 it creeps up to it. This sets Kd.",
        )

    def _step_test(self, column: Column, rect: Rect) -> None:
        column.widgets.button(
            rect,
            "Step test",
            partial(self.session.step_test, self.editor.document.opened.gains),
            hint="Repeat the last move. The last try stays as a grey curve.",
        )

    def _gains(self, column: Column) -> None:
        widgets, theme = column.widgets, column.canvas.theme
        self._feel(
            column,
        )
        for index in range(3):
            self._gain(column, index)
        self._units(column)
        test, search, restore = widgets.split(column.row(28, 8), 3)
        self._step_test(column, test)
        label = f"Stop ({self.tuner.searched:.0%})" if self.tuner.search else "Auto-tune"
        widgets.button(
            search,
            label,
            self.tuner.toggle_search,
            bool(self.tuner.search),
            "Search for gains on this scene's moves.",
        )
        widgets.button(
            restore,
            "Restore",
            self.tuner.restore_gains,
            hint="Go back to the scene's own gains.",
        )
        if self.tuner.search:
            bar = column.row(4, 8)
            column.canvas.fill(bar, theme.widget)
            column.canvas.fill(
                Rect(bar.topleft, (round(bar.width * self.tuner.searched), bar.height)), theme.accent
            )
        elif self.tuner.tuning:
            column.cells("Auto-tune", ["before", "after"], [theme.muted] * 2)
            for name, *texts in self.tuner.tuning.comparison():
                column.cells(name, texts)
            column.y += column.canvas.px(8)

    def _switches(self, column: Column) -> None:
        session, widgets = self.session, column.widgets
        simulation, loop = session.simulation, session.simulation.loop

        def control(name: str, value: Any) -> None:
            self.editor.adjust(c.Control(**{name: value}), {("control", name): value})

        def gravity(on: bool) -> None:
            value = (session.scene.duty.gravity or STANDARD_GRAVITY) if on else 0.0
            self.editor.adjust(
                c.Gravity(value), {("gravity",): None if value == STANDARD_GRAVITY else tidy(value)}
            )

        def payload(mass: float) -> None:
            if self.recorder.recording:
                self.recorder.keep_payload(mass)
            else:
                self.editor.adjust(c.Payload(mass), {("arm", "payload"): tidy(mass) or None})

        modes, profiles = (
            [(name, name) for name in get_args(get_args(kind)[0])] for kind in (c.Feedforward, c.Profile)
        )

        def switch(label: str, options: Sequence[tuple[str, Any]], now: Any, hint: str) -> None:
            """It shows the scene's own setting, which a click changes, even while a step overrides that."""
            name = label.lower().replace("-", "_")
            own = getattr(session.scene, name)
            widgets.choices(column.labelled(label), options, own, partial(control, name), hint)
            if any(
                getattr(step, name, None) not in (None, own) for step in overrides
            ):  # a row that stays put
                word = next(word for word, value in options if value == now)
                text = f"A step has set it to {word}, for now." if now != own else "A later step changes it."
                column.note(text, column.canvas.theme.target if now != own else None, indent=88)

        overrides = [step for step in session.scene.steps if isinstance(step, c.Control)]
        by_pid = not session.code.functions.control
        if by_pid:
            hint = "Torque worked out in advance: none, the weight alone, or the full dynamics."
            switch("Feedforward", modes, loop.feedforward, hint)
        switch(
            "Profile",
            profiles,
            simulation.profile,
            "Whether the setpoint glides to the goal, or jumps there.",
        )
        if by_pid:
            hint = "Stop the I term from growing while the motor is flat out."
            switch("Anti-windup", _ON_OFF, loop.pids[0].anti_windup, hint)
        widgets.choices(column.labelled("Gravity"), _ON_OFF, loop.body.gravity > 0, gravity)
        widgets.choices(
            column.labelled("Motors"),
            _ON_OFF,
            simulation.motors_on,
            lambda on: session.send(c.Motors(on)),
            "Off, the arm swings freely (M).",
        )
        most, mass = _most_payload(session.scene.extreme_bodies()[0]), loop.body.payload
        slider_row(
            column,
            "Payload (kg)",
            figures(mass),
            mass / most,
            lambda share: payload(significant(share * most, 2)),
            lambda text: payload(parse_number(text, 0)),
            column.canvas.theme.accent,
            "A mass at the tip. The motors and the gains stay as they are.",
        )
        column.note("Shift-drag in the view to push the tip.")
