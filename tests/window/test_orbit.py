"""The 3D view's gestures, and the panels of an arm with many joints."""

import numpy as np
import pygame
import pytest
from pytest import approx

from armsim import MoveJoints
from armsim.render.orbit import OrbitView
from tests.cli.test_any_arm import CRANE
from tests.window.driver import Driver

PIXEL = 0.004  # m, at the zoom that fits these arms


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
    target, azimuth = window.frame[:3, 3] + (-0.1, -0.2, 0), window.view.orbit.azimuth
    x, y = window.spot(target).round().astype(int).tolist()
    window.drag([(x, y), (x + 40, y)])
    assert window.view.orbit.azimuth != azimuth and not window.sim.busy
    window.drag([tuple(window.spot(target).round().astype(int).tolist())])
    window.settle()
    assert window.frame[:3, 3] == approx(target, abs=PIXEL)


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
def test_the_arm_stays_below_the_top_of_a_short_view(name):
    window = Orbiting(name, (900, 600))
    window.key("g")
    arm = window.sim.arm
    poses = np.random.default_rng(0).uniform(*np.transpose(arm.spans), (300, arm.joint_count))
    assert window.spot(arm.points(poses))[..., 1].min() > window.view.camera.rect.top


def test_every_joint_of_seven_can_be_typed_in_the_smallest_window():
    window = Driver("1,1,1,1,1,1,1", (900, 600))
    shown = {hit.name for hit in window.app.widgets.hits if hit.rect.height > 15 and hit.rect.bottom < 566}
    assert shown >= {*(f"angle {joint}" for joint in range(1, 8)), "target x", "target φ"}
