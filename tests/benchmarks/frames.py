"""A real window with an arm in motion, in a process of its own. It prints its times as JSON."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Row, beside, duration, within

FRAMES, WARMING = 1500, 360  # the first are left out, while the plots and traces fill
MOVE = 75  # frames


def measured(desktop, arm, keys, code="", peer=""):
    """Seconds of processor time for each frame while "moving", and then while "refining" the picture.

    A window in which the keys of `peer` were pressed takes turns with it, so a busy moment hits both alike.
    """
    command = [sys.executable, "-m", "tests.benchmarks.frames", str(arm), keys, str(code), peer]
    environment = desktop | {"SDL_FRAMEBUFFER_ACCELERATION": "0"}
    return json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def against_three_links(desktop, name, arm, keys):
    """Each figure is to be under a time, or within five times that of the frame that armsim opens with."""
    times = measured(desktop, arm, keys, peer="3")
    for label, share, most in (("median", 50, 0.010), ("99th percentile", 99, 1 / 60)):
        ours, theirs = np.percentile(times["moving"], share), np.percentile(times["peer"], share)
        row = beside(f"frame, {name}, {label}", ours, "three links", theirs)
        yield row._replace(goal=f"≤ {duration(most)}, or ≤ 5", met=ours <= max(most, 5 * theirs))
    yield within("  the longest while it is drawn finely", max(times["refining"]), "60 Hz", 1 / 60, 1 / 30)
    yield Row("  frames until it is", str(len(times["refining"])))


def _measure(arm, keys, code, peer):
    import armsim.window  # noqa: I001 (it loads pygame as the program does)
    import pygame

    from armsim.window.state.code import LiveCode
    from tests.window.driver import Driver

    def frame(window):
        start = time.thread_time()
        window.app.update(pygame.event.get(), 1 / 60)
        pygame.display.update(window.app.draw(window.surface))
        return time.thread_time() - start

    def opened(arm, code=None):
        window = Driver(arm, code=LiveCode(Path(code)) if code else None)
        window.surface = surface
        while window.bench.viewport.scene_view.loading:
            frame(window)
        return window

    def moves(window, keys):
        """Yields the times of each move's frames."""
        for key in keys:
            window.key(key)
        arm, rng = window.sim.arm, np.random.default_rng(0)
        for first in range(0, FRAMES, MOVE):
            if arm.dimensions == 3:
                goal = 0.6 * rng.uniform(*np.transpose(arm.spans)) + 0.4 * np.mean(arm.spans, 1)
                window.session.send(armsim.MoveJoints(arm.limits.clamp(goal)))
            else:
                angle = rng.uniform(0, np.pi)
                point = rng.uniform(0.4, 0.9) * arm.reach * np.array([np.cos(angle), np.sin(angle)])
                for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
                    pygame.event.post(pygame.event.Event(kind, pos=window.pixel(point), button=1))
            times = [(index, window.sim.busy, frame(window)) for index in range(first, first + MOVE)]
            yield [took for index, busy, took in times if index >= WARMING and (busy or arm.dimensions == 2)]

    pygame.display.init()
    surface = pygame.display.set_mode((1280, 800))
    window, times = opened(arm, code), {"moving": [], "peer": [], "refining": []}
    if keys == "drag":
        window.bench.ui.shown.joint_map = True
        window.key("w")
        x, y = window.pixel(window.bench.viewport.scene_view.props[0].shape.corners.mean(axis=0))
        window.post(pygame.MOUSEBUTTONDOWN, pos=(x, y), button=1)
        for turn in np.linspace(0, 12, 240):
            place = x + int(60 * np.sin(turn)), y - int(40 * np.cos(turn))
            pygame.event.post(pygame.event.Event(pygame.MOUSEMOTION, pos=place))
            times["moving"].append(frame(window))
        assert window.bench.ui.shown.draft
        return times
    others = moves(opened(""), peer) if peer else iter(())
    for move in moves(window, keys):
        times["moving"] += move
        times["peer"] += next(others, [])
    window.session.paused = True
    window.key("l")  # another theme needs all its models made again
    while window.bench.viewport.scene_view.unfinished:
        times["refining"].append(frame(window))
    return times


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
