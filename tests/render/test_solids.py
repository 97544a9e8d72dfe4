"""Solids are judged by the areas and places that geometry gives them."""

from math import pi, sqrt

import numpy as np
import pygame
import pytest

from armsim.formats.meshes.mesh import box, cylinder_between, sphere
from armsim.planning.incremental import Incremental
from armsim.render.solids import draw_picture, packing, rendering, shadow


def packed(parts):
    return Incremental(packing, parts, 4000).result()


def draw_model(surface, *seen, alpha=255):
    draw_picture(surface, Incremental(rendering, surface.get_clip(), *seen, alpha).result())


def draw_shadow(surface, *seen):
    if patch := shadow(surface.get_clip(), *seen):
        surface.blit(*patch)


RED, BLUE = (255, 0, 0), (0, 0, 255)
FRONT = np.array([(1.0, 0, 0), (0, 0, 1), (0, -1, 0)])
ABOVE = np.eye(3)
CORNER = np.array([(1, -1, 0), (-1, -1, 2), (-1, -1, -1)]) / np.sqrt([[2], [6], [3]])
CUBE = packed([(0, box((1, 1, 1)), RED)])


def at(*places):
    frames = np.tile(np.eye(4), (len(places), 1, 1))
    frames[:, :3, 3] = places
    return frames


def cover(model, axes, scale, size=200, place=(0, 0, 0), **options):
    """How much of each pixel is covered, from 0 to 1."""
    surface = pygame.Surface((size, size), pygame.SRCALPHA)
    draw_model(surface, model, at(place), axes, scale, (size / 2, size / 2), **options)
    return pygame.surfarray.array_alpha(surface) / 255


@pytest.mark.parametrize("size", [200, 1600, 3200])
def test_a_cube_seen_from_its_corner_is_a_hexagon_with_no_cracks(size):
    covered = cover(CUBE, CORNER, size / 2, size)
    assert covered.sum() == pytest.approx(sqrt(3) * (size / 2) ** 2, rel=0.02)
    assert covered[size * 3 // 10 : size * 7 // 10, size * 3 // 10 : size * 7 // 10].min() == 1
    assert covered[: size // 8].max() == 0


def test_edges_are_smooth():
    covered = cover(packed([(0, sphere(1), RED)]), CORNER, 80)
    assert covered.sum() == pytest.approx(pi * 80**2, rel=0.03)
    assert ((covered > 0.1) & (covered < 0.9)).sum() > 150


def test_right_is_right_and_up_is_up():
    x, y = np.nonzero(cover(CUBE, FRONT, 20, place=(2, 7, 3)))
    assert (x.mean(), y.mean()) == pytest.approx((140, 40), abs=1)


@pytest.mark.parametrize(("depth", "channel"), [(-0.2, 0), (0.2, 2)])
def test_a_ball_hides_the_end_of_a_long_rod_only_from_in_front(depth, channel):
    rod = cylinder_between((0, 0, 0), (1, 3, 0), 0.05)
    surface = pygame.Surface((200, 200))
    model = packed([(1, sphere(0.05), RED), (0, rod, BLUE)])
    draw_model(surface, model, at((0, 0, 0), (0.1, 0.3 + 2 * depth, 0)), FRONT, 200, (80, 100))
    assert np.argmax(surface.get_at((100, 100))[:3]) == channel


def test_a_ghost_is_evenly_translucent():
    assert cover(CUBE, CORNER, 100, alpha=100)[70:130, 70:130] == pytest.approx(100 / 255, abs=0.02)


@pytest.mark.parametrize("scale", [300, 1e5, 1e12])
def test_drawing_fills_the_clip_and_no_more_at_any_zoom(scale):
    for draw, more in ((draw_model, ()), (draw_shadow, (-1.0, RED, 200))):
        surface = pygame.Surface((100, 100))
        surface.set_clip((11, 20, 31, 41))
        draw(surface, CUBE, at((0, 0, 0)), ABOVE, scale, (50, 50), *more)
        drawn = pygame.surfarray.array_red(surface) > 0
        assert drawn[11:42, 20:61].all() and drawn.sum() == 31 * 41


def test_the_shadow_lies_straight_below_on_the_plane():
    surface = pygame.Surface((300, 300), pygame.SRCALPHA)
    tilted = np.array([(1, 0, 0), (0, 0.6, 0.8), (0, -0.8, 0.6)])
    draw_shadow(surface, packed([(0, sphere(1), RED)]), at((1, 0, 5)), tilted, 50, (100, 100), -1, BLUE, 100)
    shade = pygame.surfarray.array_alpha(surface)
    x, y = np.nonzero(shade > 50)
    assert (x.mean(), y.mean()) == pytest.approx((150, 140), abs=1.5)
    assert len(x) == pytest.approx(pi * 50 * 30, rel=0.2)
    assert shade[130:170, 130:150].min() > 80 and shade.max() <= 100


def test_nothing_is_drawn_of_what_is_empty_far_away_or_lost():
    surface = pygame.Surface((50, 50))
    for model, place in ((packed([]), 0), (CUBE, 1e9), (CUBE, np.nan)):
        draw_model(surface, model, at((place, 0, 0)), ABOVE, 10, (25, 25))
        draw_shadow(surface, model, at((place, 0, 0)), ABOVE, 10, (25, 25), 0, RED, 255)
    assert not pygame.surfarray.array2d(surface).any()
