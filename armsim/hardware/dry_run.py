"""The check on a whole scene, before any of it reaches a real arm."""

from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.dynamics.integrator import DT
from armsim.errors import ArmsimError
from armsim.hardware.board import PERIOD
from armsim.hardware.wiring import SLACK, Wiring
from armsim.planning.forecast import forecast
from armsim.scene.scene import Scene
from armsim.simulation.activities import StepReport
from armsim.simulation.runner import Played, Progress, play
from armsim.simulation.simulation import Simulation
from armsim.units import number

_VISIBLE = 0.02  # rad


class Unsafe(ArmsimError):
    """A valid scene that a real arm must not play."""


class DryRun(NamedTuple):
    """The servo angles of a whole scene, and how each step went in simulation."""

    angles: Array  # (N, channels), a period apart, from the start pose to the very end
    reports: list[StepReport]


def first_problem(scene: Scene) -> tuple[int, str] | None:
    """The number of the first step whose plan fails, as `armsim check` finds it, and why."""
    for step_number, step in enumerate(forecast(scene), 1):
        if step.command.kind == "torques":
            return step_number, "it sets torques, which a servo cannot follow. Remove that step."
        if step.plan and step.plan.problem:
            return step_number, step.plan.problem
    return None


def first_mishap(played: Played) -> tuple[int, str] | None:
    """The first step in which the simulated arm hit something, or fell short and left the checked way."""
    if not (played.simulation.scene.is_solid or played.by_user_code):
        return None
    hits = played.simulation.loop.collisions
    for step_number, report in enumerate(played.simulation.reports, 1):
        if report.message:
            return step_number, f"in the simulation, {report.message[0].lower()}{report.message[1:]}"
        if hits and hits[0].time < report.start + report.duration + DT / 2:
            return step_number, f"in the simulation, {hits[0].pair.describe('hit')}. Keep further from it."
    return None


def _refuse(scene: Scene, problem: tuple[int, str] | None) -> None:
    if problem:
        raise Unsafe(f"{scene.source} was not sent to the arm, because of step {problem[0]}: {problem[1]}")


def present_angles(wiring: Wiring, simulation: Simulation) -> Array:
    """Each servo's angle for the simulation's present setpoint."""
    samples = simulation.present()
    angles: Array = wiring.angles(
        samples.signals.setpoints, samples.pen, [simulation.jaws.at(samples.first)]
    )[0]
    return angles


def drawn_angles(wiring: Wiring, simulation: Simulation) -> Array:
    """Of the pose that the user sees, which a setpoint that jumps has left behind."""
    arm, angles = wiring.arm, present_angles(wiring, simulation)
    if arm.distance(simulation.joints, simulation.setpoints) > _VISIBLE:
        angles[: arm.joint_count] = arm.servos.from_joints(arm.limits.clamp(simulation.joints))
    return angles


def dry_run(wiring: Wiring, progress: Progress | None = None) -> DryRun:
    """Every servo angle that the scene asks for. Raises Unsafe if any of it cannot be played."""
    scene = wiring.scene
    _refuse(scene, first_problem(scene))
    played = play(scene, 1 / PERIOD, progress=progress)
    _refuse(scene, first_mishap(played))
    rows = played.rows
    start = wiring.angles([scene.start], [0], rows.grip[:1])  # the first row may already have jumped from it
    end = present_angles(wiring, played.simulation)
    angles = np.vstack([start, wiring.angles(rows.setpoints, rows.pen, rows.grip), end])
    if fault := wiring.first_fault(angles):
        seconds = number(max(fault[0] - 1, 0) * PERIOD)
        raise Unsafe(f"{scene.source} was not sent to the arm: at {seconds} s, {fault[1]}")
    return DryRun(angles, played.simulation.reports)


def vet(wiring: Wiring) -> None:
    """Raises as `rehearse` does. Where nothing can be hit and every plan can be sent, it need not play."""
    sendable = all(np.allclose(each.usable, each.range, 0, SLACK) for each in wiring.channels)
    if sendable and not wiring.scene.is_solid:
        _refuse(wiring.scene, first_problem(wiring.scene))
    else:
        dry_run(wiring)
