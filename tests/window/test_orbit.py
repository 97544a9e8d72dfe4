"""The 3D view's gestures, and the panels of an arm with many joints."""

from pathlib import Path

import numpy as np
import pygame
import pytest
from pytest import approx

from armsim import MoveJoints, Pick
from armsim.render.orbit import OrbitView
from tests.cli.test_any_arm import CRANE
from tests.window.driver import Driver

PIXEL = 0.004  # m, at the zoom that fits these arms


def bundled(name):
    return (Path(__file__).parents[2] / "scenes" / f"{name}.toml").read_text(encoding="utf-8")


class Orbiting(Driver):
    @property
    def view(self):
        return next(view for view in self.bench.viewport.scene_view.views if isinstance(view, OrbitView))

    @property
    def frame(self):
        return self.sim.arm.fk(self.sim.joints)

    def spot(self, point):
        return self.view.project(np.array(point), self.sim.joints)

    def pull(self, handle, by):
        start = self.view.handles(self.sim.plan, 1.0)[handle]
        self.drag([tuple(pixel) for pixel in np.linspace(start, start + by, 5).round().astype(int).tolist()])
        self.settle()


def still(name):
    """The scene's arm, held where it starts."""
    window = Orbiting(name, (900, 600))
    window.session.send(MoveJoints(window.sim.joints))
    window.settle()
    window.draw()
    return window


@pytest.mark.parametrize("name", ["hobby-arm", "scara", "six-joint"])
def test_the_handles_move_the_tip_up_and_along_its_level(name):
    window = still(name)
    start = window.frame[:3, 3]
    window.pull("height", (0, 20))
    lowered = window.frame[:3, 3]
    assert lowered[:2] == approx(start[:2], abs=2e-4)
    assert window.spot(lowered) - window.spot(start) == approx([0, 20], abs=1)
    window.pull("place", (-20, 8))
    assert window.frame[2, 3] == approx(lowered[2], abs=2e-4)
    assert window.spot(window.frame[:3, 3]) - window.spot(lowered) == approx([-20, 8], abs=1)


@pytest.mark.parametrize(("name", "axis"), [("hobby-arm", 0), ("scara", 0), ("six-joint", 2)])
def test_the_tool_turns_to_its_handle_and_the_tip_stays(name, axis):
    window = still(name)
    tip = window.frame[:3, 3]
    down = window.spot(tip) + np.array([10, 50]) - window.view.handles(window.sim.plan, 1.0)["direction"]
    window.pull("direction", down)
    across, up = window.spot(tip + 0.05 * window.frame[:3, axis]) - window.spot(tip)
    assert np.arctan2(up, across) == approx(np.arctan2(50, 10), abs=0.05)
    assert window.frame[:3, 3] == approx(tip, abs=2e-4)


def test_a_click_sets_the_target_and_a_drag_only_orbits():
    window = still("six-joint")
    target, azimuth = np.array([0.25, -0.2, 0]), window.view.orbit.azimuth
    x, y = window.spot(target).round().astype(int).tolist()
    window.drag([(x, y), (x + 40, y)])
    assert window.view.orbit.azimuth != azimuth and not window.sim.busy
    window.drag([tuple(window.spot(target).round().astype(int).tolist())])
    window.settle()
    assert window.frame[:2, 3] == approx(target[:2], abs=PIXEL)
    assert 0 < window.frame[2, 3] - window.sim.scene.radii[-1] < 0.015


def clicked(window, point):
    window.drag([tuple(window.spot(point).round().astype(int).tolist())])
    window.settle()
    assert not window.sim.plan.problem
    return np.array(window.sim.plan.target)


def test_a_click_goes_just_off_the_obstacle_under_the_pointer(tmp_path):
    world = "[world]\nfloor = 0\n[[world.obstacles]]\nbox = [250, -250, 0, 400, -100, 150]\n"
    world += "[[world.obstacles]]\ncircle = [300, 200, 60]\nradius = 60\n"
    (tmp_path / "a.toml").write_text(bundled("six-joint").partition("[[steps]]")[0] + world)
    window = still(str(tmp_path / "a.toml"))
    for point, normal in (
        ((0.32, -0.17, 0.15), (0, 0, 1)),
        ((0.3, 0.2, 0.12), (0, 0, 1)),
        ((0.32, -0.25, 0.1), (0, -1, 0)),
    ):
        off = clicked(window, point) - point
        assert 0.015 < off @ normal < 0.09 and np.linalg.norm(np.cross(off, normal)) < 2 * PIXEL


