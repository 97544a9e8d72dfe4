"""The program itself opening a file, at launch or by a drop. It prints its times as JSON."""

import json
import subprocess
import sys
import time
from itertools import pairwise


def opened(desktop, path, how):
    """Seconds until it is "usable", until its "meshes" are drawn, and the "longest" wait for an event."""
    command = [sys.executable, "-m", "tests.benchmarks.opening", str(path), how, repr(time.time())]
    return json.loads(subprocess.run(command, env=desktop, check=True, capture_output=True).stdout)


def _measure(path, how, launched):
    from armsim.cli.main import main  # noqa: I001 (it loads pygame as the program does)
    from armsim.window.app import App
    import pygame

    polls, times, start = [], {}, float(launched) if how == "launch" else None
    get, draw = pygame.event.get, App.draw

    def polling():
        nonlocal start
        polls.append(time.time())
        if start is None:
            start = polls[0]
            return [pygame.event.Event(pygame.DROPFILE, file=path)]
        return [pygame.event.Event(pygame.QUIT)] if "meshes" in times else get()

    def drawing(app, *arguments):
        parts = draw(app, *arguments)
        if app.session.scene.design.robot:
            times.setdefault("usable", time.time() - start)
            if not app.mouse.viewport.scene_view.loading:
                times.setdefault("meshes", time.time() - start)
        return parts

    pygame.event.get, App.draw = polling, drawing
    main([path] if how == "launch" else [])
    return times | {"longest": max((b - a for a, b in pairwise(polls)), default=0)}


if __name__ == "__main__":
    print(json.dumps(_measure(*sys.argv[1:])))
