"""What `armsim run` says about a scene that it has played."""

import math
from typing import Any

import numpy as np

from armsim.analysis.sizing import motor_needs
from armsim.cli.motors import sizing_json, sizing_text, torque_cell
from armsim.cli.output import plain, table
from armsim.control.metrics import METRIC_NAMES, metric_texts
from armsim.kinematics.arm import Arm
from armsim.simulation.activities import StepReport
from armsim.simulation.runner import Played
from armsim.units import KG_CM_PER_NM, figures, plural
from armsim.world.contact_pairs import ContactPair

_IN_DEGREES = ("overshoot", "steady_state_error", "peak_speed", "max_speed")
_NO_STEPS = "The scene has no steps, so nothing moved. Record some in the window's Steps tab, and save."


def _shown(values: dict[str, float | None], scale: float) -> dict[str, Any]:
    return {
        name: None if value is None else plain(value / scale if name in _IN_DEGREES else value)
        for name, value in values.items()
    }


def _step_json(report: StepReport, arm: Arm) -> dict[str, Any]:
    step = {
        "kind": report.kind,
        "ok": report.ok,
        "start": plain(report.start),
        "duration": plain(report.duration),
    }
    step |= {key: text for key in ("message", "warning") if (text := getattr(report, key))}
    if report.metrics:
        step["metrics"] = [
            _shown(joint._asdict(), scale) for joint, scale in zip(report.metrics, arm.scales, strict=True)
        ]
    if report.deviation:
        step["deviation"] = {
            name: plain(size / arm.unit.metres) for name, size in report.deviation._asdict().items()
        }
    if report.tip_error is not None:
        step["tip_error"] = plain(report.tip_error / arm.unit.metres)
    return step


def meeting_json(pair: ContactPair) -> dict[str, Any]:
    """A collision: the link, and what it met."""
    return {"link": pair.link, "with": pair.thing} | ({"part": pair.part} if pair.part else {})


def report_json(played: Played) -> dict[str, Any]:
    simulation, arm, unit = played.simulation, played.simulation.arm, played.simulation.arm.unit
    motors: list[dict[str, Any]] = [
        _shown({k: v for k, v in motor._asdict().items() if k != "top_speed"}, scale)
        | {"verdict": motor.verdict}
        for motor, scale in zip(motor_needs(played), arm.scales, strict=True)
    ]
    for motor, slides in zip(motors, arm.sliding, strict=True):
        motor |= {
            f"{n}_kg_cm": None if slides else plain(motor[n] * KG_CM_PER_NM)
            for n in ("holding_torque", "peak_torque", "max_torque")
        }
    return {
        "ok": played.ok,
        "duration": simulation.time,
        "units": unit.name,
        "joints": plain(arm.shown(simulation.joints)),
        "tip": plain(np.array(simulation.tip) / unit.metres),
        "steps": [_step_json(report, arm) for report in simulation.reports],
        "motors": motors,
        "joint_names": arm.joint_names,
        "parts": {
            name: plain(np.array(centre) / unit.metres)
            for name, centre in simulation.loop.environment.centres(simulation.joints).items()
        },
        "collisions": [
            {"time": plain(time), **meeting_json(pair)} for time, pair in simulation.loop.collisions
        ],
        "sizing": sizing_json(simulation.scene),
    }


def _steps_text(reports: list[StepReport], arm: Arm) -> list[str]:
    rows = [["step", "", "time", "joint", *(name for name, _ in METRIC_NAMES)]]
    rows.append(["", "", "s", "", *(symbol for _, symbol in METRIC_NAMES)])
    notes = []
    for number, report in enumerate(reports, 1):
        lead = [f"{number} {report.kind}", "ok" if report.ok else "FAILED", f"{report.duration:.2f}"]
        for joint, metrics in enumerate(report.metrics, 1):
            rows.append(
                [
                    *(lead if joint == 1 else [""] * 3),
                    str(joint),
                    *metric_texts(metrics, arm.scales[joint - 1]),
                ]
            )
        if not report.metrics and report.kind != "say":
            rows.append(lead + [""] * (len(METRIC_NAMES) + 1))
        if deviation := report.deviation:
            worst, rms = map(arm.unit.length, deviation)
            notes.append(f"Step {number} strayed from its path by {worst} at worst, {rms} RMS.")
        if report.tip_error is not None and report.ok:
            notes.append(f"Step {number} ends with {report.miss(arm)}.")
        notes += [f"Step {number} failed. {report.message}"] if report.message else []
        notes += [f"Step {number}, warning: {report.warning}"] if report.warning else []
    return [table(rows, left=(0, 1)), "\n".join(notes)] if reports else []


def _motors_text(played: Played) -> str:
    rows = [
        ["this run", "peak torque", "max_torque", "peak speed", "max_speed", ""],
        ["", *["N·m (kg·cm)"] * 2, "°/s", "°/s", ""],
    ]
    arm, named = played.simulation.arm, played.simulation.scene.design.robot
    for joint, motor in enumerate(motor_needs(played)):
        torques = [torque_cell(t, arm.sliding[joint]) for t in (motor.peak_torque, motor.max_torque)]
        rows.append(
            [
                f"{joint + 1} {arm.joint_names[joint]}" if named else f"joint {joint + 1}",
                *torques,
                *(
                    figures(speed / arm.scales[joint]) if arm.sliding[joint] else f"{math.degrees(speed):.0f}"
                    for speed in (motor.peak_speed, motor.max_speed)
                ),
                motor.verdict,
            ]
        )
    return table(rows, left=(0, 5))


def report_text(played: Played) -> str:
    simulation, arm = played.simulation, played.simulation.arm
    failed, steps = (
        sum(not report.ok for report in simulation.reports),
        plural(len(simulation.reports), "step"),
    )
    ending = (
        f"{simulation.scene.name}: {f'{failed} of {steps} failed' if failed else f'{steps} done'} "
        f"in {simulation.time:.2f} s. The tip is at {arm.unit.point(simulation.tip)}, "
        f"and the joints at {arm.pose_text(arm.principal(simulation.joints))}."
    )
    centres = simulation.loop.environment.centres(simulation.joints)
    parts = "\n".join(f'The centre of "{name}" ends at {arm.unit.point(at)}.' for name, at in centres.items())
    sections = [
        *_steps_text(simulation.reports, arm),
        _motors_text(played),
        sizing_text(simulation.scene),
        arm.sliding_note,
        parts,
        "" if simulation.reports else _NO_STEPS,
        ending,
    ]
    return "\n\n".join(filter(None, sections))
