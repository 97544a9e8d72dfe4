"""The pen's lines against the edges in a picture made by resvg: none too many, and none missing."""

import io
import random

import numpy as np
import pytest
import resvg_py
import shapely
from PIL import Image

from armsim.formats.svg.drawing import read_drawing

ZOOM, NEAR = 3, 3  # pixels to a unit, and how many pixels a line may be from an edge
STAR = "M50 8L75 88L10 38H90L25 88z"
SQUARE = '<rect x="20" y="20" width="50" height="40"/>'
FULL = '<rect x="2" y="2" width="96" height="96" fill="green" stroke="none" clip-path="url(#c)"/>'
HATCH = f'<path clip-path="url(#c)" d="{"".join(f"M{x} 0l70 100" for x in range(-42, 90, 11))}"/>'
ARROW = '<path d="M1 1L9 5L1 9" stroke="black" stroke-width=".5" fill="none"/>'
MARKED = 'marker-start="url(#m)" marker-mid="url(#m)" marker-end="url(#m)"'
MARKER = 'id="m" markerWidth="10" markerHeight="10" refX="5" refY="5"'

BODIES = [
    # paths and shapes
    '<path d="M10 50C10 10 40 10 40 50S70 90 70 50Q80 20 85 50T95 50"/>',
    '<path d="M10 50S30 10 40 50T60 70t20-20s5-30 10 0"/>',
    '<path d="m10 10 20 0 0 20zl5 40m30 0h.2e2v-1e1-.5.5"/>',
    *(f'<path d="M40 40a30 18 25 {flags}20 15"/>' for flags in ("00", "01", "10", "11")),
    '<path d="M20 50A1 2 0 0 1 60 50A0 5 0 0 1 80 80A-9 -9 0 1 0 90 70"/>',
    '<path d="M10 10H90V50L20 #9 L0 0"/><polyline points="10 60 50 90 90 60 5"/>',
    '<polygon points="10,10 90,10 50,60 oops 5,5"/><path d="L9 9 80 80"/>',
    '<rect x="10%" y="1em" width="20mm" height="30pt" rx="99" ry="8"/>',
    '<g font-size="20"><circle cx="2em" cy="50%" r="20%" font-size="150%"/></g><circle r="-5"/>',
    '<path d="M10 10H90V60" fill="green" stroke="none"/>',
    *(f'<path d="{STAR}" fill="green" stroke="none" fill-rule="{rule}"/>' for rule in ("nonzero", "evenodd")),
    # transforms
    f'<g transform="translate(30-5),rotate(20 40 40)skewY(9) scale(.8 1)">{SQUARE}</g>',
    f'<g transform="scale(.6)" transform-origin="right bottom">{SQUARE}</g>',
    f'<g style="transform: scale(.5); transform-origin: top">{SQUARE}</g>',
    f'<g transform="scale(0)">{SQUARE}</g>',
    # styles
    f"<style>:nth-child(+) {{ stroke: none }}</style>{SQUARE}",
    f"<style>#a rect {{ stroke: none }} g > rect {{ stroke: red }}</style><g id='a'>{SQUARE}</g>",
    f'<style>.a {{ display: none !important }}</style><g class="a" style="display: inline">{SQUARE}</g>',
    "<style>[r='9']:first-child { visibility: hidden }</style><g><circle cx='20' cy='20' r='9'/>"
    "<circle cx='60' cy='60' r='9'/></g>",
    f'<g visibility="hidden">{SQUARE}<circle cx="50" cy="80" r="9" visibility="visible"/></g>',
    *(
        f"<g {hidden}>{SQUARE}</g>"
        for hidden in (
            'stroke-opacity="0%"',
            'opacity="0.0"',
            'stroke-width="0"',
            'stroke="transparent"',
            'stroke="#0000"',
            'stroke="url(#gone)"',
            'stroke="currentColor" color="rgba(0,0,0,0)"',
            'style="/* a */ stroke : none"',
        )
    ),
    f'<g stroke="url(#gone) red">{SQUARE}</g>',
    f'<linearGradient id="g"/><g stroke="url(#g)">{SQUARE}</g>',
    '<linearGradient id="h"><stop/></linearGradient><linearGradient id="g" href="#h"/>'
    f'<g stroke="url(#g)">{SQUARE}</g>',
    # structure
    '<switch><circle r="40" systemLanguage="ru"/><circle r="30" requiredExtensions="x"/>'
    f'<a>{SQUARE}</a><circle r="9"/></switch>',
    f'<x:g xmlns:x="x">{SQUARE}</x:g><unknown>{SQUARE}</unknown>',
    '<defs stroke="none"><circle id="a" r="9"/><use id="b" href="#a" x="20"/></defs>'
    '<use href="#b" y="40" transform="rotate(-9)"/>',
    *(
        f'<svg x="20" y="30" width="60" height="30" viewBox="5 5 60 60" {how}>'
        '<circle cx="35" cy="35" r="45%"/></svg>'
        for how in (
            "",
            'preserveAspectRatio="none"',
            'preserveAspectRatio="xMaxYMin"',
            'preserveAspectRatio="xMinYMax slice"',
            'preserveAspectRatio="xMidYMid slice" overflow="visible"',
        )
    ),
    '<symbol id="s"><circle cx="30" cy="30" r="25"/></symbol>'
    '<use href="#s" x="9" y="9" width="40" height="45"/>',
    '<defs><svg id="s" width="9" height="60" viewBox="0 0 40 40"><circle cx="20" cy="20" r="15"/></svg>'
    '</defs>'
    '<use href="#s" x="9" width="50"/>',
    '<circle cx="90" cy="50" r="30"/>',
    # clips
    *(
        clip + content
        for content in (FULL, HATCH)
        for clip in (
            f'<clipPath id="c"><path d="{STAR}"/></clipPath>',
            f'<clipPath id="c" clip-rule="evenodd" transform="rotate(5)"><path d="{STAR}"/></clipPath>',
            f'<clipPath id="c">{SQUARE}<circle cx="65" cy="60" r="22"/><circle r="40" display="none"/>'
            '</clipPath>',
            '<clipPath id="c" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" r=".3"/></clipPath>',
            f'<clipPath id="d">{SQUARE}</clipPath><clipPath id="c" clip-path="url(#d)">'
            f'<path d="{STAR}"/></clipPath>',
            f'<clipPath id="d">{SQUARE}</clipPath><clipPath id="c">'
            f'<path d="{STAR}" clip-path="url(#d)"/></clipPath>',
            f'<defs><path id="p" d="{STAR}"/></defs><clipPath id="c"><use href="#p" x="4"/>'
            f'<g>{SQUARE}</g></clipPath>',
            '<clipPath id="c"/>',
            "",
        )
    ),
    f'<clipPath id="c"><circle cx="20" cy="20" r="25"/></clipPath><defs><g id="a">{SQUARE}</g></defs>'
    '<use href="#a" x="20" y="20" clip-path="url(#c)"/>',
    # dashes
    '<circle cx="50" cy="50" r="40" stroke-dasharray="20 9 6" stroke-dashoffset="-7"/>',
    '<rect x="5" y="9" width="40" height="70" rx="9" stroke-dasharray="9%,3mm" transform="scale(1.5 1)"/>',
    '<path d="M9 9H90M9 30H90" stroke-dasharray="0 15" stroke-linecap="round" stroke-width="1.2"/>',
    '<path d="M9 9H90" stroke-dasharray="9 -9"/><path d="M9 30H90" stroke-dasharray="0"/>',
    # markers
    *(
        f'<marker {MARKER} {how}>{ARROW}</marker>'
        f'<path d="M15 20L50 15C90 15 90 50 60 60L20 80" {MARKED} stroke-width="1.1"/>'
        for how in ('orient="auto"', 'orient="auto-start-reverse"', 'orient="40"', 'viewBox="0 0 7 7"')
    ),
    '<marker id="m" orient="auto" overflow="visible">'
    '<path d="M0-9L20 0L0 9z" fill="context-stroke" stroke="none"/>'
    '</marker><path d="M20 20H80V70" marker-end="url(#m)"/>',
    # what is behind a fill
    f'<g fill="red" stroke="none">{SQUARE}<path d="M45 20L30 5H60z"/></g>',
    f'<g fill="red" stroke="none">{SQUARE}<circle cx="65" cy="60" r="22"/><path d="M9 20H20V60H9z"/></g>',
    '<g stroke="none" fill="red"><circle cx="50" cy="50" r="40"/>'
    '<circle cx="50" cy="50" r="30" fill="white"/>'
    '<circle cx="50" cy="50" r="9"/></g>',
    f'{SQUARE}<circle cx="65" cy="60" r="22" fill="white"/>',
    f'{SQUARE}<circle cx="65" cy="60" r="22" fill="red" fill-opacity=".5"/>',
    f'<rect x="5" y="5" width="90" height="90" fill="white" stroke="none"/>{SQUARE}',
    f'<clipPath id="c"><path d="{STAR}"/></clipPath>{SQUARE}{FULL}',
    # a translucent group hides within itself, and shows what is behind it
    *(
        f'<path d="M5 45H95"/><g opacity=".5" stroke="none" fill="blue">{SQUARE}'
        f'<g {inner}><circle cx="65" cy="60" r="22" fill="{colour}"/></g></g>'
        for inner, colour in (("", "red"), ("", "blue"), ('opacity=".5"', "red"))
    ),
    f'<g stroke="none" fill="blue"><g opacity=".5">{SQUARE}</g>'
    '<circle cx="65" cy="60" r="22" fill="red"/></g>',
    # what is hidden still counts towards a bounding box
    *(
        '<clipPath id="c" clipPathUnits="objectBoundingBox"><circle cx=".5" cy=".5" r=".25"/></clipPath>'
        f'<g clip-path="url(#c)"><rect width="99" height="90" {hidden}/>{SQUARE}</g>'
        for hidden in ('opacity="0"', 'visibility="hidden"', 'display="none"')
    ),
    *(
        '<marker id="m" overflow="visible" markerUnits="userSpaceOnUse">'
        '<circle r="9" fill="red" stroke="none"/></marker>'
        f'<path d="M20 20H80V70H20z" fill="blue" stroke="none" paint-order="{order}" {MARKED}/>'
        for order in ("markers", "stroke markers", "fill markers", "stroke")
    ),
]  # fmt: skip


