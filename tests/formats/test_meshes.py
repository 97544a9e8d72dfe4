"""Meshes are judged by their volume, which is positive only if they are wound outwards."""

import random
import struct
from collections import Counter
from math import pi

import numpy as np
import pytest

from armsim.formats.meshes import limits, loading
from armsim.formats.meshes import mesh as shapes
from armsim.formats.meshes.loading import load_visuals
from armsim.kinematics.vectors import IDENTITY, Transform
from armsim.scene.robot import Visual

CORNERS = np.array([(0, 0, 0), (1, 0, 0), (0, 2, 0), (0, 0, 3)], dtype=float)  # a volume of 1
FACES = np.array([(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])


def binary_stl(triangles, header=b""):
    records = (struct.pack("<12fH", 0, 0, 0, *triangle.ravel(), 0) for triangle in triangles)
    return header.ljust(80) + struct.pack("<I", len(triangles)) + b"".join(records)


def ascii_stl(triangles):
    loops = ("".join(f" vertex {x:e} {y:e} {z:e}\r\n" for x, y, z in triangle) for triangle in triangles)
    facets = "".join(f"facet normal 0 0 0\r\nouter loop\r\n{loop}endloop\r\nendfacet\r\n" for loop in loops)
    return f"solid vertex test part\r\n{facets}endsolid".encode()


def dae(nodes='<node><instance_geometry url="#g"/></node>', unit=1.0, library=""):
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit name="u" meter="{unit}"/><up_axis>Y_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="f" count="12">0 0 0 1 0 0 0 2 0 0 0 3</float_array><technique_common>
<accessor source="#f" count="4" stride="3"><param name="X" type="float"/><param name="Y" type="float"/>
<param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="2"><input semantic="VERTEX" source="#v" offset="0"/><p>0 2 1 0 1 3</p></triangles>
<polylist count="2"><input semantic="VERTEX" source="#v" offset="0"/><vcount>3 3</vcount><p>0 3 2 1 2 3</p>
</polylist><lines count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></lines>
</mesh></geometry></library_geometries><library_nodes>{library}</library_nodes>
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>""".encode()


OBJ = b"#\nv 0 0 0\nv 1 0 0 1 1 1\nv 0 2 0\nvn 0 0 1\nf -3 -1 -2\nv 0 0 3\nf 1/1/1 2//1 4\nf 3 1 4 2 # 2\n"
FILES = {
    "binary.stl": binary_stl(CORNERS[FACES]),
    "solid.STL": binary_stl(CORNERS[FACES], b"solid part") + b"\n",
    "inside-out.stl": binary_stl(CORNERS[FACES[:, ::-1]]),
    "ascii.stl": ascii_stl(CORNERS[FACES]),
    "part.obj": OBJ,
    "part.dae": dae(),
}


def volume(mesh):
    return np.linalg.det(mesh.vertices[mesh.faces]).sum() / 6


def is_closed(mesh):
    edges = Counter(
        (a, b) for face in mesh.faces.tolist() for a, b in zip(face, face[1:] + face[:1], strict=True)
    )
    return all(edges[b, a] == count for (a, b), count in edges.items())


def finish(work):
    shares = [0.0]
    while True:
        try:
            shares.append(next(work))
        except StopIteration as finished:
            assert shares == sorted(shares) and shares[-1] <= 1
            return finished.value


@pytest.fixture
def load(tmp_path):
    def load(name, data, scale=(1.0, 1.0, 1.0), origin=IDENTITY, uses=1, triangles=4000):
        (tmp_path / name).write_bytes(data)
        [parts], notes = finish(
            load_visuals([Visual(0, origin, "mesh", scale, tmp_path / name)] * uses, [triangles])
        )
        return [mesh for _, mesh in parts], notes

    return load


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("mirror", [1, -1])
def test_each_format_is_read_scaled_and_placed(load, name, mirror):
    [mesh], notes = load(name, FILES[name], (2.0 * mirror, 1.0, 1.0), Transform(translation=(0.0, 0.0, 5.0)))
    assert (volume(mesh), len(mesh.faces), notes) == (pytest.approx(2), 4, [])
    expected = CORNERS * (2 * mirror, 1, 1) + (0, 0, 5)
    assert np.sort(mesh.vertices, axis=0) == pytest.approx(np.sort(expected, axis=0))


def test_collada_units_and_nodes_count(load):
    mirrored = '<node><scale>-1 1 1</scale><instance_node url="#n"/></node>'
    nodes = f"<node><translate>10 0 0</translate>{mirrored}</node>"
    [mesh], _ = load("a.dae", dae(nodes, 0.1, '<node id="n"><instance_geometry url="#g"/></node>'))
    assert volume(mesh) == pytest.approx(0.001)
    assert [*mesh.vertices.min(axis=0), *mesh.vertices.max(axis=0)] == pytest.approx([0.9, 0, 0, 1, 0.2, 0.3])


def test_an_open_surface_gets_both_sides(load):
    [mesh], _ = load("a.stl", binary_stl(CORNERS[FACES[:3]]))
    assert len(mesh.faces) == 6 and is_closed(mesh)


@pytest.mark.parametrize(
    ("mesh", "expected", "low", "high"),
    [
        (shapes.box((3, 1, 2)), 6, (-1.5, -0.5, -1), (1.5, 0.5, 1)),
        (shapes.box((1, 9, 2)), 18, (-0.5, -4.5, -1), (0.5, 4.5, 1)),
        (shapes.cylinder(1, 10), 10 * pi, (-1, -1, -5), (1, 1, 5)),
        (shapes.sphere(1), 4 / 3 * pi, (-1, -1, -1), (1, 1, 1)),
        (shapes.cylinder_between((1, 0, 0), (5, 0, 0), 1), 4 * pi, (1, -1, -1), (5, 1, 1)),
        (shapes.capsule_between((0, 2, 0), (0, -3, 0), 1), 19 / 3 * pi, (-1, -4, -1), (1, 3, 1)),
        (shapes.capsule_between((1, 1, 1), (1, 1, 1), 1), 4 / 3 * pi, (0, 0, 0), (2, 2, 2)),
    ],
)
def test_plain_shapes(mesh, expected, low, high):
    assert is_closed(mesh) and volume(mesh) == pytest.approx(expected, rel=0.05)
    assert [*mesh.vertices.min(axis=0), *mesh.vertices.max(axis=0)] == pytest.approx([*low, *high], abs=0.02)


def test_plain_visuals_need_no_file():
    sizes = {"box": (1, 2, 3), "cylinder": (1, 1, 2), "sphere": (2, 2, 2)}
    [parts], _ = finish(load_visuals([Visual(0, IDENTITY, *item) for item in sizes.items()], [4000]))
    assert [volume(mesh) for _, mesh in parts] == pytest.approx([6, 2 * pi, 32 / 3 * pi], rel=0.05)


def test_simplifying_meets_the_budget_and_keeps_the_shape(load):
    ball = shapes.sphere(1, 160)
    meshes, _ = load("a.stl", binary_stl(ball.vertices[ball.faces]), uses=2, triangles=1000)
    assert 600 < sum(len(mesh.faces) for mesh in meshes) <= 1000
    assert np.linalg.norm(meshes[0].vertices, axis=1) == pytest.approx(1, abs=0.03)
    assert volume(meshes[0]) == pytest.approx(4 / 3 * pi, rel=0.05)


def test_simplifying_keeps_a_rod_thick_and_its_ends_sharp(load):
    rod = shapes.cylinder(0.01, 1, 200)
    [mesh], _ = load("a.stl", binary_stl(rod.vertices[rod.faces]), triangles=60)
    assert np.ptp(mesh.vertices, axis=0)[2] == pytest.approx(1, abs=0.01)
    assert volume(mesh) > 0.5 * pi * 0.01**2


DOUBLING = '<node id="n0"/>' + "".join(
    f'<node id="n{i + 1}"><instance_node url="#n{i}"/><instance_node url="#n{i}"/></node>' for i in range(40)
)
BROKEN = {
    "cut short": ("a.stl", FILES["binary.stl"][:-9]),
    "no triangles": ("a.stl", binary_stl([])),
    "not a finite number": ("a.stl", binary_stl(CORNERS[FACES] * np.nan)),
    "3,000 m across": ("a.stl", binary_stl(CORNERS[FACES] * 1000)),
    "Git LFS": ("a.stl", b"version https://git-lfs.github.com/spec/v1\n"),
    "corner that is not there": ("a.obj", OBJ + b"f 1 2 9"),
    "where a number should be": ("a.obj", b"v 1 two 3"),
    "not valid COLLADA": ("a.dae", dae()[:500]),
    "XML entities": ("a.dae", b'<!DOCTYPE a [<!ENTITY a "b">]><a/>'),
    "10,000 nodes": ("a.dae", dae('<node><instance_node url="#n40"/></node>', library=DOUBLING)),
}


@pytest.mark.parametrize("problem", BROKEN)
def test_a_broken_mesh_is_left_out_with_a_note(load, problem):
    meshes, [note] = load(*BROKEN[problem], uses=2)
    assert not meshes and problem in note and BROKEN[problem][0] in note


@pytest.mark.parametrize(
    ("module", "limit"), [(limits, "MOST_TRIANGLES"), (loading, "MOST_MEGABYTES"), (loading, "MOST_IN_ALL")]
)
def test_limits(load, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    for name, data in FILES.items():
        meshes, [note] = load(name, data)
        assert not meshes and "limit of 0" in note


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_a_sound_mesh_or_a_note(load, name):
    rng = random.Random(name)
    for _ in range(60):
        data = bytearray(FILES[name])
        for _ in range(rng.randint(1, 3)):
            start, junk = (
                rng.randrange(len(data)),
                rng.choice([rng.randbytes(4), b"9" * 30, b"-1", b"nan", b" 0 "]),
            )
            data[start : start + rng.choice([0, len(junk), len(junk), 40])] = junk
        meshes, notes = load(name, bytes(data))
        assert len(meshes) + len(notes) == 1
        assert all(np.isfinite(mesh.vertices[mesh.faces]).all() for mesh in meshes)
