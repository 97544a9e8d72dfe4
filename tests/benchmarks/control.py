"""The default gains on random arms, the tuner, and planning a drawing."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import armsim
from armsim.analysis.tuning import tune
from armsim.control.pid import Gains
from armsim.planning.forecast import forecast
from tests.benchmarks.measuring import Row, duration
from tests.simulation.random_arms import measure, measure_arm


def _tuned(scene):
    search = tune(scene)
    try:
        while True:
            next(search)
    except StopIteration as done:
        return done.value


def _tuning():
    scene = armsim.load_scene("three-link")
    for name, factors in (("soft", (0.1, 0.1, 0.1)), ("oscillating", (1, 1, 0.05))):
        gains = tuple(Gains(*row) for row in (np.array(scene.gains) * factors).tolist())
        start = time.perf_counter()
        tuning = _tuned(replace(scene, tuned=gains))
        seconds, (before, after) = time.perf_counter() - start, (tuning.before, tuning.after)
        overshoot, settling, _ = (" → ".join(row[1:]) for row in tuning.comparison())
        halved = after.settling_time is not None and 2 * after.settling_time <= (
            before.settling_time or np.inf
        )
        yield Row(f"tune from {name} gains", duration(seconds), goal="< 20 s", met=seconds < 20)
        yield Row("  overshoot", overshoot, goal="< 2%", met=after.overshoot < 2)
        yield Row("  settling time", settling, goal="halved", met=halved)


def _drawing():
    turn = np.linspace(0, 2 * np.pi, 5001)
    rosette = 100 * np.exp(1j * turn) + 60 * np.exp(-37j * turn)
    data = " ".join(f"{point.real:.3f},{point.imag:.3f}" for point in rosette)
    with tempfile.TemporaryDirectory() as name:
        Path(name, "rosette.svg").write_text(
            f'<svg xmlns="http://www.w3.org/2000/svg"><path d="M {data}"/></svg>'
        )
        Path(name, "scene.toml").write_text('[arm]\nlinks = [2, 1, 0.5]\n[[steps]]\ndraw = "rosette.svg"')
        start = time.perf_counter()
        (step,) = forecast(armsim.load_scene(Path(name, "scene.toml")))
        seconds = time.perf_counter() - start
    yield Row(
        "read and plan 5,000 SVG segments",
        duration(seconds),
        goal="< 3 s",
        met=seconds < 3 and not step.plan.problem,
    )


def rows(options):
    overshoot, seconds, moves, _ = measure(200)
    yield Row(
        f"200 random arms, {moves} moves: overshoot", f"{overshoot:.2f}°", goal="< 1°", met=overshoot < 1
    )
    yield Row("  within 0.01° after the setpoint", f"{seconds:.2f} s", goal="≤ 0.5 s", met=seconds <= 0.5)
    jumps = np.array([past for seed in range(80) for past, _ in measure_arm(seed, profile="step")])
    yield Row(f"80 random arms, {len(jumps)} step moves: overshoot", f"{jumps.max():.1f}°")
    yield Row("  moves that overshoot by over 2°", str((jumps > 2).sum()))
    yield from _tuning()
    yield from _drawing()
