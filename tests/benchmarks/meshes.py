"""Opening a URDF with its meshes, beside MuJoCo, and the frames that draw them."""

import tempfile
import time
from contextlib import suppress

from tests.benchmarks.frames import against_three_links
from tests.benchmarks.measuring import Row, duration, skipped, within
from tests.benchmarks.opening import opened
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
    with x_server() as desktop:
        for how in ("launch", "drop"):
            with tempfile.TemporaryDirectory() as state:
                for cache, most in (("empty", 4), ("warm", 1)):
                    took = opened(desktop | {"XDG_STATE_HOME": state}, options.urdf, how)
                    work, usable = f"open {name} by a {how}, {cache} cache", took["usable"]
                    yield Row(work, duration(usable), goal=f"≤ {most} s", met=usable <= most)
                    yield Row("  until its meshes are drawn", duration(took["meshes"]))
                    yield Row("  the longest frame meanwhile", duration(took["longest"]))
        yield from against_three_links(desktop, name, options.urdf, "")
    with suppress(ValueError):  # it reads neither package:// nor COLLADA
        yield within(f"drop {name}, until drawn", took["meshes"], "MuJoCo", _mujoco_opens(options.urdf), 2)
