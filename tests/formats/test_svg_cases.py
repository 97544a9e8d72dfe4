"""Small drawings whose right values follow from their geometry."""

from math import pi
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from armsim import SceneError
from armsim.formats.svg.drawing import read_drawing

DRAWINGS = Path(__file__).parent / "drawings"
PAGE = 'viewBox="0 0 100 100"'
LINE = '<path d="M0 99H99" stroke="black"/>'


def read(folder, body, root=PAGE):
    path = folder / "drawing.svg"
    path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {root}>{body}</svg>', encoding="utf-8")
    return read_drawing(path)


def ink(strokes):
    return sum(np.hypot(*np.diff(stroke, axis=0).T).sum() for stroke in strokes)


def bounds(stroke):
    return [*(stroke * [1, -1]).min(axis=0), *(stroke * [1, -1]).max(axis=0)]


@pytest.mark.parametrize(
    ("name", "count", "millimetres"),
    [
        ("dots", 4, 320),
        ("origin", 2, 350),
        ("opacity", 1, 320),
        ("css", 1, 320),
        ("important", 1, 80),
        ("switch", 2, (80 + 99) * 80 / 99),
        ("offpage", 1, 320),
        ("frame", 1, 140),
        ("clip", 3, 208),
        ("dash", 4, 40 * 80 / 70),
        ("marker", 2, 100),
        ("root-em", 1, 320),
        ("root-auto", 1, 320),
    ],
)
def test_ink_in_an_80_mm_box(name, count, millimetres):
    strokes, warning = read_drawing(DRAWINGS / f"{name}.svg")
    assert len(strokes) == count
    assert ink(strokes) * 80 / np.ptp(np.concatenate(strokes), axis=0).max() == approx(millimetres, abs=0.05)
    assert "off the page" in warning if name == "offpage" else warning is None


@pytest.mark.parametrize("name", ["colour", "points", "ellipse", "percent-in-symbol"])
def test_a_shape_spans_10_to_30(name):
    (shape, _), warning = read_drawing(DRAWINGS / f"{name}.svg")
    assert bounds(shape) == approx([10, 10, 30, 30]) and warning is None


def test_a_smooth_cubic_does_not_mirror_a_quadratics_handle():
    (curve, _), _ = read_drawing(DRAWINGS / "smooth-after-quadratic.svg")
    assert bounds(curve) == approx([10, 30, 90, 50], abs=0.01)


def test_foreign_text_is_named():
    assert 'left out the text "Hello"' in read_drawing(DRAWINGS / "foreign-text.svg")[1]


@pytest.mark.parametrize("saved", ["gbk", "utf-8", "utf-16"])
def test_a_declared_encoding_counts_unless_the_file_was_saved_again_as_unicode(tmp_path, saved):
    text = f'<?xml version="1.0" encoding="GBK"?><svg><text>机械臂</text>{LINE}</svg>'
    (path := tmp_path / "drawing.svg").write_text(text, encoding=saved)
    assert "机械臂" in read_drawing(path)[1]


def test_a_dot_is_two_equal_points_and_needs_a_cap(tmp_path):
    body = '<g stroke="red"><path d="M1 2h0"/><path d="M3 4zM7 7" stroke-linecap="square"/></g>'
    assert [dot.tolist() for dot in read(tmp_path, body)[0]] == [[[3, -4], [3, -4]]]