def grown(mask):
    padded = np.pad(mask, NEAR)
    shifts = range(2 * NEAR + 1)
    return np.any([padded[i:, j:][: len(mask), : mask.shape[1]] for i in shifts for j in shifts], axis=0)


def differences(path, strokes):
    """How many of the pen's pixels have no edge near them, and how many edge pixels have no pen."""
    png = resvg_py.svg_to_bytes(
        svg_path=str(path), zoom=ZOOM, dpi=96, background="white", skip_system_fonts=True
    )
    pixels = np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"), int)
    pixels = np.pad(pixels, ((1, 1), (1, 1), (0, 0)), constant_values=255)
    edges = sum(np.abs(pixels - np.roll(pixels, 1, axis)).max(axis=2) for axis in (0, 1)) > 40
    pen = np.zeros_like(edges)
    for stroke in strokes:
        points = stroke * [ZOOM, -ZOOM] + 1
        if np.ptp(points, axis=0).any():
            points = shapely.get_coordinates(shapely.LineString(points).segmentize(1))
        pen[points[:, 1].astype(int), points[:, 0].astype(int)] = True
    return int((pen & ~grown(edges)).sum()), int((edges & ~grown(pen)).sum())


def written(folder, body, root='width="100" height="100"'):
    path = folder / "drawing.svg"
    path.write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" {root}><path d="M96 99h3" stroke="red" stroke-width=".5"/>'
        f'<g fill="none" stroke="black" stroke-width=".5">{body}</g></svg>'
    )
    return path


