"""The ARM that every command takes."""

from argparse import Namespace

from armsim.cli.output import warn
from armsim.formats.toml.reader import load_scene
from armsim.scene.scene import Scene


def open_scene(options: Namespace) -> Scene:
    """What was assumed in reading it goes to standard error."""
    scene = load_scene(options.arm, tip=options.tip, xacro=options.xacro)
    for note in scene.notes:
        warn(note)
    return scene
