"""Frames and rest, in a real window on a private X server."""

import time

import numpy as np

from tests.benchmarks import numpy_pd
from tests.benchmarks.frames import against_three_links, measured
from tests.benchmarks.measuring import Row, skipped, within
from tests.window.desktop import MISSING, real_window, x_server


def _frames(desktop):
    for name, arm, keys, goals in (
        ("three links, as it opens", "", "3", (0.004, 0.012)),
        ("three links, all shown", "", "3tgxvd", (0.004, 0.012)),
        ("six joints", "six-joint", "", (None, None)),
    ):
        times = measured(desktop, arm, keys)["moving"]
        for label, share, most in zip(("median", "99th percentile"), (50, 99), goals, strict=True):
            yield within(f"frame, {name}, {label}", np.percentile(times, share), "60 Hz", 1 / 60, most)


def _own_controller(desktop):
    times = measured(desktop, "2,1,0.5", "tg", numpy_pd.__file__)["moving"]
    for label, share in (("median", 50), ("99th percentile", 99)):
        name = f"frame, three links with a numpy PD, {label}"
        yield within(name, np.percentile(times, share), "60 Hz", 1 / 60, 1 / 60)


def _dragging(desktop):
    for scene in ("lesson-7-configuration-space", "threading"):
        times = measured(desktop, scene, "drag")["moving"]
        yield within(
            f"frame, dragging an obstacle in {scene}, 90th percentile",
            np.percentile(times, 90),
            "60 Hz",
            1 / 60,
            1 / 30,
        )


def _at_rest(desktop):
    import psutil

    with real_window(desktop, None) as (window, _):
        process = psutil.Process(window.pid)
        time.sleep(2)
        share, megabytes = process.cpu_percent(5), process.memory_info().rss / 1e6
    yield Row("at rest, share of a core", f"{share:.1f}%", goal="< 10%", met=share < 10)
    yield Row("at rest, memory", f"{megabytes:.0f} MB", goal="< 150 MB", met=megabytes < 150)


def rows(options):
    if MISSING:
        yield skipped("window", *MISSING)
        return
    with x_server() as desktop:
        yield from _frames(desktop)
        yield from against_three_links(desktop, "the meArm, all shown", "", "4tgxvd")
        yield from _own_controller(desktop)
        yield from _dragging(desktop)
        yield from _at_rest(desktop)
