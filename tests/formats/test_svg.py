from math import sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from armsim import SceneError
from armsim.formats.svg.drawing import read_drawing

SPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
LINE = '<path id="line" d="M0 0L1 2"/>'
UNSEEN = '<rect width="90" height="90"/>'


def read(folder, body, root=""):
    path = folder / "drawing.svg"
    path.write_text(f'<?xml version="1.0"?>\n<svg {SPACES} {root}>{body}</svg>', encoding="utf-8")
    return read_drawing(path)


def bounds(strokes):
    """Left, top, right and bottom, with y pointing down as in the file."""
    points = np.concatenate(strokes) * [1, -1]
    return [*points.min(axis=0), *points.max(axis=0)]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<line x1="1" y1="2" x2="3" y2="5"/>', [1, 2, 3, 5]),
        ('<polyline points="0,0 4,1 2,3"/>', [0, 0, 4, 3]),
        ('<rect x="1" y="2" width="10" height="4" ry="1"/>', [1, 2, 11, 6]),
        ('<ellipse rx="5" ry="1" transform="rotate(90)"/>', [-1, -5, 1, 5]),
        ('<circle r="5" transform="skewX(45)"/>', [-5 * sqrt(2), -5, 5 * sqrt(2), 5]),
        ('<path d="M0 0C0 4 4 4 4 0"/>', [0, 0, 4, 3]),
        ('<path d="M0 0q2 4 4 0t4 0"/>', [0, -2, 8, 2]),
        ('<path d="M0 0a5 5 0 0110 0"/>', [0, -5, 10, 0]),
        ('<path d="M0 0A5 5 0 0 1 10 0" transform="scale(1,-1)"/>', [0, 0, 10, 5]),
        (f'<g transform="translate(10,0)"><g transform="matrix(-2,0,0,3,0,1)">{LINE}</g></g>', [8, 1, 10, 7]),
        (f'<defs>{LINE}</defs><use xlink:href="#line" x="3" transform="scale(2)"/>', [6, 0, 8, 4]),
        (f'<g style="display:none">{LINE}</g><use href="#line" y="1"/>', [0, 1, 1, 3]),
        (f'<symbol id="s">{LINE}</symbol><use href="#s" x="5"/>', [5, 0, 6, 2]),
        (
            f'<symbol id="s" viewBox="0 0 2 2">{LINE}</symbol><use href="#s" x="5" width="8" height="8"/>',
            [5, 0, 9, 8],
        ),
        (
            '<svg x="9" y="7" width="5" height="5" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>',
            [9, 7, 14, 12],
        ),
    ],
)
def test_a_shape_lands_where_the_standard_puts_it(tmp_path, body, expected):
    strokes, warning = read(tmp_path, body)
    assert len(strokes) == 1 and warning is None
    assert bounds(strokes) == approx(expected, abs=2e-3)


def test_units_and_the_view_box_scale_a_drawing_that_is_the_right_way_up(tmp_path):
    (stroke,), _ = read(tmp_path, LINE, 'width="2in" height="1in" viewBox="0 0 96 48"')
    assert stroke.tolist() == [[0, 0], [2, -4]]


def test_each_subpath_is_a_stroke_and_closed_ones_close(tmp_path):
    strokes, _ = read(tmp_path, '<path d="M0 0h2v2zm5 0h1"/><polygon points="0,0 1,0 1,1"/>')
    assert [stroke[:, 0].tolist() for stroke in strokes] == [[0, 2, 2, 0], [5, 6], [0, 1, 1, 0]]


def test_a_circles_chords_stay_close_to_it(tmp_path):
    (stroke,), _ = read(tmp_path, '<circle r="50"/>')
    assert np.hypot(*((stroke[1:] + stroke[:-1]) / 2).T) == approx(50, abs=0.011)


@pytest.mark.parametrize(
    "body",
    [
        f'<g inkscape:groupmode="layer" style="display:none">{UNSEEN}<text>hidden</text></g>',
        f'<g visibility="hidden">{UNSEEN}</g>',
        '<style>.off { display: none }</style><circle class="off" r="9"/>',
        *(f"<{tag}>{UNSEEN}</{tag}>" for tag in ("defs", "marker", "mask", "clipPath", "pattern", "symbol")),
        '<path/><path d=""/><rect/><circle/><polygon points=""/><text> </text>',
    ],
)
def test_what_a_viewer_does_not_show_is_not_drawn(tmp_path, body):
    strokes, warning = read(tmp_path, body + LINE)
    assert (bounds(strokes), warning) == ([0, 0, 1, 2], None)


