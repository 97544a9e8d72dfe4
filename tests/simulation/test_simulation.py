"""Stepping, logging, the timeline, and commands that make no sense."""

from math import inf, nan

import numpy as np
import pytest

import armsim
from armsim.scene import commands as c
from armsim.simulation import timeline
from tests.simulation.scenes import scene_of

STEPS = [
    {"say": "Off we go"},
    {"move_to": [1, 2]},
    {"payload": 0.3},
    {"pen": "down"},
    {"push": [2, 1], "duration": 0.13},
    {"torques": [0, 0, 0], "duration": 0.07},
    {"line_to": [1.5, 1.8]},
    {"control": {"profile": "step"}},
    {"joints": [60, -50, 10]},
]


@pytest.fixture(scope="module")
def scene():
    return scene_of([2, 1, 0.5], *STEPS, start=[90, -90, 0])


@pytest.fixture(scope="module")
def states(scene):
    """At every tick of playing straight through."""
    simulation, found = armsim.Simulation(scene), []
    simulation.step(0)
    while simulation.busy:
        found.append(state(simulation))
        simulation.step()
    return [*found, state(simulation)]


def state(s):
    ended = [(report.start, report.duration, report.message) for report in s.reports]
    return s.time, s.joints, s.speeds, s.setpoints, s.torques, s.caption, s.pen_down, s.busy, ended


@pytest.mark.parametrize("chunk", [7, 333, 2500])
def test_the_state_does_not_depend_on_how_it_is_stepped(scene, states, chunk):
    simulation = armsim.Simulation(scene)
    for expected in states[chunk::chunk]:
        simulation.step(chunk)
        assert state(simulation) == expected


def test_the_timeline_gives_the_state_of_playing_straight_through(scene, states, monkeypatch):
    monkeypatch.setattr(timeline, "_MOST_CHECKPOINTS", 4)  # so that they are thinned more than once
    line = timeline.Timeline(scene)
    while not line.complete:
        line.survey(170)
    assert line.duration == states[-1][0] > 2.5
    ticks = [len(states) - 1, *np.random.default_rng(0).integers(len(states), size=12).tolist(), 1000, 0]
    for tick, lead_in in zip(ticks * 2, [0.0] * len(ticks) + [0.4] * len(ticks), strict=True):
        simulation, left = line.at(tick / 1000, lead_in)
        simulation.step(left)
        assert state(simulation) == states[tick]
        simulation.send(c.Payload(5))  # must not leak into the checkpoint
        simulation.step(3)


def test_each_step_starts_where_the_last_ended(scene, states):
    line = timeline.Timeline(scene)
    for step, (start, _, _) in enumerate(states[-1][-1]):
        began = next(time for time, *_, ended in states if len(ended) >= step)
        assert (start, line.start_of(step)) == pytest.approx((began, began))


@pytest.mark.parametrize("rate", [100, 1000, 50, 30, 0.7])
def test_the_log_samples_the_state_from_time_zero(scene, states, rate):
    result = armsim.run(scene) if rate == 100 else armsim.run(scene, rate)
    assert result.time == pytest.approx(np.arange(len(result.time)) / rate, abs=0.0005)
    assert 0 <= result.duration - result.time[-1] < 1 / rate + 0.0005
    assert result.joints.tolist() == [list(states[round(1000 * time)][1]) for time in result.time]


def test_a_scene_with_no_steps_has_one_row():
    result = armsim.run(scene_of([2, 1]))
    assert (result.ok, result.time.tolist(), result.tip.tolist()) == (True, [0], [[3, 0]])


@pytest.mark.parametrize("rate", [0, -1, 1001, nan])
def test_an_impossible_rate_is_refused(scene, rate):
    with pytest.raises(armsim.ArmsimError, match="rate"):
        armsim.run(scene, rate)


def test_a_scene_that_is_too_long_is_refused():
    with pytest.raises(armsim.SceneError, match="step 1"):
        armsim.run(scene_of([1], {"wait": 1e9}))


BAD = [
    "move_to",
    None,
    c.MoveTo,
    *(c.MoveTo(point) for point in [(1,), (1, 2, 3), (nan, 0), (inf, 0), None, "far", (1, (2, 3)), 1j]),
    c.MoveTo((1, 1), phi=1.0),
    c.MoveTo((1, 1), elbow="sideways"),
    c.MoveTo((1, 1), watch="long"),
    c.MoveJoints((0,)),
    c.Jog(2, 0.1),
    c.Jog(-1, 0.1),
    c.Jog(0.5, 0.1),
    c.Jog(0, nan),
    c.JogTip((nan, 0)),
    c.Wait(-1),
    c.Wait(None),
    c.Torques((0, 0), inf),
    c.Push(None, 1),
    c.Payload(-1),
    c.Gravity(nan),
    c.Motors("off"),
    c.Control(profile="jerky"),
    c.Retune(((1, 2, 3),)),
    c.Retune(((1, 2, 3), (1, nan, 3))),
    c.Retune(((1, 2, 3), (-1, 2, 3))),
    c.LineTo((1, 1), speed=0),
    c.Circle((1, 1), 0),
    c.Through(()),
    c.Through(((1, nan),)),
]


@pytest.mark.parametrize("command", BAD, ids=repr)
def test_a_bad_command_is_refused_and_changes_nothing(command):
    scene = scene_of([2, 1], {"joints": [20, 20]})
    simulation, untouched = armsim.Simulation(scene), armsim.Simulation(scene)
    with pytest.raises(armsim.ArmsimError):
        simulation.send(command)
    simulation.step(20)
    untouched.step(20)
    assert state(simulation) == state(untouched)


@pytest.mark.parametrize("ticks", [-1, 0.016, nan, "1"])
def test_a_step_that_is_not_whole_ticks_is_refused(scene, ticks):
    with pytest.raises(armsim.ArmsimError, match="milliseconds"):
        armsim.Simulation(scene).step(ticks)


def test_commands_take_lists_and_arrays():
    simulation = armsim.Simulation(scene_of([2, 1], start=[0, 80]))
    for command in (c.MoveTo([2, 1]), c.LineTo(np.array([1, 2]))):
        simulation.send(command)
        simulation.step(np.int64(3000))
        assert simulation.tip == pytest.approx(command.point, abs=1e-3)
