"""A URDF's collision shapes as convex hulls. Those of meshes are kept on disk, as they take a second."""

import hashlib
import json
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, product

import numpy as np

from armsim.arrays import Array
from armsim.errors import ArmsimError
from armsim.files import state_folder, writing
from armsim.formats.meshes.limits import MOST_IN_ALL, WIDEST, BadMesh
from armsim.scene.robot import Visual
from armsim.world.hulls import Hull

Convex = tuple[Array, float]  # vertices, and a skin
_METHOD = 2  # raised when the same meshes would give other hulls
_SIDES = 24  # of the prism round a cylinder
_MOST_PRIMITIVES = 12  # of one link. More are covered as a mesh is.
# The most hulls for a link, and the share of their volume that a cut must save. Jaws need their gap.
_LINK, _HAND, _FINGER = (4, 0.25), (6, 0.06), (3, 0.12)
_PADS = 6  # slices of each hull of a finger


def _primitive(shape: Visual) -> Convex:
    if shape.shape == "box":
        corners, skin = np.array(list(product((-0.5, 0.5), repeat=3))) * shape.size, 0.0
    elif shape.shape == "cylinder":
        angles, radius = (
            np.arange(0.5, _SIDES) * math.tau / _SIDES,
            shape.size[0] / math.cos(math.pi / _SIDES),
        )
        ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
        ends = [np.column_stack([ring, np.full(_SIDES, z * shape.size[2])]) for z in (-0.5, 0.5)]
        corners, skin = np.vstack(ends), 0.0
    else:
        corners, skin = np.zeros((1, 3)), shape.size[0]
    return corners @ np.transpose(shape.origin.rotation) + shape.origin.translation, skin


class _Coverer:
    def __init__(self) -> None:
        self.triangles = 0
        self.notes: list[str] = []

    def _triangles(self, shape: Visual) -> Array:
        from armsim.formats.meshes.loading import primitive_mesh, read_mesh
        from armsim.planning.incremental import Incremental

        if self.triangles >= MOST_IN_ALL:
            raise BadMesh(f"comes after the limit of {MOST_IN_ALL:,} triangles in all")
        mesh = (
            Incremental(read_mesh, shape.file, shape.size).result() if shape.file else primitive_mesh(shape)
        )
        self.triangles += len(mesh.faces)
        if not 0 < (width := np.ptp(mesh.vertices, axis=0).max()) <= WIDEST:
            raise BadMesh(f"is {width:,.0f} m across")
        mesh = mesh.placed(shape.origin)
        return mesh.vertices[mesh.faces]

    def cover(self, shapes: list[Visual], most: int, least_saving: float) -> list[list[Convex]]:
        """The hulls round one link's meshes. A finger's are each followed by those of their slices."""
        stamps = []
        with suppress(OSError):
            stamps = [
                (s.st_mtime_ns, s.st_size) for shape in shapes if shape.file for s in [shape.file.stat()]
            ]
        source = _METHOD, most, least_saving, stamps, [(s.file, s.shape, s.size, s.origin) for s in shapes]
        cache = state_folder() / "hulls" / f"{hashlib.sha256(ascii(source).encode()).hexdigest()[:32]}.json"
        with suppress(OSError, ValueError, TypeError):
            kept = json.loads(cache.read_text(encoding="utf-8"))
            if hulls := [
                [(np.array(v, float).reshape(-1, 3), float(skin)) for v, skin in each] for each in kept
            ]:
                return hulls
        from armsim.formats.meshes.convex_decomposition import decompose, simplified_hull, slices

        found = []
        for shape in shapes:
            try:
                found.append(self._triangles(shape))
            except BadMesh as error:
                name = shape.file.name if shape.file else shape.shape
                self.notes.append(f"The mesh {name} {error}, so collisions leave it out.")
        if not found:
            return []
        hulls = [
            [simplified_hull(some) for some in (cell, *(slices(cell, _PADS) if shapes[0].fingers else ()))]
            for cell in decompose(np.concatenate(found), most, least_saving)
        ]
        if len(found) == len(shapes):
            with suppress(ArmsimError, OSError):  # only a saving of time
                cache.parent.mkdir(parents=True, exist_ok=True)
                with writing(cache) as temporary:
                    temporary.write_text(json.dumps(hulls, default=np.ndarray.tolist), encoding="utf-8")
        return hulls


def read_hulls(collisions: Sequence[Visual], hand: int) -> tuple[tuple[Hull, ...], tuple[str, ...]]:
    """The hulls, and a note on each mesh that is left out. `hand` is the joint that carries the tip."""
    coverer, hulls = _Coverer(), list[Hull]()
    grips = any(shape.fingers for shape in collisions)
    for (joint, link, fingers), group in groupby(collisions, lambda s: (s.joint, s.link, s.fingers)):
        shapes = list(group)
        plain = [shape for shape in shapes if not shape.file]
        plain = plain if len(plain) <= _MOST_PRIMITIVES else []
        found = [[_primitive(shape)] for shape in plain]
        if meshes := [shape for shape in shapes if shape not in plain]:
            found += coverer.cover(
                meshes, *(_FINGER if fingers else _HAND if grips and joint == hand else _LINK)
            )
        for whole, *pads in found:
            finer = tuple(Hull(joint, link, *pad, fingers) for pad in pads)
            hulls.append(Hull(joint, link, *whole, fingers, finer))
    return tuple(hulls), tuple(dict.fromkeys(coverer.notes))
