"""Frames, launch and rest, in a real window on a private X server."""

import compileall
import json
import subprocess
import sys
import time

import numpy as np

import armsim
from tests.benchmarks.measuring import Row, beside, best_times
from tests.window.desktop import MISSING, real_window, x_server

# The whole program, stopped as its first frame reaches the display.
FIRST_FRAME = """
import os
from armsim.cli.main import main
import armsim.window, pygame
update = pygame.display.update
pygame.display.update = lambda parts: (update(parts), os._exit(0))
main([])
"""
IMPORTS = "import numpy, pygame, os; os._exit(0)"


def frame_times(arm_key):
    """Each frame's simulation, drawing and showing, with the arm in motion and everything switched on."""
    import pygame

    from tests.window.driver import Driver

    pygame.display.init()
    window, rng, times = Driver(), np.random.default_rng(0), []
    window.surface = pygame.display.set_mode((1280, 800))
    for key in (arm_key, "t", "g", "x", "v", "d"):
        window.key(key)
    reach = window.sim.arm.reach
    for frame in range(1500):
        if frame % 75 == 0:
            angle = rng.uniform(0, np.pi)
            point = rng.uniform(0.4, 0.9) * reach * np.array([np.cos(angle), np.sin(angle)])
            for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
                pygame.event.post(
                    pygame.event.Event(kind, pos=window.pixel(point, int(arm_key == "4")), button=1)
                )
        start = time.perf_counter()
        window.app.update(pygame.event.get(), 1 / 60)
        pygame.display.update(window.app.draw(window.surface))
        times.append(time.perf_counter() - start)
    return times[360:]  # once the plots and traces are full


def _frames(desktop):
    for key, name in (("3", "three links"), ("4", "the meArm")):
        command = [sys.executable, "-m", "tests.benchmarks.window", key]
        environment = desktop | {"SDL_FRAMEBUFFER_ACCELERATION": "0"}
        times = json.loads(subprocess.run(command, env=environment, check=True, capture_output=True).stdout)
        for label, share, most in (("median", 50, 6), ("99th percentile", 99, 12)):
            ours = np.percentile(times, share)
            row = beside(f"frame, {name}, {label}", ours, "60 Hz", 1 / 60)
            yield row._replace(goal=f"≤ {most} ms", met=ours <= most / 1000) if key == "3" else row


def _at_rest(desktop):
    import psutil

    with real_window(desktop, None) as (window, _):
        process = psutil.Process(window.pid)
        time.sleep(2)
        share, megabytes = process.cpu_percent(5), process.memory_info().rss / 1e6
    yield Row("at rest, share of a core", f"{share:.1f}%", goal="< 10%", met=share < 10)
    yield Row("at rest, memory", f"{megabytes:.0f} MB", goal="< 150 MB", met=megabytes < 150)


def rows():
    if MISSING:
        yield Row(f"skipped: needs {' and '.join(MISSING)}", "")
        return
    with x_server() as desktop:
        yield from _frames(desktop)

        def launch(program):
            return lambda: subprocess.run(
                [sys.executable, "-c", program], env=desktop, check=True, capture_output=True
            )

        compileall.compile_dir(armsim.__path__[0], quiet=1)  # as pip does, and as numpy and pygame are
        ours, theirs = best_times(launch(FIRST_FRAME), launch(IMPORTS), rounds=9)
        yield beside("launch to the first frame", ours, "import numpy, pygame", theirs, 2)
        yield from _at_rest(desktop)


if __name__ == "__main__":
    import armsim.window  # it hides pygame's banner

    print(json.dumps(frame_times(sys.argv[1])))
