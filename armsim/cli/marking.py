"""`armsim check ARM --code FILE`."""

import io
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from armsim.analysis.marking import IKMark, Target, is_singular, mark_fk, mark_ik
from armsim.analysis.marking_inputs import region, trial_poses, trial_targets
from armsim.analysis.marking_slips import fk_slips, ik_slips
from armsim.arrays import Pose
from armsim.dynamics.integrator import TICKS_PER_SECOND
from armsim.errors import CodeError
from armsim.kinematics.arm import Arm
from armsim.scene.commands import MoveTo
from armsim.scene.scene import Scene
from armsim.simulation.simulation import Simulation
from armsim.units import angle_text, figures
from armsim.usercode.functions import UserFunction
from armsim.usercode.loading import load_code
from armsim.world.world import World

_TRIAL_SECONDS, _TRIAL_MOVE = 3, 0.3  # and radians


class Verdict(NamedTuple):
    is_wrong: bool
    summary: str
    details: Sequence[tuple[str, str]] = ()


def _call(name: str, values: Iterable[float | None], form: str = "{}") -> str:
    """With every digit, so that typing it gives the same fault."""
    digits = (repr(float(value)).removesuffix(".0") for value in values if value is not None)
    return f"{name}({form.format(', '.join(digits))})"


def _numbers(values: Iterable[float]) -> str:
    return f"({', '.join(figures(round(value, 9), 5) for value in values)})"


def _pose(arm: Arm, pose: Pose) -> str:
    return f"{_numbers(pose)}, which is {arm.pose_text(pose)}"


def _tip(arm: Arm, pose: Pose, like: Target | None) -> str:
    phi = "" if like is None or like.phi is None else f", φ = {_phi(arm.phi(pose))}"
    return f"{_numbers(arm.tip_point(pose))} m{phi}"


def _phi(phi: float) -> str:
    return f"{figures(round(phi, 9), 5)} ({angle_text(phi)})"


def _fk_verdict(fk: UserFunction, scene: Scene) -> Verdict:
    arm = scene.arm
    marks = [mark_fk(fk, arm, pose) for pose in trial_poses(arm)]
    if not (wrong := [mark for mark in marks if mark.is_wrong]):
        return Verdict(False, f"right at all {len(marks)} poses.")
    pose, answer, error, _ = wrong[0]
    theirs = str(error)
    if answer:
        theirs = f"{_numbers(answer.point)} m{'' if answer.phi is None else f', φ = {_phi(answer.phi)}'}"
    details = [
        ("simplest", f"{_call('fk', pose, '[{}]')}, which is {arm.pose_text(pose)}"),
        ("yours", theirs),
        ("right", _tip(arm, pose, answer)),
        *(("slip", slip) for slip in fk_slips(fk, arm)),
    ]
    return Verdict(True, f"wrong at {len(wrong)} of {len(marks)} poses.", details)


def _ik_notes(arm: Arm, marks: Sequence[IKMark]) -> Iterable[tuple[str, str]]:
    """What is no fault in the maths, and would still stop a move."""
    for mark in marks:
        if mark.right and not mark.answer:
            call = _call("ik", (*mark.target.point, mark.target.phi))
            yield "note", f"{call} finds no pose, on the very edge of reach. Allow a little for rounding."
            break
    for mark in marks:
        if mark.right and mark.answer and not any(arm.limits.fit(pose, pose) for pose in mark.answer):
            call = _call("ik", (*mark.target.point, mark.target.phi))
            yield (
                "note",
                f"{call} gives no pose within the limits. There is one: {arm.pose_text(mark.right[0])}.",
            )
            break


def _ik_verdict(ik: UserFunction, scene: Scene) -> Verdict:
    arm = scene.arm
    marks = [mark_ik(ik, arm, *trial) for trial in trial_targets(arm).items()]
    if not (wrong := [mark for mark in marks if mark.is_wrong]):
        return Verdict(False, f"right at all {len(marks)} targets.", list(_ik_notes(arm, marks)))
    places = [region(arm, mark.target, mark.right) for mark in marks]
    tried, failed = (
        Counter(places),
        Counter(p for p, mark in zip(places, marks, strict=True) if mark.is_wrong),
    )
    first = min(wrong, key=lambda mark: (not mark.right, all(is_singular(arm, q) for q in mark.right)))
    details = [
        ("where", ", ".join(f"{failed[place]} of {tried[place]} {place}" for place in sorted(failed))),
        ("simplest", _call("ik", (*first.target.point, first.target.phi))),
    ]
    if first.missed:
        details.append(("yours", _pose(arm, first.missed[0])))
        details.append(("", f"and puts the tip at {_tip(arm, first.missed[0], first.target)}"))
    else:
        details.append(("yours", str(first.error or "no pose")))
    details += [("or" if i else "right", _pose(arm, pose)) for i, pose in enumerate(first.right)]
    if not first.right:
        details.append(
            ("right", f"None: no pose {'' if arm.limits.free else 'within the limits '}reaches it")
        )
    details += [("slip", slip) for slip in ik_slips(ik, arm, marks)]
    return Verdict(True, f"wrong at {len(wrong)} of {len(marks)} targets.", details)


def _control_verdict(control: UserFunction, scene: Scene) -> Verdict:
    """Only an error makes it wrong, as not every controller is meant to follow the setpoints."""
    if not scene.can_simulate:
        return Verdict(False, "not tried, as this arm cannot be simulated.")
    arm, start = scene.arm, scene.start
    moved = (arm.limits.clamp(start + way * _TRIAL_MOVE * arm.levers) for way in (1, -1))
    point = arm.tip_point(max(moved, key=lambda pose: arm.distance(pose, start)))
    simulation = Simulation(replace(scene, steps=(), world=World(), given_start=start), control)
    simulation.send(MoveTo(point))
    with np.errstate(all="ignore"):
        simulation.step(_TRIAL_SECONDS * TICKS_PER_SECOND)
    off = math.dist(simulation.tip, point)
    details = [
        ("trial", f"a move from {arm.unit.point(arm.tip_point(start))} to {arm.unit.point(point)}"),
        ("result", f"the tip ended {arm.unit.length(round(off, 6))} from the target"),
    ]
    if off > 0.01 * arm.reach:
        details.append(("note", "it did not get there. If it should, check signs, gains and friction."))
    return Verdict(False, f"ran for {_TRIAL_SECONDS} s with no error.", details)


def check_code(scene: Scene, path: Path) -> int:
    """Print a verdict on each function. Returns the exit status."""
    code, status = load_code(path), 0
    if not any(code):
        print(f"{path}: nothing is filled in yet. Write the body of fk, ik or control.")
        return 1
    for name, judge in (("fk", _fk_verdict), ("ik", _ik_verdict), ("control", _control_verdict)):
        verdict = Verdict(False, "not written yet.")
        if function := getattr(code, name):
            try:
                with redirect_stdout(io.StringIO()):  # hundreds of their prints would bury the verdict
                    verdict = judge(function, scene)
            except CodeError as error:
                verdict = Verdict(True, f"failed. {error}")
        print(f"{name}: {verdict.summary}")
        for label, text in verdict.details:
            print(f"  {label:10}{text}")
        status |= verdict.is_wrong
    return status
