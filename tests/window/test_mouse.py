import math

import numpy as np
import pygame
import pytest

from tests.window.driver import Driver, planar_tip

PIXEL = 0.015  # m, at the zoom that fits these arms


@pytest.mark.parametrize(("key", "lengths"), [("2", [2, 1]), ("3", [2, 1, 0.5])])
@pytest.mark.parametrize("point", [(-2, 1), (1.2, -1.5)])
def test_a_click_brings_the_tip_there(key, lengths, point):
    window = Driver()
    window.key(key)
    window.click(point)
    window.settle()
    assert planar_tip(lengths, window.sim.joints) == pytest.approx(point, abs=PIXEL)
    assert window.status.startswith("Reached")


def test_one_link_points_at_the_click():
    window = Driver()
    window.key("1")
    window.click((-1, -1))
    window.settle()
    assert planar_tip([1], window.sim.joints) == pytest.approx((-(0.5**0.5),) * 2, abs=PIXEL)
    assert window.sim.last_report.ok


def test_a_click_out_of_reach_goes_to_the_nearest_point_and_says_why():
    window = Driver()
    window.click((4.5, 0))
    assert "too far" in window.status
    window.settle()
    assert window.sim.tip == pytest.approx((3.5, 0), abs=PIXEL)


def test_a_drag_keeps_the_elbow_even_beyond_the_rim():
    window, bends = Driver(), []
    window.key("2")
    route = [(2 + 1.5 * math.sin(turn), math.cos(turn) * 1.8) for turn in np.linspace(0, math.pi, 40)]
    pixels = [window.pixel(point) for point in [window.sim.tip, *route]]
    window.drag(pixels, pause=0.02, watch=lambda: bends.append(window.sim.plan.goal[1]))
    window.settle()
    assert min(bends) > -1e-9
    assert bends[-1] > 0.5
    assert window.sim.tip == pytest.approx(route[-1], abs=PIXEL)


def test_a_right_drag_sets_phi_and_leaves_the_tip():
    window = Driver()
    x, y = window.sim.tip
    window.drag([window.pixel((x + 1, y)), window.pixel((x, y + 1))], button=3)
    window.settle()
    assert sum(window.sim.joints) == pytest.approx(math.pi / 2, abs=0.02)
    assert window.sim.tip == pytest.approx((x, y), abs=1e-3)


def test_the_wheel_zooms_about_the_pointer_the_middle_button_pans_and_f_fits():
    window = Driver()
    pixel, origin = window.pixel((2, 1)), window.pixel((0, 0))
    window.post(pygame.MOUSEMOTION, pos=pixel)
    window.post(pygame.MOUSEWHEEL, y=5)
    assert math.dist(window.pixel((2, 1)), pixel) <= 1.5
    assert math.dist(window.pixel((0, 0)), pixel) > 1.9 * math.dist(origin, pixel)
    window.drag([pixel, (pixel[0] + 40, pixel[1] - 30)], button=2)
    assert math.dist(window.pixel((2, 1)), (pixel[0] + 40, pixel[1] - 30)) <= 1.5
    window.key("f")
    assert window.pixel((0, 0)) == origin


def test_a_shift_drag_pushes_the_tip_until_it_is_let_go():
    window, heights = Driver("lesson-1-sag"), []
    window.wait(3.5)
    rest = window.sim.tip[1]
    window.post(pygame.KEYDOWN, key=pygame.K_LSHIFT, scancode=0, mod=pygame.KMOD_SHIFT)
    pixels = [window.pixel((0.3, 0)), window.pixel((0.3, 0.1))]
    window.drag(pixels, pause=1, watch=lambda: heights.append(window.sim.tip[1]))
    window.wait(2)
    assert heights[0] > rest + 0.1
    assert window.sim.tip[1] == pytest.approx(rest, abs=0.002)


def test_the_top_view_sets_x_and_y_and_the_side_view_reach_and_height():
    window = Driver()
    window.key("4")
    height = window.sim.tip[2]
    window.click((-0.09, 0.12), view=1)
    window.settle()
    assert window.sim.tip == pytest.approx((-0.09, 0.12, height), abs=0.002)
    window.click((0.1, 0.13), view=2)
    window.settle()
    assert window.sim.tip == pytest.approx((-0.06, 0.08, 0.13), abs=0.002)


def test_a_drag_in_the_3d_view_orbits_and_does_not_move_the_arm():
    window = Driver()
    window.key("4")
    view, tip = window.bench.viewport.scene_view.views[0], np.array(window.sim.tip)
    before = view.project(tip, ())
    window.drag([(200, 300), (300, 320)])
    assert math.dist(view.project(tip, ()), before) > 20
    assert not window.sim.busy


def test_no_click_in_reach_leaves_the_elbow_in_line():
    window, dice = Driver(), np.random.default_rng(0)
    spots = dice.uniform(0.6, 3.4, 100) * np.exp(1j * dice.uniform(0, 2 * np.pi, 100))
    for point in [(-2.6, 1.8), *zip(spots.real, spots.imag, strict=True)]:
        for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            window.post(kind, pos=window.pixel(point), button=1)
        goal = window.sim.plan.goal
        assert planar_tip([2, 1, 0.5], goal) == pytest.approx(point, abs=0.02)
        assert abs(np.sin(goal[1])) > 0.3


@pytest.mark.parametrize("name", ["left ctrl", "left alt"])
def test_a_drag_with_ctrl_or_alt_pans_and_leaves_the_arm(name):
    window = Driver()
    (x, y), goal = window.pixel((1, 1)), window.sim.plan.goal
    mod = pygame.KMOD_LCTRL if "ctrl" in name else pygame.KMOD_LALT
    window.post(pygame.KEYDOWN, key=pygame.key.key_code(name), scancode=0, mod=mod)
    window.drag([(x, y), (x + 40, y - 25)])
    assert window.pixel((1, 1)) == (x + 40, y - 25) and window.sim.plan.goal == goal


def test_no_click_well_within_reach_locks_the_elbow():
    window, random = Driver(), np.random.default_rng(0)
    places = 3.3 * np.sqrt(random.uniform(0.1, 1, 40)) * np.exp(1j * random.uniform(-3.14, 3.14, 40))
    for place in [-2.6 + 1.8j, *places]:
        window.post(pygame.MOUSEBUTTONDOWN, pos=window.pixel((place.real, place.imag)), button=1)
        window.post(pygame.MOUSEBUTTONUP, pos=window.pixel((place.real, place.imag)), button=1)
        assert planar_tip([2, 1, 0.5], window.sim.plan.goal) == pytest.approx(
            (place.real, place.imag), abs=0.02
        )
        assert abs(np.sin(window.sim.plan.goal[1])) > 0.25


def test_a_drag_with_ctrl_pans_and_leaves_the_arm():
    window = Driver()
    (x, y), goal = window.pixel((0, 0)), window.sim.plan.goal
    window.app.keyboard.modifiers = pygame.KMOD_LCTRL
    window.drag([(300, 300), (340, 320)])
    assert window.pixel((0, 0)) == (x + 40, y + 20) and window.sim.plan.goal == goal
