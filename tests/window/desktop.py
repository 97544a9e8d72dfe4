"""A private X server, and armsim's real window on it."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

MISSING = [tool for tool in ("Xvfb", "xdotool") if not shutil.which(tool)]


@contextmanager
def x_server():
    """Yields the environment for programs that are to use it."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            display = f":{server.stdout.readline().strip()}"
            yield os.environ | {"DISPLAY": display, "SDL_VIDEODRIVER": "x11", "SDL_VIDEO_WINDOW_POS": "0,0"}
        finally:
            server.terminate()


def xdotool(environment, *words):
    command = ["xdotool", *map(str, words)]
    return subprocess.run(
        command, env=environment, check=True, capture_output=True, text=True, timeout=60
    ).stdout


@contextmanager
def real_window(environment, folder, *arguments):
    with subprocess.Popen(
        [sys.executable, "-m", "armsim", *arguments], env=environment, cwd=folder
    ) as process:
        try:
            yield (
                process,
                xdotool(environment, "search", "--sync", "--onlyvisible", "--class", ".").split()[-1],
            )
        finally:
            process.kill()