def test_a_click_on_a_floor_that_is_out_of_reach_goes_above_it(tmp_path):
    (tmp_path / "a.toml").write_text(bundled("mearm-kit").partition("[[world.obstacles]]")[0])
    x, y, z = clicked(still(str(tmp_path / "a.toml")), (0.03, 0.16, -0.053))
    assert (x, y) == approx((0.03, 0.16), abs=PIXEL)
    # The forearm is at its limit, 45° down, and the upper arm makes up the rest of the wrist's reach.
    forearm = 0.08 * np.sqrt(0.5)
    assert 0 <= z - (np.sqrt(0.08**2 - (np.hypot(x, y) - 0.068 - forearm) ** 2) - forearm) < 0.006


def test_the_handles_stay_while_a_part_is_held():
    window = still("mearm-kit")
    window.session.send(Pick("block"))
    window.settle()
    window.draw()
    assert window.sim.loop.environment.held == 0
    knob = pygame.Rect(window.view.handles(window.sim.plan, 1.0)["height"] - 8, (16, 16))
    assert window.count(window.bench.ui.theme.target, knob) > 100
    height = window.frame[2, 3]
    window.pull("height", (0, -12))
    assert window.frame[2, 3] > height + 0.003 and window.sim.loop.environment.held == 0


def test_a_dropped_urdf_opens_and_jogs(tmp_path):
    (tmp_path / "crane.urdf").write_text(CRANE)
    window = Orbiting()
    window.post(pygame.DROPFILE, file=str(tmp_path / "crane.urdf"))
    window.draw()
    assert window.sim.arm.joint_names == ["PAN", "LIFT", "BOOM"]
    window.pull("height", (0, -30))
    assert window.frame[2, 3] > 0.22


@pytest.mark.parametrize("name", ["scara", "six-joint"])
def test_a_typed_place_keeps_a_typed_yaw(name):
    window = still(name)
    for field, text in (("yaw", "25"), ("y", "-60")):
        window.press(f"target {field}")
        window.type(text)
        window.settle()
    frame = window.frame
    assert (np.degrees(np.arctan2(frame[1, 0], frame[0, 0])), 1000 * frame[1, 3]) == approx(
        (25, -60), abs=0.2
    )


@pytest.mark.parametrize("name", ["hobby-arm", "scara", "six-joint"])
def test_the_arm_opens_large_and_stays_in_a_short_view(name):
    window = Orbiting(name, (900, 600))
    arm, camera = window.sim.arm, window.view.camera
    assert (np.ptp(window.spot(arm.points(window.sim.joints)), axis=0) / camera.rect.size).max() > 0.3
    window.key("g")
    for pose in np.random.default_rng(0).uniform(*np.transpose(arm.spans), (5, arm.joint_count)):
        window.session.restart_from(tuple(pose.tolist()), window.sim.loop.environment)
        window.draw()
        assert all(map(camera.rect.collidepoint, window.spot(arm.points(window.sim.joints)).tolist()))


def test_every_joint_of_seven_can_be_typed_in_the_smallest_window():
    window = Driver("1,1,1,1,1,1,1", (900, 600))
    shown = {hit.name for hit in window.app.widgets.hits if hit.rect.height > 15 and hit.rect.bottom < 566}
    assert shown >= {*(f"angle {joint}" for joint in range(1, 8)), "target x", "target φ"}


def test_the_direction_handle_stays_in_view_when_the_target_is_near_the_edge():
    window = still("hobby-arm")
    view, plan = window.view, window.sim.plan
    free = view.handles(plan, 1.0)
    pointer = free["direction"] - free["place"]
    assert pointer[0] > 30
    view.camera.rect.width = round(free["place"][0]) + 32 - view.camera.rect.left
    cramped = view.handles(plan, 1.0)
    assert cramped["direction"][0] + 9 < view.camera.rect.right
    shorter = cramped["direction"] - cramped["place"]
    assert shorter / np.hypot(*shorter) == approx(pointer / np.hypot(*pointer))
