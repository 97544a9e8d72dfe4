"""The logs that `compare` and `fit` are given, read as their options say."""

import math
from argparse import Namespace

import numpy as np

from armsim.cli.output import warn
from armsim.errors import InputError
from armsim.formats.logs.lerobot import read_calibration
from armsim.formats.logs.options import LogOptions, column_patterns
from armsim.formats.logs.reader import read_log
from armsim.scene.recording import Recording
from armsim.scene.scene import Scene

_FAR_PAST = math.radians(20)  # a limit: more than a poor calibration explains


def _past_limits(scene: Scene, logs: list[Recording]) -> list[str]:
    """That is how a wrong unit, zero or order of the joints shows."""
    for log in logs:
        for joint, (low, high) in enumerate(scene.arm.limits.ranges):
            angles = log.angles[:, joint]
            past = np.maximum(low - angles, angles - high)
            if past.max() > _FAR_PAST:
                worst = scene.arm.joint_text(joint, float(angles[past.argmax()]), 1)
                mend = "Check the log's unit, its zero and the order of its columns."
                return [f"{log.source}: joint {joint + 1} reads {worst}, far past its limit. {mend}"]
    return []


def read_logs(scene: Scene, options: Namespace) -> list[Recording]:
    """One for each file, or for each episode of a file that has several. It says once how they were read."""
    scene.body  # noqa: B018 (an arm that cannot be simulated is refused before its logs are)
    if options.calibration and options.angles in ("deg", "rad"):
        raise InputError(
            f"--calibration is for units of -100 to 100, not {options.angles}. Leave one option out."
        )
    reading = LogOptions(
        scene.arm.unit,
        scene.arm.sliding,
        scene.arm.joint_names if scene.design.robot else (),
        [channel.sensor.steps for channel in scene.channels],
        options.angles,
        column_patterns(options.columns),
        read_calibration(options.calibration) if options.calibration else None,
    )
    read = [read_log(path, reading) for path in options.logs]
    logs = [log for some, _ in read for log in some]
    for note in dict.fromkeys([*(note for _, notes in read for note in notes), *_past_limits(scene, logs)]):
        warn(note)
    return logs
