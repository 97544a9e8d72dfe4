"""Opening a URDF with its meshes, beside MuJoCo, and the frames that draw them."""

import tempfile
import time

import numpy as np

from tests.benchmarks.frames import measured
from tests.benchmarks.measuring import Row, duration, skipped, within
from tests.window.desktop import MISSING, x_server


def _mujoco_opens(urdf):
    import mujoco

    start = time.perf_counter()
    spec = mujoco.MjSpec.from_file(str(urdf))
    spec.compile()
    return time.perf_counter() - start


def rows(options):
    if MISSING or not options.urdf:
        yield skipped("meshes", *(MISSING or ["--urdf"]))
        return
    name = options.urdf.stem
    with x_server() as desktop, tempfile.TemporaryDirectory() as empty:
        times = measured(desktop | {"XDG_CACHE_HOME": empty}, options.urdf, "")
    try:
        yield within(f"open {name} with its meshes", times["open"], "MuJoCo", _mujoco_opens(options.urdf), 2)
    except ValueError:  # it reads neither package:// nor COLLADA
        yield Row(
            f"open {name} with its meshes", duration(times["open"]), goal="≤ 2 s", met=times["open"] <= 2
        )
    yield Row("  the longest frame meanwhile", duration(max(times["loading"], default=0)))
    for label, share, most in (("median", 50, 0.016), ("99th percentile", 99, None)):
        yield within(f"frame, {name}, {label}", np.percentile(times["moving"], share), "60 Hz", 1 / 60, most)
