"""Each term of a real motor, against a closed formula."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import armsim
from armsim.simulation.timeline import Timeline
from tests.simulation.scenes import MEARM, ROD, ROD_INERTIA, ROD_WEIGHT, G, finish, rod, scene_of

BARE = ROD | {"damping": 0}


def pushed(torque, seconds=1.0, **link):
    scene = scene_of([BARE | link], {"torques": [torque], "duration": seconds}, gravity=0)
    return armsim.run(scene, rate=1000)


@pytest.mark.parametrize(("stall", "free", "gear"), [(2, 360, 1), (0.02, 36_000, 100)])
def test_a_motor_spins_up_along_an_exponential(stall, free, gear):
    result = pushed(1.0, motor={"stall_torque": stall, "free_speed": free, "gear": gear})
    speed, lag = math.pi, ROD_INERTIA * math.tau / 2  # half the drive; inertia × free speed / stall
    assert result.joints[:, 0] == approx(
        speed * (result.time - lag * (1 - np.exp(-result.time / lag))), abs=1e-5
    )


def test_back_emf_stops_with_the_motor():
    simulation = armsim.Simulation(
        scene_of([BARE | {"motor": {"stall_torque": 2, "free_speed": 360}}], gravity=0)
    )
    simulation.send(armsim.Torques((2.0,), 1.0))
    simulation.step(500)
    simulation.send(armsim.scene.commands.Motors(False))
    speed = simulation.speeds[0]
    simulation.step(1000)
    assert speed > 4 and simulation.speeds[0] == approx(speed, rel=1e-9)


@pytest.mark.parametrize("torque", [0.199, 0.21, -0.5])
@pytest.mark.parametrize(("friction", "share"), [(0.2, 0), (0.1, 0.5)])
def test_a_joint_breaks_away_only_past_its_friction(torque, friction, share):
    result = pushed(torque, friction=friction, motor={"load_friction": share})
    spare = math.copysign(max(abs(torque) * (1 - share) - friction, 0), torque)
    assert result.joints[-1, 0] == approx(spare / ROD_INERTIA / 2, rel=1e-6, abs=1e-12)


def test_friction_holds_three_loaded_links_with_no_creep():
    links = [ROD | {"friction": weight * 1.05} for weight in ROD_WEIGHT * np.array([9, 4, 1])]
    result = armsim.run(scene_of(links, {"torques": [0, 0, 0], "duration": 10}, start=[10, -20, 5]))
    assert np.degrees(np.ptp(result.joints, axis=0)).max() < 0.01  # as the solver finds its first answer
    assert np.degrees(np.ptp(result.joints[10:], axis=0)).max() < 1e-6


def test_a_sliding_joint_stops_after_the_distance_that_its_energy_buys():
    steps = {"torques": [1.2], "duration": 0.5}, {"torques": [0], "duration": 4}
    result = armsim.run(scene_of([BARE | {"friction": 0.2}], *steps, gravity=0))
    driven = 1.0 / ROD_INERTIA * 0.5**2 / 2
    assert result.joints[-1, 0] == approx(driven * 1.2 / 0.2, rel=1e-4)


@pytest.mark.parametrize("feedforward", ["none", "model"])
def test_a_servo_droops_until_its_error_carries_the_load(feedforward):
    link = ROD | {"motor": {"stall_torque": 10, "free_speed": 300, "full_drive_at": 20}}
    result = armsim.run(scene_of([link], {"joints": [0]}, start=[-60], feedforward=feedforward))
    droop = 0.0
    for _ in range(30):
        droop = ROD_WEIGHT * math.cos(droop) / 10 * math.radians(20)
    assert result.ok and result.joints[-1, 0] == approx(-droop, abs=1e-3)
    assert result.steps[0].tip_error == approx(0.5 * droop, rel=0.02)


@pytest.mark.parametrize(("goal", "end"), [(1.9, 0), (10, 8), (-10, -8)])
def test_a_servo_ignores_an_error_within_its_dead_band(goal, end):
    link = ROD | {"motor": {"stall_torque": 10, "free_speed": 60, "full_drive_at": 20, "dead_band": 2}}
    result = armsim.run(scene_of([link], {"joints": [goal], "watch": 4}, gravity=0))
    assert math.degrees(result.joints[-1, 0]) == approx(end, abs=0.001)


@pytest.mark.parametrize(("goal", "end"), [(30, 28.5), (150, 151.5)])
def test_a_link_hangs_on_the_low_flank_of_its_backlash(goal, end):
    result = armsim.run(
        scene_of([ROD | {"motor": {"backlash": 3}}], {"joints": [goal], "watch": 4}, start=[60])
    )
    assert math.degrees(result.joints[-1, 0]) == approx(end, abs=0.01)


@pytest.mark.parametrize(("share", "grows"), [(0.93, False), (1.07, True)])
@pytest.mark.parametrize("late", ["sensor", "motor"])
def test_a_loop_goes_unstable_at_its_delay_margin(share, grows, late):
    kp, damping = 10.0, 1.0
    # Where |kp / (I·s² + b·s)| = 1, the delay may use up the phase that is left.
    crossing = math.sqrt((math.hypot(damping**2, 2 * ROD_INERTIA * kp) - damping**2) / 2) / ROD_INERTIA
    margin = math.atan2(damping, ROD_INERTIA * crossing) / crossing
    links = rod(kp, 0, 0, damping=damping, max_torque=1000, **{late: {"delay": share * margin}})
    result = armsim.run(scene_of(links, {"joints": [1], "watch": 8}, gravity=0, profile="step"))
    swing = np.abs(np.degrees(result.joints[:, 0]) - 1)
    assert (swing[-200:].max() > swing[200:400].max()) == grows


def test_the_controller_sees_a_sensors_offset_and_steps():
    links = rod(10, 0, 0, max_torque=100, friction=100, sensor={"steps": 36, "offset": 4})
    result = armsim.run(scene_of(links, {"wait": 0.1}, start=[13], gravity=0))
    assert result.torques[3, 0] == approx(10 * math.radians(13 - 20))


def test_noise_reaches_the_torque_through_p_and_d():
    links = rod(10, 0, 0.1, max_torque=100, friction=100, sensor={"noise": 0.5})
    torques = armsim.run(scene_of(links, {"wait": 5}, gravity=0), rate=1000).torques[2:, 0]
    assert torques.std() == approx(math.radians(0.5) * math.hypot(10 + 100, 100), rel=0.04)


def test_a_torque_is_held_between_the_controllers_samples():
    scene = scene_of(rod(5, 0, 0.5), {"joints": [30], "watch": 1}, gravity=0, rate=50, profile="step")
    changes = np.flatnonzero(np.diff(armsim.run(scene, rate=1000).torques[:, 0]))
    assert set(np.diff(changes)) == {20}


def test_a_linked_servo_carries_what_its_linkage_gives_it():
    servo = {"zero": 90, "range": [-360, 360]}
    links = [link | {"mass": 0.1, "motor": {}, "servo": servo} for link in MEARM]
    links[2]["servo"] = servo | {"linked": True}
    result = armsim.run(scene_of(links, {"wait": 0.5}, start=[0, 60, -80]))
    shoulder = 0.1 * G * (0.04 + 0.08) * math.cos(math.radians(60))  # the forearm hangs on it as a point
    assert result.torques[-1, 1:] == approx([shoulder, 0.1 * G * 0.06 * math.cos(math.radians(-20))])


def test_a_motors_own_mass_loads_the_joints_before_it():
    result = armsim.run(
        scene_of([ROD | {"motor": {"mass": 5}}, ROD | {"motor": {"mass": 0.3}}], {"wait": 0.1})
    )
    assert result.torques[-1] == approx([4 * ROD_WEIGHT + 0.3 * G * 0.5, ROD_WEIGHT])


def test_the_timeline_replays_noise_and_delay_exactly():
    real = {"motor": {"backlash": 1}, "friction": 0.05, "sensor": {"noise": 0.05, "delay": 0.004}}
    scene = scene_of(
        [ROD | real] * 2, {"joints": [40, 30], "watch": 3}, {"joints": [0, 0], "watch": 3}, rate=200
    )
    straight, timeline = armsim.Simulation(scene), Timeline(scene)
    straight.step(4500)
    while not timeline.complete:
        timeline.survey(1000)
    jumped, ticks = timeline.at(4.5, 0.3)
    jumped.step(ticks)
    assert jumped.loop.state == straight.loop.state


def real_arm(seed):
    """Strong enough, and otherwise as imperfect as chance makes it."""
    random = np.random.default_rng(seed)
    count, size = int(random.integers(1, 4)), 10 ** random.uniform(-1, 0)
    lengths = (size * random.uniform(0.5, 1, count)).tolist()
    ideal = scene_of(lengths).body

    def perhaps(**keys):
        return {key: value for key, value in keys.items() if random.random() < 0.5}

    links = []
    for length, torque in zip(lengths, ideal.max_torques.tolist(), strict=True):
        motor = {"stall_torque": 2 * torque, "free_speed": random.uniform(200, 900)}
        motor |= perhaps(load_friction=random.uniform(0, 0.4), backlash=random.uniform(0, 1))
        motor |= perhaps(full_drive_at=random.uniform(8, 30), dead_band=random.uniform(0, 0.5))
        sensor = perhaps(steps=4096, noise=random.uniform(0, 0.05), delay=random.uniform(0, 0.02))
        links.append({"length": length, "motor": motor, "sensor": sensor, **perhaps(friction=0.02 * torque)})
    start, goal = random.uniform(-150, 150, (2, count)).tolist()
    return scene_of(links, {"joints": goal}, start=start, rate=float(random.choice([50, 200, 1000]))), goal


@pytest.mark.parametrize("seed", range(12))
def test_default_gains_bring_a_real_arm_to_rest_near_its_goal(seed):
    scene, goal = real_arm(seed)
    simulation = armsim.Simulation(replace(scene, steps=()))
    report = finish(simulation, armsim.MoveJoints(tuple(np.radians(goal))))
    assert report.ok, report.message
    assert np.abs((np.degrees(simulation.joints) - goal + 180) % 360 - 180).max() < 6
