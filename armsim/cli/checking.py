"""`armsim check`, `armsim scenes` and `armsim urdf`."""

from argparse import Namespace
from dataclasses import replace

from armsim.cli.opening import open_scene
from armsim.cli.output import table, warn
from armsim.errors import ArmsimError, InputError, suggestion
from armsim.formats.toml.reader import load_scene
from armsim.hardware.pwm import pwm_wiring
from armsim.planning.forecast import forecast
from armsim.resources import bundled_scenes, scene_descriptions
from armsim.scene.commands import Draw
from armsim.simulation.diagnosis import weak_motor
from armsim.units import plural


def check(options: Namespace) -> int:
    """`armsim check`: plan each step without playing it, or mark a user's code. Returns the exit status."""
    scene = open_scene(options)
    if options.code:
        from armsim.cli.marking import check_code

        return check_code(scene, options.code)
    if not scene.can_simulate and not scene.steps:
        print(f"{scene.source}: a valid DH table, for forward kinematics only.")
        return 0
    if clash := pwm_wiring(scene).clash:
        print(f"warning: {clash}")
    if scene.lesson and scene.path and (following := scene.lesson.next_from(scene.path.parent)):
        try:
            load_scene(following)
        except ArmsimError as error:
            print(f"warning: the next lesson does not open: {error}")
    failed = 0
    for number, step in enumerate(list(forecast(scene)), 1):
        name = f"step {number} ({step.command.kind})"
        if step.plan and step.plan.problem:
            failed += 1
            print(f"{name}: {step.plan.problem}")
        elif step.plan and (weak := weak_motor(step.plan.goal, replace(scene.body, payload=step.payload))):
            print(f"{name}: warning: {weak}")
        if isinstance(step.command, Draw) and step.command.warning:
            print(f"{name}: warning: {step.command.warning}")
    steps = plural(len(scene.steps), "step")
    verdict = f"{failed} of {steps} cannot be reached" if failed else f"valid, with {steps}"
    print(f"{scene.source}: {verdict}{', all in reach' if scene.steps and not failed else ''}.")
    return 1 if failed else 0


def scenes(options: Namespace) -> int:
    """`armsim scenes`: list the bundled scenes, or print one."""
    bundled = bundled_scenes()
    if options.name is None:
        print(table(list(scene_descriptions().items()), left=(0, 1)))
        return 0
    path = bundled.get(options.name.lower().removesuffix(".toml").replace("_", "-"))
    if path is None:
        raise InputError(f'no bundled scene is called "{options.name}". {suggestion(options.name, bundled)}')
    print(path.read_text(encoding="utf-8"), end="")
    return 0


def urdf(options: Namespace) -> int:
    """`armsim urdf`: print the arm as a URDF."""
    from armsim.formats.urdf.scenes import urdf_of

    text, warnings = urdf_of(open_scene(options))
    for warning in warnings:
        warn(warning)
    print(text, end="")
    return 0
