"""What a real arm was sent and what it measured, as a log that `compare` and `fit` read."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from armsim.files import writing
from armsim.hardware.real_arm import Measurement
from armsim.hardware.wiring import Wiring


def write_measurements(path: Path, wiring: Wiring, measurements: Sequence[Measurement]) -> None:
    """In the joints' angles, from the first command on."""
    arm = wiring.arm
    rows = [each for each in measurements if each.sent is not None]
    units = [arm.unit.name if slides else "deg" for slides in arm.sliding]
    names = [f"{kind}{joint}_{unit}" for kind in ("setpoint", "q") for joint, unit in enumerate(units, 1)]
    with writing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["t_s", *names]) + "\n")
        for time, sent, angles, _ in rows:
            values = arm.shown(wiring.joints(np.array([sent, angles]))).ravel()
            file.write(",".join([f"{time - rows[0].time:.4f}", *(f"{value:.3f}" for value in values)]) + "\n")
