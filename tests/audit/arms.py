"""Two small URDFs, of random proportions. Each stands straight up at its zero pose."""

import itertools

import numpy as np
from scipy.spatial import ConvexHull

from tests.audit.geometry import Robot

Y, Z = "0 1 0", "0 0 1"


def _numbers(values):
    return " ".join(f"{value:.6g}" for value in values)


def _mesh(path, *blocks):
    """One STL of several blocks, each given by its low corner and its high one."""
    facets = []
    for block in blocks:
        corners = np.array(list(itertools.product(*np.reshape(block, (2, 3)).T)))
        hull = ConvexHull(corners)
        for triangle, plane in zip(corners[hull.simplices], hull.equations, strict=True):
            outward = np.cross(*(triangle[1:] - triangle[0])) @ plane[:3] > 0
            vertices = "".join(f"vertex {_numbers(v)}\n" for v in (triangle if outward else triangle[::-1]))
            facets.append(f"facet normal {_numbers(plane[:3])}\nouter loop\n{vertices}endloop\nendfacet\n")
    path.write_text(f"solid part\n{''.join(facets)}endsolid part\n")
    return f'<geometry><mesh filename="{path.name}"/></geometry>'


def _primitive(shape, z, x=0):
    return f'<origin xyz="{x} 0 {z}"/><geometry><{shape}/></geometry>'


def _cylinder(radius, low, high):
    return _primitive(f'cylinder radius="{radius}" length="{high - low}"', (low + high) / 2)


def _link(name, shapes, tag):
    inertial = (
        '<inertial><mass value="0.05"/><inertia ixx="5e-5" iyy="5e-5" izz="5e-5" ixy="0" ixz="0" iyz="0"/>'
    )
    return f'<link name="{name}">{inertial}</inertial>{"".join(f"<{tag}>{s}</{tag}>" for s in shapes)}</link>'


def _joint(name, parent, child, xyz, axis=Z, limits=(0, 0), kind="revolute", more=""):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{_numbers(xyz)}"/><axis xyz="{axis}"/>'
        f'<limit lower="{limits[0]}" upper="{limits[1]}" effort="20" velocity="6"/>{more}</joint>'
    )


def _robot(path, base, chain, tip, fingers, tag="collision", rods=None):
    """Each of `chain` is a link's name, its joint's height, axis and limit, and its shapes."""
    elements, parent = [_link("base", base, tag)], "base"
    for name, height, axis, limit, shapes in chain:
        joint = _joint(f"{name}_joint", parent, name, (0, 0, height), axis, (-limit, limit))
        elements += [_link(name, shapes, tag), joint]
        parent = name
    elements += ['<link name="tcp"/>', _joint("tcp_joint", parent, "tcp", tip, kind="fixed"), *fingers]
    path.write_text('<robot name="arm">\n' + "\n".join(elements) + "\n</robot>\n")
    return Robot(path, [f"{name}_joint" for name, *_ in chain], "tcp", rods)


def pivoting(folder, random):
    """Five joints and concave meshes, with a fixed jaw and one that pivots."""
    upper, fore = random.uniform(0.12, 0.16, 2)

    def channel(name, length):
        sides = [(-0.012, y, 0, 0.012, y + 0.004, length - 0.01) for y in (-0.02, 0.016)]
        return [_mesh(folder / f"{name}.stl", *sides, (-0.012, -0.02, 0.02, -0.008, 0.02, length - 0.02))]

    palm, fixed_jaw = (-0.022, -0.015, 0, 0.03, 0.015, 0.02), (-0.022, -0.008, 0.02, -0.012, 0.008, 0.095)
    chain = [
        ("turret", 0.04, Z, 2.6, [_cylinder(0.025, 0, 0.04)]),
        ("upper_arm", 0.05, Y, 1.9, channel("upper_arm", upper)),
        ("forearm", upper, Y, 2.6, channel("forearm", fore)),
        ("wrist", fore, Y, 1.9, [_cylinder(0.014, 0, 0.04)]),
        ("hand", 0.045, Z, 2.8, [_mesh(folder / "hand.stl", palm, fixed_jaw)]),
    ]
    jaw = _mesh(
        folder / "jaw.stl", (0, -0.008, 0, 0.008, 0.008, 0.07), (-0.028, -0.008, 0.06, 0, 0.008, 0.07)
    )
    fingers = [
        _link("moving_jaw", [jaw], "collision"),
        _joint("gripper", "hand", "moving_jaw", (0.016, 0, 0.025), Y, (0, 1.2)),
    ]
    base = [
        _mesh(folder / "base.stl", (-0.05, -0.05, 0, 0.05, 0.05, 0.01), (-0.03, -0.03, 0, 0.03, 0.03, 0.038))
    ]
    return _robot(folder / "pivoting.urdf", base, chain, (-0.012, 0, 0.088), fingers)


def sliding(folder, random, tag="collision", rods=None):
    """Six joints of boxes, cylinders and spheres, with two fingers that slide 50 mm apart."""
    upper, fore = random.uniform(0.16, 0.2, 2)
    elbow = _primitive('sphere radius="0.028"', 0)
    chain = [
        ("turret", 0.05, Z, 3, [_cylinder(0.03, 0, 0.05)]),
        ("upper_arm", 0.06, Y, 2, [_primitive(f'box size="0.03 0.04 {upper}"', upper / 2)]),
        ("elbow", upper, Y, 2.7, [elbow, _cylinder(0.018, 0, fore / 2)]),
        ("forearm", fore / 2, Z, 3, [_cylinder(0.015, 0, fore / 2 - 0.01)]),
        ("wrist", fore / 2, Y, 2.1, [_primitive('sphere radius="0.018"', 0), _cylinder(0.012, 0, 0.04)]),
        ("hand", 0.04, Z, 3, [_primitive('box size="0.08 0.025 0.02"', 0.01)]),
    ]
    fingers = []
    for name, sign, more in (("left", 1, ""), ("right", -1, '<mimic joint="left_finger_joint"/>')):
        link, pad = f"{name}_finger", _primitive('box size="0.008 0.016 0.05"', 0.025, sign * 0.004)
        joint = _joint(
            f"{link}_joint", "hand", link, (0, 0, 0.02), f"{sign} 0 0", (0, 0.025), "prismatic", more
        )
        fingers += [_link(link, [pad], tag), joint]
    return _robot(
        folder / "sliding.urdf", [_cylinder(0.05, 0, 0.048)], chain, (0, 0, 0.06), fingers, tag, rods
    )
