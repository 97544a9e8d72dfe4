"""Arduino sketches: one that plays a scene by itself, and one that armsim drives live."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from string import Template
from typing import NamedTuple

import numpy as np

from armsim.arrays import Array
from armsim.errors import SceneError
from armsim.hardware import firmata, pca9685
from armsim.hardware.board import PERIOD
from armsim.hardware.dry_run import DryRun, Unsafe, dry_run, first_problem
from armsim.hardware.governor import Governor
from armsim.hardware.key_frames import key_frames
from armsim.hardware.pwm import whole_pwm_wiring
from armsim.hardware.wiring import CommandUnit, Wiring
from armsim.resources import ASSETS
from armsim.scene.commands import Command, MoveJoints, Pen, Say
from armsim.scene.scene import Scene
from armsim.simulation.runner import Progress

_UNO_FLASH = 32_256  # bytes
_UNO_PINS = range(2, 20)
_USUAL_LONGEST = 2400  # µs
_MOST_LETTERS = 80  # of a user's text in a comment


class _Driver(NamedTuple):
    """What makes a sketch's pulses."""

    template: str
    unit: CommandUnit
    most_servos: int
    tolerance: int  # µs between key frames. The driver's own rounding takes the rest of 5.
    code_size: int  # bytes on an Uno with no moves, and some to spare


_DRIVERS = {
    "firmata": _Driver("servo", firmata.UNIT, firmata.MOST_SERVOS, 3, 3500),
    "pca9685": _Driver("pca9685", pca9685.UNIT, pca9685.CHANNELS, 2, 4500),
}


class Sketch(NamedTuple):
    """An .ino file's text, and what its user should be told."""

    text: str
    warnings: list[str]


def follow_sketch() -> Sketch:
    """It stands in for StandardFirmata, for any arm."""
    return Sketch(Template(_template("follow")).substitute(driver=_template("servo")), [])


def scene_sketch(scene: Scene, board: str | None = None, progress: Progress | None = None) -> Sketch:
    """It sends what `armsim drive` would. Raises SceneError if the wiring will not do, and Unsafe."""
    driver = _DRIVERS.get(board or scene.design.board)
    if driver is None:
        raise SceneError(
            scene.source,
            "a sketch drives hobby servos, and not servos on a bus. Play it with `armsim drive`, "
            "or choose the board firmata or pca9685.",
        )
    wiring = whole_pwm_wiring(_with_way_back(scene), driver.unit)
    if len(wiring.channels) > driver.most_servos:
        raise SceneError(
            scene.source,
            f"it has {len(wiring.channels)} servos, and an Uno drives {driver.most_servos}. "
            'Use a PCA9685, with board = "pca9685".',
        )
    run = dry_run(wiring, progress)
    widths, starts = _governed(wiring, run, scene.loop)
    keys = key_frames(widths, driver.tolerance, starts)
    warnings = [
        f"in the simulation, step {step} ({report.kind}): {text}"
        for step, report in enumerate(run.reports, 1)
        if (text := report.message or report.warning)
    ]
    if driver.unit.address == "pin" and (odd := [str(n) for n in wiring.addresses() if n not in _UNO_PINS]):
        warnings.append(f"an Uno has pins 2 to 19 for servos. See that your board has pin {', '.join(odd)}.")
    room = (_UNO_FLASH - driver.code_size) // (2 * (1 + len(wiring.channels)))
    if len(keys) - 1 > room:
        warnings.append(
            f"this job will not fit an Uno R3, a Nano or a Mega: it has {len(keys) - 1:,} moves, and an Uno "
            f"holds {room:,}, which are its first {keys[room] * PERIOD:.0f} s of {keys[-1] * PERIOD:.0f}. "
            "Split the job, or drive it live. An Uno R4 holds 7 times as many, and an ESP32 over 30."
        )
    text = Template(_template("play")).substitute(
        title=_quoted(scene.name or (scene.path.stem if scene.path else "A scene")),
        repeat=str(scene.loop).lower(),
        count=len(wiring.channels),
        pins=f"{driver.unit.address.upper()}S",
        wiring=_wiring_lines(wiring, widths),
        moves=_move_lines(scene, widths, keys, starts),
        driver=_template(driver.template),
    )
    return Sketch(text, warnings)