@pytest.mark.parametrize(
    ("body", "length"),
    [
        ('<path d="M0 9H80" stroke="red" stroke-dasharray="1 3" pathLength="4"/>', 20),
        ('<path d="M0 9H8" stroke="red" stroke-dasharray="5 70" transform="scale(10)"'
         ' vector-effect="non-scaling-stroke"/>', 10),
        ('<circle style="cx: 50px; cy: 50px; r: 10px"/>', 20 * pi),
        ("""<path style='d: path("M1 1h5")' stroke="red"/>""", 5),
        ("<style>svg { --ink: red; --d: none } .a { stroke: var(--ink) } .b { display: var(--x, var(--d)) }"
         '</style><path class="a" d="M1 1h5"/><rect class="b" width="9" height="9"/>', 5),
        ("<style>@media print { path { display: none } } @media screen { :not(svg, path) { opacity: 0 } }"
         '</style><path d="M1 1h5" stroke="oklch(50% 0.1 20)"/><rect width="9" height="9"/>', 5),
        ('<rect x="80" y="10" width="20" height="10" style="transform: rotate(.25turn);'
         ' transform-box: fill-box; transform-origin: center"/>', 60),
        ('<circle cx="100" cy="50" r="10"/>', 10 * pi + 20),
        ('<rect x="-9" y="-9" width="999" height="999"/>', 400),
        ('<clipPath id="c"><rect width="100" height="100"/></clipPath>'
         '<rect x="-9" y="-9" width="999" height="999" clip-path="url(#c)"/>', 400),
    ],
)  # fmt: skip
def test_length_of_ink(tmp_path, body, length):
    assert ink(read(tmp_path, body)[0]) == approx(length, rel=1e-3)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<mask id="m"/><rect id="r" width="9" height="9" mask="url(#m)"/>',
         'ignored the mask of the shape "r"'),
        ('<rect width="9" height="9" style="filter: blur(2px)"/>', "filter of the shape on line 1"),
        ('<pattern id="p"/><rect width="9" height="9" fill="url(#p)"/>', 'the pattern "p"'),
        ('<circle id="c" r="9" fill="none"/>', 'the unpainted shape "c"'),
        ('<line x2="9"/>', "the unpainted shape on line 1"),
        ('<rect width="100" height="100" fill="#fff"/>', "the white background"),
        ('<path id="p" d="M1 1H9V9L5"/>', 'the broken end of the path "p"'),
        ('<rect width="calc(1px + 2%)" height="9"/>', 'width="calc(1px + 2%)" on line 1'),
        ('<rect width="9" height="9" transform="wobble(2)"/>', 'transform="wobble(2)"'),
        ('<rect width="9" height="9" clip-path="circle()"/>', "CSS clip shape"),
        ('<clipPath id="c"><text>A</text></clipPath><rect width="9" height="9" clip-path="url(#c)"/>',
         'path "c"'),
        ("<style>@import url(a.css);</style>", "linked style sheet"),
        ('<path id="p" d="M9 9H90" stroke="red" stroke-width="20"/>', 'the width of the line "p"'),
        ('<use href="#gone"/>', "clone of nothing"),
        ('<set attributeName="x" to="2"/>', "animation"),
        ("".join(f"<text>{n}</text>" for n in range(50)) + "<image/>", "47 more like them, the image"),
    ],
)  # fmt: skip
def test_what_differs_from_a_browser_is_named(tmp_path, body, words):
    assert words in read(tmp_path, body + LINE)[1]


def test_with_no_paint_anywhere_every_shape_is_drawn(tmp_path):
    strokes, warning = read(tmp_path, '<g fill="none"><path d="M0 0H4V3"/><line x2="5"/></g>')
    assert ink(strokes) == 12 and "paint" in warning


def test_bare_geometry_is_drawn_as_written_and_not_cropped(tmp_path):
    strokes, warning = read(tmp_path, '<path d="M-4000 0H4000V3"/><line x2="5"/>', root="")
    assert (ink(strokes), warning) == (8008, None)


def test_a_drawing_that_is_all_white_is_drawn(tmp_path):
    assert ink(read(tmp_path, '<rect width="5" height="5" fill="white"/>')[0]) == 20


def test_a_drawing_that_is_all_off_the_page_is_explained(tmp_path):
    with pytest.raises(SceneError, match=r"off the page\. Resize"):
        read(tmp_path, '<circle cx="-50" r="5"/>')
