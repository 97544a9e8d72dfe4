"""`armsim tune`."""

from argparse import Namespace
from dataclasses import replace

from armsim.analysis import tuning
from armsim.cli.opening import open_scene
from armsim.cli.output import progress_bar, table
from armsim.errors import InputError
from armsim.formats.toml.writer import pid_table, toml_value
from armsim.scene.pid import LENGTHS
from armsim.scene.scene import Scene
from armsim.units import plural


def _in_chosen_units(scene: Scene, options: Namespace) -> Scene:
    """An angle in --per is for the joints that turn, and a length for those that slide."""
    limit, per, sliding = options.integral_limit, options.per, scene.arm.sliding
    if limit is not None and limit < 0:
        raise InputError(f"--integral-limit is {limit:g}. Give a number, 0 or more.")
    specs = list(scene.specs)
    for joint, (spec, pid) in enumerate(zip(scene.specs, scene.pids, strict=True)):
        if scene.channels[joint].motor.is_servo:
            continue
        is_for_others = (per in LENGTHS) != sliding[joint] and (per in LENGTHS) in sliding
        chosen = pid.in_units(options.output, None if is_for_others else per).spec
        if problem := chosen.problem(spec.motor, sliding[joint]):
            raise InputError(f"{scene.source}, joint {joint + 1}: {problem}")
        specs[joint] = spec._replace(pid=chosen if limit is None else chosen._replace(integral_limit=limit))
    return replace(scene, design=scene.design._replace(specs=tuple(specs)))


def tune(options: Namespace) -> int:
    """`armsim tune`: search for better gains, and print them."""
    scene = _in_chosen_units(open_scene(options), options)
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
        pid = pid_table(scene.pids[joint - 1].with_gains(gains).spec, 10)
        print("# a position servo takes no pid" if is_servo else f"pid = {toml_value(pid, 10)}")
    return 0 if result.after.resting_time is not None else 1
