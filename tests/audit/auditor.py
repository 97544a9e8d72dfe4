"""Plays steps as a user would, and checks each verdict with geometry that is not armsim's."""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pinocchio as pin
import tomli_w

import armsim
from tests.audit.geometry import Cell

TOUCH = 0.001
JAW_GAP = 0.0025
OFF_LINE = 0.02  # of the reach
TILT = np.radians(5)
TICKS = 20  # between samples


class Sample(NamedTuple):
    pose: np.ndarray
    opening: float
    held: int | None
    parts: list


@dataclass
class Finding:
    """`faults` are the ways in which a step that was called ok was not."""

    step: dict
    start: np.ndarray
    report: object
    depth: float = 0.0
    faults: list = field(default_factory=list)


def command(step):
    options = {key: step[key] for key in ("level", "avoid") if key in step}
    if "phi" in step:
        options["phi"] = np.radians(step["phi"])
    kind, value = next(iter(step.items()))
    if kind == "joints":
        return armsim.MoveJoints(tuple(np.radians(value)), **options)
    if kind == "grip":
        return armsim.Grip(value == "close")
    if kind == "pick":
        return armsim.Pick(value, **options)
    return {"move_to": armsim.MoveTo, "line_to": armsim.LineTo, "place": armsim.Place}[kind](
        tuple(value), **options
    )


def placement_of(box, part):
    """Where armsim says that the part is. Once it has lain on another face, its sides come in a new order."""
    sides, claimed = np.ptp(np.reshape(part["box"], (2, 3)), axis=0), 2 * np.array(box.half)
    order = next(list(o) for o in itertools.permutations(range(3)) if np.allclose(claimed[list(o)], sides))
    axes = np.array(box.rotation or np.eye(3), float)[:, order]
    axes[:, 0] *= np.sign(np.linalg.det(axes))
    return pin.SE3(axes, np.array(box.centre))


def tilt(rotations):
    """The most that any has tipped from the first. A turn about the vertical is none."""
    return max(np.arccos(np.clip(rotation[2] @ rotations[0][2], -1, 1)) for rotation in rotations)


def off_segment(points, start, end):
    along = np.clip((points - start) @ (end - start) / max((end - start) @ (end - start), 1e-18), 0, 1)
    return np.linalg.norm(points - start - along[:, None] * (end - start), axis=1).max()


class Auditor:
    """`arm` holds further keys of the scene's `[arm]`. `slack` is how far real motors may miss, in metres."""

    def __init__(self, robot, world, path, slack=0.0, **arm):
        self.robot, self.cell, self.slack = robot, Cell(robot, world), slack
        self.tables = {"arm": {"urdf": str(robot.urdf), "tip": robot.tip_name, **arm}, "world": world}
        path.write_text(tomli_w.dumps(self.tables), encoding="utf-8")
        self.simulation = armsim.Simulation(armsim.load_scene(path))
        self.reach = self.simulation.scene.arm.reach
        self.steps = []

    def scene_text(self):
        """A scene that repeats all that was played."""
        return tomli_w.dumps(self.tables | {"steps": self.steps})

    def sample(self):
        simulation = self.simulation
        environment, pose = simulation.loop.environment, simulation.joints
        boxes = [environment.box_of(part, tuple(pose)) for part in range(len(self.cell.parts))]
        return Sample(
            np.array(pose),
            simulation.jaws.opening(simulation.loop.tick),
            environment.held if boxes else None,
            [
                placement_of(box, part)
                for box, part in zip(boxes, self.cell.world.get("parts", []), strict=True)
            ],
        )

    def play(self, step):
        self.steps.append(step)
        samples = [self.sample()]
        self.simulation.send(command(step))
        while self.simulation.busy:
            self.simulation.step(TICKS)
            samples.append(self.sample())
        finding = Finding(step, samples[0].pose, self.simulation.last_report)
        if finding.report.ok:
            finding.depth, between, when = self._deepest(samples)
            if finding.depth > TOUCH:
                finding.faults.append(f"{between} overlap by {finding.depth * 1000:g} mm at {when:.2f} s")
            finding.faults += [*self._motion(step, samples), *self._handling(finding, samples)]
        return finding

    def _put_parts(self, sample):
        for part, placement in enumerate(sample.parts):
            self.cell.put_part(part, placement)

    def _deepest(self, samples):
        found = []
        for index, sample in enumerate(samples):
            self._put_parts(sample)
            found.append((*self.cell.deepest(sample.pose, sample.opening), index * TICKS / 1000))
        return max(found)

    def _motion(self, step, samples):
        tips = [self.robot.tip(sample.pose) for sample in samples]
        points, end = np.array([tip.translation for tip in tips]), samples[-1].pose
        goal = step.get("move_to", step.get("line_to"))
        if "joints" in step:
            goal = self.robot.tip(np.radians(step["joints"])).translation
        if goal is not None and (miss := np.linalg.norm(points[-1] - goal)) > TOUCH + self.slack:
            yield f"it ends {miss * 1000:.1f} mm from its goal"
        if goal is not None and "phi" in step:
            miss = abs(np.degrees(self.robot.phi(end)) - step["phi"])
            if miss > (5 if self.slack else 0.5):
                yield f"it ends {miss:.1f}° from its phi"
        if "line_to" in step:
            off = off_segment(points, points[0], np.array(goal))
            if off > OFF_LINE * self.reach + self.slack:
                yield f"it leaves its line by {off * 1000:.1f} mm"
            if off > self.simulation.last_report.deviation.worst + TOUCH + self.slack:
                yield f"it leaves its line by {off * 1000:.1f} mm, and reports less"
        if step.get("level") and "move_to" in step and (tipped := tilt([t.rotation for t in tips])) > TILT:
            yield f"the tool tips by {np.degrees(tipped):.1f}°"

    def _handling(self, finding, samples):
        step, last = finding.step, samples[-1]
        carrying = [sample for sample in samples if sample.held is not None]
        if "pick" in step and last.held is None:
            yield "it holds nothing"
        # Only a grip, a release and the drop after it may move a part that is not held.
        for part in range(len(last.parts)):
            moved = np.linalg.norm(last.parts[part].translation - samples[0].parts[part].translation)
            if moved > TOUCH and all(sample.held != part for sample in carrying):
                yield f"a part that was never held moves by {moved * 1000:.1f} mm"
        if not carrying:
            return
        part = carrying[0].held
        # The jaws may be closing at the first samples, and opening at the last.
        shut = min(sample.opening for sample in carrying)
        gripped = [sample for sample in carrying if sample.opening == shut]
        for sample in [*gripped[::10], gripped[-1]]:
            self._put_parts(sample)
            if not self.cell.grips(part, sample.pose, sample.opening, JAW_GAP):
                yield "the part is not between two jaws"
                break
        rest = samples[0].parts[part].translation
        if "pick" in step and any(
            sample.opening > shut and sample.parts[part].translation[2] > rest[2] + TOUCH + self.slack
            for sample in samples
        ):
            yield "the part rises before the jaws have closed"
        if "place" in step:
            tipped = tilt([sample.parts[part].rotation for sample in carrying])
            said = finding.report.warning or step.get("level") is False
            if tipped > TILT and (step.get("level") or not said):
                yield f"the part tips by {np.degrees(tipped):.1f}°"
            miss = np.linalg.norm(last.parts[part].translation[:2] - step["place"][:2])
            if last.held is not None or miss > JAW_GAP + self.slack:
                yield f"the part ends {miss * 1000:.1f} mm from its place"
