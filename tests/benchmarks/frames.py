"""A real window with an arm in motion, in a process of its own. It prints its times as JSON."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Row, beside, duration, within

FRAMES, WARMING = 1500, 360  # the first are left out, while the plots and traces fill


def measured(desktop, arm, keys, *code):
    """Seconds of processor time for each frame while "moving", and then while "refining" the picture."""
    command = [sys.executable, "-m", "tests.benchmarks.frames", str(arm), keys, *map(str, code)]
    environment = desktop | {"SDL_FRAMEBUFFER_ACCELERATION": "0"}
    return json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)


def against_three_links(desktop, name, arm, keys):
    """Each figure is to be under a time, or within five times that of the frame that armsim opens with."""
    plain, times = measured(desktop, "", "3")["moving"], measured(desktop, arm, keys)
    for label, share, most in (("median", 50, 0.010), ("99th percentile", 99, 1 / 60)):
        ours, theirs = np.percentile(times["moving"], share), np.percentile(plain, share)
        row = beside(f"frame, {name}, {label}", ours, "three links", theirs)
        yield row._replace(goal=f"≤ {duration(most)}, or ≤ 5", met=ours <= max(most, 5 * theirs))
    yield within("  the longest while it is drawn finely", max(times["refining"]), "60 Hz", 1 / 60, 1 / 30)
    yield Row("  frames until it is", str(len(times["refining"])))


def _measure(arm, keys, code=None):
    import armsim.window  # noqa: I001 (it loads pygame as the program does)
    import pygame

    from armsim.window.state.code import LiveCode
    from tests.window.driver import Driver

    def frame():
        start = time.thread_time()
        window.app.update(pygame.event.get(), 1 / 60)
        pygame.display.update(window.app.draw(window.surface))
        return time.thread_time() - start

    pygame.display.init()
    surface = pygame.display.set_mode((1280, 800))
    window = Driver(arm, code=code and LiveCode(Path(code)))
    window.surface, moving = surface, []
    while window.bench.viewport.scene_view.loading:
        frame()
    if keys == "drag":
        window.bench.ui.shown.joint_map = True
        window.key("w")
        x, y = window.pixel(window.bench.viewport.scene_view.props[0].shape.corners.mean(axis=0))
        window.post(pygame.MOUSEBUTTONDOWN, pos=(x, y), button=1)
        for turn in np.linspace(0, 12, 240):
            pygame.event.post(
                pygame.event.Event(
                    pygame.MOUSEMOTION, pos=(x + int(60 * np.sin(turn)), y - int(40 * np.cos(turn)))
                )
            )
            moving.append(frame())
        assert window.bench.ui.shown.draft
        return {"moving": moving}
    for key in keys:
        window.key(key)
    arm, rng = window.sim.arm, np.random.default_rng(0)
    for index in range(FRAMES):
        if index % 75 == 0 and arm.dimensions == 3:
            goal = arm.limits.clamp(0.6 * rng.uniform(*np.transpose(arm.spans)) + 0.4 * np.mean(arm.spans, 1))
            window.session.send(armsim.MoveJoints(goal))
        elif index % 75 == 0:
            angle = rng.uniform(0, np.pi)
            point = rng.uniform(0.4, 0.9) * arm.reach * np.array([np.cos(angle), np.sin(angle)])
            for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
                pygame.event.post(pygame.event.Event(kind, pos=window.pixel(point), button=1))
        busy, seconds = window.sim.busy, frame()
        if index >= WARMING and (busy or arm.dimensions == 2):
            moving.append(seconds)
    window.session.paused, refining = True, []
    window.key("l")  # another theme needs all its models made again
    while window.bench.viewport.scene_view.unfinished:
        refining.append(frame())
    return {"moving": moving, "refining": refining}


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