def _template(name: str) -> str:
    return (ASSETS / "sketches" / f"{name}.ino").read_text(encoding="utf-8")


def _with_way_back(scene: Scene) -> Scene:
    """A scene that loops jumps to its start. A real arm has to travel there, round any obstacles."""
    if not (scene.loop and scene.steps):
        return scene
    lift = [Pen(down=False)] if scene.design.pen else []
    looped = replace(scene, steps=(*scene.steps, *lift, MoveJoints(scene.start)))
    if (problem := first_problem(looped)) and problem[0] > len(scene.steps):
        raise Unsafe(f"{scene.source} loops, and has no way back to its start pose: {problem[1]}")
    return looped


def _governed(wiring: Wiring, run: DryRun, loops: bool) -> tuple[Array, list[int]]:
    """Each period's widths, and the period in which each step begins."""
    angles = np.vstack([run.angles, run.angles[0]]) if loops else run.angles
    governor, starts = Governor(wiring.channels, angles[0]), []
    # Row 1 is the scene at time 0.
    firsts = [1, *(round(report.start / PERIOD) + 2 for report in run.reports[1:]), len(angles)]
    for first, last in pairwise(firsts):
        starts.append(round(governor.backlog / PERIOD))
        if len(rows := angles[first:last]):
            governor.follow(rows, PERIOD)
    widths = [governor.commands]
    while governor.backlog:
        governor.step()
        widths.append(governor.commands)
    return np.array(widths, dtype=float), [min(start, len(widths) - 1) for start in starts]


def _wiring_lines(wiring: Wiring, widths: Array) -> str:
    addresses, word = wiring.addresses(), wiring.channels[0].unit.address
    listed, names = ", ".join(map(str, addresses)), ", ".join(addresses.values())
    lines = [f"const int {word.upper()}S[SERVOS] = {{{listed}}};  // {names}"]
    if word == "pin":
        if any(pin in range(6, 12) for pin in addresses):
            lines.append("// On a plain ESP32, pins 6 to 11 belong to its flash. Choose others there.")
        longest = max(_USUAL_LONGEST, 4 * math.ceil(widths.max() / 4))  # the library keeps it in fours
        lines.append(f"const int LONGEST = {longest};  // pulse, in microseconds")
    return "\n".join(lines)


def _move_lines(scene: Scene, widths: Array, keys: list[int], starts: list[int]) -> str:
    headings = defaultdict(list, {0: ["the start pose"]})
    for number, (step, start) in enumerate(zip(scene.steps, starts, strict=False), 1):
        headings[start].append(f"step {number}: {_about(step)}")
    if scene.loop and scene.steps:
        headings[starts[len(scene.steps)]].append("back to the start pose")
    lines = []
    for before, key in pairwise(keys):
        lines += [f"  // {heading}" for heading in headings[before]]
        cells = [round((key - before) * PERIOD * 1000), *widths[key]]
        lines.append(f"  {{{', '.join(f'{cell:4.0f}' for cell in cells)}}},")
    return "\n".join(lines + [f"  // {heading}" for heading in headings[keys[-1]]])


def _about(step: Command) -> str:
    return _quoted(step.text) if isinstance(step, Say) else step.kind


def _quoted(text: str) -> str:
    """Fit for a // comment: one line, which no backslash or trigraph can join to the next.

    The Arduino builder's own scanner can also be misled by the marks of a block comment.
    """
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())[:_MOST_LETTERS]
    line = line.replace("\\", "/").replace('"', "'")
    return '"{}"'.format(re.sub(r"(?<=/)(?=\*)|(?<=\*)(?=/)|(?<=\?)(?=\?)", " ", line))