def test_text_and_images_are_named_in_a_warning(tmp_path):
    strokes, warning = read(
        tmp_path,
        "<text><tspan>Café</tspan></text><text><textPath>Round</textPath></text>"
        f"<flowRoot><flowRegion>{UNSEEN}</flowRegion><flowPara>Flowed</flowPara></flowRoot>"
        f'<image id="photo" width="9" height="9" href="a.png"/><use href="other.svg#a"/>{LINE}',
    )
    assert bounds(strokes) == [0, 0, 1, 2]
    for name in ("drawing.svg", '"Café"', '"Round"', '"Flowed"', 'image "photo"', "other.svg"):
        assert name in warning


CLONES = '<g id="g0"/>' + "".join(
    f'<g id="g{level + 1}">' + f'<use href="#g{level}"/>' * 10 + "</g>" for level in range(9)
)
REFUSED = {
    "limit of 100 levels": "<g>" * 101 + "</g>" * 101,
    "clone of itself on line 2. Unlink": '<g id="a"><use href="#a"/></g>',
    "limit of 50,000 elements": CLONES,
    "limit of 50,000 segments": f'<path d="M0 0{" 1 1" * 50_000}"/>',
    "50,000 segments": f'<path d="M0 0{"z" * 50_001}"/>',
    "50,000 segments, clones": '<circle r="1"/>' * 12_501,
    "50,000 elements, clones and markers": (
        f'<marker id="m">{"<desc/>" * 999}</marker><path marker-mid="url(#m)" d="M0 0{"h1" * 60}"/>'
    ),
    "limit of 25,000 dashes": '<path d="M0 0H9" stroke="red" stroke-dasharray="1e-9"/>',
    "limit of 200,000 points": '<circle r="1"/>' * 2000,
    "characters of CSS": f"<style>{'a{fill:red}' * 50_000}</style>",
    "line 2: a coordinate is out of range": '<path d="M0 0H1e300" transform="scale(1e300)"/>',
    "line 2: this is not valid SVG": "<g>",
    "broken end of the path on line 2": '<path d="M0 0L5"/>',
    'no lines to draw. It holds the text "Hi"': "<text>Hi</text>",
}


@pytest.mark.parametrize("message", REFUSED)
def test_an_unusable_drawing_is_refused(tmp_path, message):
    with pytest.raises(SceneError, match=f"drawing.svg.*{message}"):
        read(tmp_path, REFUSED[message])


WORDS = st.sampled_from([*"MLCAQZmhvsta", "0", "1", "-2.5", "7", "1e999", "50%", "3mm", "scale(0)", "#a"])
WORDS |= st.sampled_from(["url(#a)", "red", "rgb(", "1e300", "1e-300", "inherit", "var(--a)", "fill:", "{"])
NAMES = st.sampled_from(["d", "points", "x", "r", "width", "height", "viewBox", "transform", "href"])
NAMES |= st.sampled_from(
    ["style", "fill", "stroke", "stroke-dasharray", "clip-path", "marker-end", "font-size"]
)
ELEMENTS = st.builds(
    lambda tag, values: (
        f'<{tag} id="a" ' + " ".join(f'{k}="{" ".join(v)}"' for k, v in values.items()) + "/>"
    ),
    st.sampled_from(["path", "rect", "circle", "polygon", "use", "svg", "symbol", "text", "image"]),
    st.dictionaries(NAMES, st.lists(WORDS, max_size=8), max_size=3),
)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.lists(ELEMENTS, max_size=3))
def test_any_drawing_gives_finite_strokes_or_is_explained(tmp_path_factory, elements):
    try:
        strokes, _ = read(tmp_path_factory.getbasetemp(), "".join(elements) + LINE)
    except SceneError as error:
        assert error.source.endswith("drawing.svg")
    else:
        assert strokes and all(len(stroke) > 1 and np.isfinite(stroke).all() for stroke in strokes)
