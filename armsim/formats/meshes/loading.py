"""The meshes of an arm's visuals, loaded a little at a time and simplified to budgets of triangles."""

from collections import Counter
from collections.abc import Generator, Sequence
from pathlib import Path
from time import perf_counter

import numpy as np

from armsim.formats.meshes import mesh as shapes
from armsim.formats.meshes.dae import read_dae
from armsim.formats.meshes.limits import MOST_IN_ALL, MOST_MEGABYTES, WIDEST, BadMesh, MeshWork, check_count
from armsim.formats.meshes.mesh import Mesh
from armsim.formats.meshes.obj import read_obj
from armsim.formats.meshes.simplify import FINE, Clusters, cluster, count_at, simplified
from armsim.formats.meshes.stl import read_stl
from armsim.kinematics.vectors import Vector
from armsim.scene.robot import Visual

Level = list[tuple[Visual, Mesh]]  # of detail
Loaded = tuple[list[Level], list[str]]
_Source = tuple[Path, Vector]  # a file at a scale

_READERS = {".stl": read_stl, ".obj": read_obj, ".dae": read_dae}
_SLICE = 0.008  # s of work, after which the next pause is taken
_READING = 0.8  # its share of the work
_TRIES = 6


def _contents(path: Path) -> bytes:
    most = MOST_MEGABYTES * 1_000_000
    if not path.is_file():
        raise BadMesh("is not there, or is not an ordinary file")
    if path.stat().st_size > most:
        raise BadMesh(f"passes the limit of {MOST_MEGABYTES} MB")
    with path.open("rb") as file:
        data = file.read(most)
    if data.startswith(b"version https://git-lfs"):
        raise BadMesh("is only a Git LFS pointer (run git lfs pull)")
    return data


def read_mesh(path: Path, scale: Vector = (1.0, 1.0, 1.0)) -> MeshWork[Mesh]:
    """In full. Raises BadMesh."""
    if path.suffix.lower() not in _READERS:
        raise BadMesh("is not STL, OBJ or COLLADA")
    try:
        vertices, faces = yield from _READERS[path.suffix.lower()](_contents(path))
    except BadMesh:
        raise
    except OSError:
        raise BadMesh("cannot be read") from None
    except (ValueError, OverflowError):
        raise BadMesh("has something else where a number should be") from None
    check_count(len(faces))
    if not len(faces):
        raise BadMesh("has no triangles")
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise BadMesh("has a face with a corner that is not there")
    yield
    if not (vertices.min() > -1e12 and vertices.max() < 1e12):
        raise BadMesh("has a corner that is not a finite number")
    yield
    for axis, factor in enumerate(scale):
        vertices[:, axis] *= factor
        yield
    return Mesh(vertices, faces[:, ::-1] if np.prod(scale) < 0 else faces)


def primitive_mesh(visual: Visual) -> Mesh:
    if visual.shape == "box":
        return shapes.box(visual.size)
    if visual.shape == "cylinder":
        return shapes.cylinder(visual.size[0], visual.size[2])
    return shapes.sphere(1.0).transformed(np.diag(visual.size))


def _cell_for(budget: int, meshes: list[tuple[Clusters, int]]) -> MeshWork[float]:
    """One size of cell for all, so that detail is even. Each mesh comes with its number of uses."""
    finest = min(float(fine.size.max()) for fine, _ in meshes) / FINE / 100
    if sum(len(fine.faces) * uses * (1 + fine.two_sided) for fine, uses in meshes) <= budget:
        return finest
    # A cell's face holds about two triangles, and the sums hold each area six times.
    area = sum(float(fine.sums[12].sum()) / 6 * uses for fine, uses in meshes)
    cell, tried = max((2 * area / budget) ** 0.5, finest), []
    for _ in range(_TRIES):
        count = 0
        for fine, uses in meshes:
            count += count_at(fine, cell) * uses
            yield
        tried.append((count > budget, abs(count - budget), cell))
        if 0.93 * budget <= count <= budget:
            break
        cell *= (max(count, 1) / (0.96 * budget)) ** 0.55
    return min(tried)[2]


class _Loader:
    def __init__(self) -> None:
        self.done, self.read = 0.0, 0
        self.notes: list[str] = []

    def clusters(self, path: Path, scale: Vector) -> MeshWork[Clusters]:
        if self.read >= MOST_IN_ALL:
            raise BadMesh(f"comes after the limit of {MOST_IN_ALL:,} triangles in all")
        mesh = yield from read_mesh(path, scale)
        self.read += len(mesh.faces)
        fine = yield from cluster(mesh)
        if fine.size.max() > WIDEST:
            raise BadMesh(f'is {fine.size.max():,.0f} m across (for mm, write scale="0.001 0.001 0.001")')
        if not len(fine.faces):
            raise BadMesh("has no triangles of any size")
        return fine

    def load(self, visuals: Sequence[Visual], budgets: Sequence[int]) -> MeshWork[Loaded]:
        uses = Counter((visual.file, visual.size) for visual in visuals if visual.file)
        found: dict[_Source, Clusters] = {}
        for source in uses:
            try:
                found[source] = yield from self.clusters(*source)
            except BadMesh as error:
                self.notes.append(f"The mesh {source[0].name} {error}, so it is left out.")
            self.done += _READING / len(uses)
        levels = []
        for triangles in budgets:
            levels.append((yield from _level(visuals, found, triangles)))
            self.done += (1 - _READING) / len(budgets)
        return levels, list(dict.fromkeys(self.notes))


def _level(visuals: Sequence[Visual], found: dict[_Source, Clusters], triangles: int) -> MeshWork[Level]:
    uses = Counter((visual.file, visual.size) for visual in visuals)
    meshes: dict[int, Mesh] = {}
    for index, visual in enumerate(visuals):
        if visual.shape != "mesh":
            meshes[index] = primitive_mesh(visual).placed(visual.origin)
            yield
    budget = max(triangles - sum(len(mesh.faces) for mesh in meshes.values()), triangles // 2, 1)
    cell = (yield from _cell_for(budget, [(found[key], uses[key]) for key in found])) if found else 0.0
    for source, fine in found.items():
        mesh = simplified(fine, cell)
        for index, visual in enumerate(visuals):
            if (visual.file, visual.size) == source:
                meshes[index] = mesh.placed(visual.origin)
        yield
    return [(visuals[index], meshes[index]) for index in sorted(meshes)]


def load_visuals(visuals: Sequence[Visual], budgets: Sequence[int]) -> Generator[float, None, Loaded]:
    """Yields the share done, often enough for a window to run it between frames.

    For each budget of triangles, it returns each visual with its mesh, scaled and placed at its `origin`.
    With those comes a note on each one left out.
    """
    loader = _Loader()
    work, resumed = loader.load(visuals, budgets), perf_counter()
    while True:
        try:
            next(work)
        except StopIteration as finished:
            loaded: Loaded = finished.value
            return loaded
        if perf_counter() - resumed >= _SLICE:
            yield min(loader.done, 1.0)
            resumed = perf_counter()