@pytest.mark.parametrize("body", BODIES, ids=range(len(BODIES)))
def test_the_pen_follows_what_resvg_shows(tmp_path, body):
    path = written(tmp_path, body)
    assert differences(path, read_drawing(path)[0]) == (0, 0), body


@pytest.mark.parametrize(
    "root",
    [
        'viewBox="10 10 100 100"',
        'width="100" height="50" viewBox="0 0 100 100"',
        'width="1in" height="50" viewBox="0 0 100 100" preserveAspectRatio="xMinYMax slice"',
        'width="100%" height="100%" viewBox="0,0,70,100"',
    ],
)
def test_the_page_crops_as_in_resvg(tmp_path, root):
    path = written(tmp_path, '<circle cx="50" cy="50" r="58"/>', root)
    assert differences(path, read_drawing(path)[0]) == (0, 0)


def test_a_matplotlib_figure(tmp_path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2, 1.5))
    axes = figure.add_subplot(xlim=(1, 5), xticklabels=[], yticklabels=[])
    axes.plot(x := np.linspace(0, 6), np.sin(x), linewidth=0.5, dashes=(20, 12))
    axes.scatter([1, 2, 4], [0, 0.9, 0.5], linewidths=0, zorder=3, color="red")
    figure.savefig(path := tmp_path / "figure.svg")
    assert differences(path, read_drawing(path)[0]) == (0, 0)


@pytest.mark.parametrize("seed", range(20))
def test_a_clipped_line_is_as_long_as_shapely_says(tmp_path, seed):
    """Corners on a coarse grid, so that lines often pass through corners and run along edges."""
    pick = random.Random(seed).randrange
    rings = [[(pick(1, 9) * 10, pick(1, 9) * 10) for _ in range(3)] for _ in range(3)]
    lines = [[(pick(10) * 10, pick(10) * 10) for _ in range(2)] for _ in range(30)]
    clip = "".join(f'<polygon points="{" ".join(f"{x},{y}" for x, y in ring)}"/>' for ring in rings)
    data = "".join(f"M{a} {b} {c} {d}" for (a, b), (c, d) in lines)
    strokes, _ = read_drawing(
        written(tmp_path, f'<clipPath id="c">{clip}</clipPath><path clip-path="url(#c)" d="{data}"/>')
    )
    window = shapely.union_all([shapely.Polygon(ring).buffer(0).buffer(1e-7) for ring in rings])
    expected = sum(shapely.LineString(line).intersection(window).length for line in lines)
    assert sum(shapely.LineString(stroke).length for stroke in strokes[1:]) == pytest.approx(
        expected, abs=0.5
    )


def test_a_filter_that_paints_an_empty_group_is_named(tmp_path):
    flood = (
        '<filter id="f" filterUnits="userSpaceOnUse" x="9" y="9" width="50" height="50"><feFlood/></filter>'
    )
    path = written(tmp_path, f'{flood}<g id="blot" filter="url(#f)"/>')
    strokes, warning = read_drawing(path)
    assert differences(path, strokes)[1] > 0
    assert "filter" in warning and "blot" in warning
