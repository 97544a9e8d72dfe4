import math

import numpy as np
import pytest
import shapely

import armsim
from armsim.scene.commands import Jog, JogTip, Motors, Steer
from tests.simulation.scenes import MEARM, ROD, finish, scene_of, watched
from tests.world.mazes import gaps, joints_of

FLOOR = {"floor": -0.3}


def limp(scene, seconds):
    simulation, log = watched(scene)
    simulation.send(Motors(False))
    simulation.step(1000 * seconds)
    return simulation, log.rows()


def test_a_limp_rod_comes_to_rest_with_its_tip_on_the_floor():
    simulation, rows = limp(scene_of([ROD], start=[60], world=FLOOR), 2)
    assert simulation.tip == pytest.approx((0.4, -0.3), abs=1e-4)
    assert rows.tip[:, 1].min() > -0.3 - 1e-4
    assert abs(simulation.speeds[0]) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("start", [[80, -20, -30], [100, 60, 40], [45, 90, -120]])
def test_a_limp_arm_falls_on_its_table_and_does_not_creep(start):
    _, rows = limp(scene_of([0.3, 0.25, 0.1], start=start, world={"floor": 0}), 5)
    assert joints_of([0.3, 0.25, 0.1], rows.joints)[..., 1].min() > -5e-4
    assert np.abs(rows.tip[-1] - rows.tip[-1000]).max() < 1e-4


def test_a_limp_arm_in_space_rests_on_the_floor():
    _, rows = limp(scene_of(MEARM, start=[20, 70, -60], world={"floor": 0}), 3)
    assert -2e-4 < rows.tip[:, 2].min() < 1e-3
    assert np.abs(rows.tip[-1] - rows.tip[-500]).max() < 1e-4


@pytest.mark.parametrize("radius", [0, 0.01])
@pytest.mark.parametrize("profile", ["smooth", "step"])
def test_the_thinnest_wall_stops_the_fastest_arm(radius, profile):
    wall = {"name": "foil", "box": [0, 0.3, 1e-6, 0.6]}
    link = ROD | {"radius": radius, "max_speed": 3000, "max_torque": 200}
    scene = scene_of([link], {"joints": [170], "avoid": False}, world={"obstacles": [wall]}, profile=profile)
    result = armsim.run(scene, rate=1000)
    assert result.joints.max() <= math.pi / 2 - math.asin(radius / 0.3) + 2e-3
    assert result.torques[-1, 0] == 200
    touched = result.time[np.argmax(result.joints[:, 0] > result.joints[-1, 0] - 1e-3)]
    said = result.steps[0].message
    assert said.startswith('Link 1 hit "foil" at') and "strain" in said
    assert float(said.split(" at ")[1].split()[0]) == pytest.approx(touched, abs=0.003)


def test_the_tip_may_draw_on_the_floor():
    steps = (
        {"move_to": [0.15, 0, 0]},
        {"pen": "down"},
        {"line_to": [0.12, 0.05, 0]},
        {"move_to": [0.1, 0, 0.1]},
    )
    result = armsim.run(scene_of(MEARM, *steps, start=[0, 80, -90], world={"floor": 0}))
    assert result.ok, result.steps
    assert result.tip[:, 2].min() == pytest.approx(0, abs=1e-4)


def test_the_mount_is_no_collision():
    table = {"obstacles": [{"box": [-0.2, -0.1, 0.2, 0]}]}
    assert armsim.run(scene_of([0.3, 0.2], {"joints": [60, -30]}, start=[120, 30], world=table)).ok


@pytest.mark.parametrize("self_collision", [False, True])
def test_links_pass_one_another_unless_asked_not_to(self_collision):
    curl = {"joints": [0, 150, 150], "avoid": False}
    result = armsim.run(scene_of([0.3, 0.2, 0.3], curl, world={"self_collision": self_collision}), rate=1000)
    crossed = not shapely.is_simple(shapely.linestrings(joints_of([0.3, 0.2, 0.3], result.joints))).all()
    assert result.ok == crossed == (not self_collision)


@pytest.mark.parametrize("nudge", ["joint", "tip", "drag"])
def test_jogging_stops_short_of_contact(nudge):
    post = [{"name": "post", "circle": [0.35, 0.3], "radius": 0.08}]
    links = [{"length": length, "radius": 0.01} for length in (0.3, 0.25)]
    simulation, log = watched(scene_of(links, start=[-30, 60], world={"obstacles": post}))
    for frame in range(120):
        moves = {"joint": Jog(0, 0.02), "tip": JogTip((0, 0.004)), "drag": Steer((0.4, 0.004 * frame))}
        simulation.send(moves[nudge])
        simulation.step(16)
    assert '"post"' in finish(simulation).message
    assert 0.01 < gaps([0.3, 0.25], post, log.rows().joints).min() < 0.015
    assert not simulation.loop.collisions
    back = {"joint": Jog(0, -0.2), "tip": JogTip((0, -0.02)), "drag": Steer((0.42, 0))}
    assert finish(simulation, back[nudge]).ok


def test_motors_that_come_on_again_lift_the_arm_off_the_floor():
    simulation, _ = limp(scene_of([0.3, 0.25], start=[80, -40], world={"floor": 0}), 2)
    report = finish(simulation, Motors(True))
    assert report.ok and report.kind == "motors"
    assert np.degrees(simulation.joints) == pytest.approx([80, -40], abs=0.02)


@pytest.mark.parametrize("step", [{"torques": [0], "duration": 1}, {"push": [0, -200], "duration": 1}])
def test_a_step_with_no_plan_is_not_ok_when_it_crashes(step):
    scene = scene_of([ROD | {"max_torque": 5}], step, start=[10], world=FLOOR)
    result = armsim.run(scene)
    assert (0.5 * np.sin(result.joints)).min() == pytest.approx(-0.3, abs=1e-3)
    assert not result.ok
    assert "hit the floor" in result.steps[0].message
