"""Scenes written as real files, and ways to watch a simulation tick by tick."""

import tempfile
from pathlib import Path

import numpy as np
import tomli_w

import armsim
from armsim.simulation.log import Log

G = 9.81
ROD = {"length": 0.5, "mass": 1.0, "damping": 0.05, "rotor_inertia": 0.02}
ROD_INERTIA = 1.0 * 0.5**2 / 3 + 0.02
ROD_WEIGHT = 1.0 * G * 0.25  # N·m, held level
MEARM = [
    {"dh": {"alpha": 90, "d": 0.055}},
    {"dh": {"a": 0.08}},
    {"dh": {"a": 0.12}},
]


def scene_of(
    links, *steps, start=None, payload=0.0, gravity=G, files=None, convention=None, world=None, **control
):
    arm = {"links": links, "payload": payload} | ({} if start is None else {"start": list(start)})
    arm |= {"convention": convention} if convention else {}
    table = {"gravity": gravity, "arm": arm, "control": control, "steps": list(steps)}
    table |= {"world": world} if world else {}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {"scene.toml": tomli_w.dumps(table), **(files or {})}.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return armsim.load_scene(Path(folder, "scene.toml"))


def rod(kp, ki, kd, **changes):
    return [ROD | {"pid": {"kp": kp, "ki": ki, "kd": kd}} | changes]


def watched(scene):
    """A simulation, and a log of its every tick."""
    simulation, log = armsim.Simulation(scene), Log(scene.arm, 1000)
    simulation.listeners.append(log)
    return simulation, log


def finish(simulation, command=None):
    if command is not None:
        simulation.send(command)
    simulation.advance(60_000, until_idle=True)
    assert not simulation.busy
    return simulation.last_report


def during(result, step):
    """Which of a result's rows belong to that step."""
    report = result.steps[step]
    return (result.time >= report.start - 1e-9) & (result.time < report.start + report.duration - 1e-9)


def is_finite(result):
    return all(np.isfinite(a).all() for a in (result.joints, result.setpoints, result.torques, result.tip))
