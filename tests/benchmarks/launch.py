"""From the start of Python to the first frame, beside the bare imports."""

import compileall
import subprocess
import sys
from pathlib import Path

import armsim
from tests.benchmarks.measuring import beside, best_times, skipped
from tests.window.desktop import MISSING, x_server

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
# pygame loads setuptools' slow pkg_resources where it finds it, which armsim prevents.
LEAN_IMPORTS = f"import sys; sys.modules['pkg_resources'] = None; {IMPORTS}"


def rows(options):
    if MISSING:
        yield skipped("launch", *MISSING)
        return
    here = Path(armsim.__file__).parents[1]
    peers = [("import numpy, pygame", IMPORTS, 1.5), ("the same, no pkg_resources", LEAN_IMPORTS, None)]
    compileall.compile_dir(here / "armsim", quiet=1)  # as pip does, and as numpy and pygame are
    with x_server() as desktop:

        def launch(program):
            command = [sys.executable, "-c", program]
            return lambda: subprocess.run(command, env=desktop, cwd=here, check=True, stdout=subprocess.PIPE)

        works = [launch(FIRST_FRAME), *(launch(program) for _, program, _ in peers)]
        ours, *others = best_times(*works, rounds=9, waiting=True)
    for index, ((name, _, most), theirs) in enumerate(zip(peers, others, strict=True)):
        yield beside("" if index else "launch to the first frame", ours, name, theirs, most)
