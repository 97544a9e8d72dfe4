"""`armsim tune`."""

from argparse import Namespace

from armsim.analysis import tuning
from armsim.cli.opening import open_scene
from armsim.cli.output import progress_bar, table
from armsim.formats.toml.writer import toml_value
from armsim.units import plural


def tune(options: Namespace) -> int:
    """`armsim tune`: search for better gains, and print them."""
    scene = open_scene(options)
    search = tuning.tune(scene)
    with progress_bar("Tuning") as progress:
        try:
            while True:
                progress(next(search))
        except StopIteration as done:
            result: tuning.Tuning = done.value
    notes = [f"The worst of {plural(result.moves, 'trial move')}, with the {scene.profile} profile:"]
    notes += table([["", "before", "after"], *result.comparison()]).split("\n")
    if result.gains == scene.gains:
        notes.append("No better gains were found, so these are the ones that were given.")
    notes += [f"Warning: {result.warning}"] if result.warning else []
    notes += ["Copy each pid line into its link."]
    print("\n".join(f"# {note}" for note in notes))
    metres = scene.arm.unit.metres
    for joint, (spec, gains) in enumerate(zip(scene.specs, result.gains, strict=True), 1):
        print(f"\n[[arm.links]]  # joint {joint}")
        if spec.joint:
            print(f"joint = {toml_value(spec.joint)}")
        elif spec.length:
            print(f"length = {toml_value(spec.length / metres, 10)}")
        is_servo = scene.channels[joint - 1].motor.is_servo
        print("# a position servo takes no pid" if is_servo else f"pid = {toml_value(gains._asdict(), 10)}")
    return 0 if result.after.resting_time is not None else 1
