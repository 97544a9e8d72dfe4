"""Whether a lesson's goal is met."""

import math
from array import array
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from armsim.dynamics.integrator import DT
from armsim.kinematics.limits import wrap
from armsim.kinematics.manipulability import singular_warning
from armsim.scene.scene import Scene
from armsim.simulation.activities import StepReport
from armsim.simulation.samples import Samples
from armsim.simulation.simulation import Simulation
from armsim.units import angle_text, figures, number

_NEAR, _NEAR_PHI = 0.03, math.radians(3)  # the first is of the reach


class Check(NamedTuple):
    """One goal of a lesson: what it asks and what was found, in words, and whether it is met."""

    wanted: str
    found: str
    met: bool

    def __str__(self) -> str:
        return f"{self.wanted} ({self.found})" if self.found else self.wanted


class GoalMeter:
    """Listens to the scene's steps being played."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._errors = scene, array("f")  # the worst joint's, at each tick
        self._squares, self._last = 0.0, np.empty((0, scene.arm.joint_count))

    def __call__(self, samples: Samples) -> None:
        signals = samples.signals
        self._errors.extend((np.abs(signals.setpoints - signals.angles) / self._scene.arm.levers).max(axis=1))
        self._squares += float(np.square(np.diff(np.vstack([self._last, signals.torques]), axis=0)).sum())
        self._last = signals.torques[-1:]

    def _late_error(self, move: StepReport) -> float:
        first, end = (round((move.start + share * move.duration) / DT) for share in (2 / 3, 1))
        return max(self._errors[first:end], default=0.0)

    def checks(self, reports: list[StepReport]) -> list[Check]:
        """One for each goal that the lesson sets on the steps that were played."""
        lesson, moves = self._scene.lesson, [report for report in reports if report.metrics]
        if lesson is None:
            return []
        moved = [joint for move in moves for joint in move.metrics if joint.overshoot_percent is not None]
        found = {
            "overshoot": max((joint.overshoot_percent or 0.0 for joint in moved), default=math.inf),
            "settling": max(
                (math.inf if j.settling_time is None else j.settling_time for j in moved), default=math.inf
            ),
            "error": max(map(self._late_error, moves), default=math.inf),
            "stray": max(self._errors, default=math.inf),
            "chatter": math.sqrt(self._squares / max(len(self._errors) - 1, 1)),
        }
        return [
            Check(wording.format(text(most)), text(size) if size < math.inf else "never", size <= most)
            for name, (wording, text) in _WORDING.items()
            for most, size in [(getattr(lesson, name), found[name])]
            if most
        ]


_WORDING: dict[str, tuple[str, Callable[[float], str]]] = {
    "overshoot": ("overshoot under {}", lambda size: f"{number(size, 1)}%"),
    "settling": ("settled in {}", lambda size: f"{number(size, 2)} s"),
    "error": ("ends within {}", angle_text),
    "stray": ("never more than {} off", angle_text),
    "chatter": ("torque chatter under {}", lambda size: f"{figures(size, 2)} N·m"),
}


def has_reached(scene: Scene, simulation: Simulation) -> bool:
    """Whether the arm has stopped with its tip at the lesson's flag, in the way that it asks for."""
    lesson, arm = scene.lesson, simulation.arm
    if not lesson or not lesson.reach or simulation.busy or arm.dimensions != len(lesson.reach):
        return False
    pose = simulation.joints
    return (
        math.dist(simulation.tip, lesson.reach) < _NEAR * arm.reach
        and lesson.elbow in (None, arm.elbow(pose))
        and lesson.by in (None, "target" if simulation.loop.target else "joints")
        and (lesson.phi is None or abs(wrap(arm.phi(pose) - lesson.phi)) < _NEAR_PHI)
        and (not lesson.singular or singular_warning(arm, pose) is not None)
    )


def reach_check(scene: Scene, met: bool) -> list[Check]:
    """The goal of reaching the flag, if the lesson has one."""
    lesson = scene.lesson
    if not lesson or not lesson.reach:
        return []
    parts = [
        lesson.question or f"bring the tip to the flag at {scene.arm.unit.point(lesson.reach)}",
        lesson.elbow and f"elbow {lesson.elbow}",
        None if lesson.phi is None else f"with φ = {angle_text(lesson.phi)}",
        "in a singular pose" if lesson.singular else None,
        lesson.by and {"joints": "by setting the angles", "target": "by setting the target"}[lesson.by],
    ]
    return [Check(", ".join(filter(None, parts)), "", met)]
