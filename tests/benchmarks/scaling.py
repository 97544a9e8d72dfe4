"""Ten times the work, and an hour in the window."""

import tempfile
import tracemalloc
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import armsim
from tests.benchmarks.measuring import Row, best_times

ARM = "[arm]\nlinks = [2, 1, 0.5]\nstart = [0, 90, 0]\n"


def _scene(folder, kind, count):
    steps = f"[[steps]]\nwait = {count}\n"
    if kind == "steps":
        steps = "".join(f"[[steps]]\njoints = [{5 - 5 * (index % 2)}, 90, 0]\n" for index in range(count))
    elif kind == "waypoints":  # more laps of one circle, so that the motion grows with them
        turn = np.arange(count) * 2 * np.pi / 500
        np.savetxt(
            folder / f"{count}.csv", 0.2 * np.column_stack([np.cos(turn), np.sin(turn)]) + 1.5, delimiter=","
        )
        steps = f'[[steps]]\nfollow = "{count}.csv"\n'
    path = folder / f"{kind}{count}.toml"
    path.write_text(ARM + steps)
    return lambda: armsim.run(armsim.load_scene(path))


def _peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _an_hour(pen_down):
    import psutil

    import armsim.window  # noqa: F401 (it hides pygame's banner)
    from tests.window.driver import Driver

    window, process, rng, sizes = Driver(), psutil.Process(), np.random.default_rng(0), []
    for key in "tgx]]]" + "p" * pen_down:
        window.key(key)
    for _ in range(6):  # ten simulated minutes each
        for _ in range(375):
            window.click(rng.uniform(-2.4, 2.4, 2))
            window.wait(0.2, frame=0.1)
        sizes.append(process.memory_info().rss / 1e6)
    return sizes


def rows(options):
    with tempfile.TemporaryDirectory() as name:
        for kind, count in (("steps", 10), ("waypoints", 1000), ("seconds", 4)):
            works = [_scene(Path(name), kind, size) for size in (count, 10 * count)]
            (small, large), (less, more) = best_times(*works, rounds=3), map(_peak_memory, works)
            yield Row(f"10 × the {kind}", f"{large / small:.1f} × the time, {more / less:.1f} × the memory")
    with get_context("spawn").Pool(2) as pool:  # processes of their own, with no peers loaded
        for pen, sizes in zip(("up", "down"), pool.map(_an_hour, (False, True)), strict=True):
            yield Row(
                f"window's MB each 10 simulated minutes, pen {pen}", ", ".join(f"{s:.0f}" for s in sizes)
            )
