"""COLLADA, through pycollada. As in ROS, the file's unit counts, and its up axis does not."""

import io
from importlib import import_module
from threading import Thread
from typing import Any

import numpy as np

from armsim.formats.meshes.limits import BadMesh, MeshWork, check_count
from armsim.formats.meshes.mesh import Mesh, joined

MOST_NODES = 10_000  # with every instance expanded


def _triangles(geometry: Any) -> Mesh:
    sets = [part.triangleset() if hasattr(part, "triangleset") else part for part in geometry.primitives]
    return joined(
        [
            Mesh(np.asarray(part.vertex, dtype=float), np.asarray(part.vertex_index, dtype=np.intp))
            for part in sets
            if len(part) and part.vertex_index.shape[1:] == (3,)  # not lines
        ]
    )


def _flatten(data: bytes) -> Mesh:
    collada = import_module("collada")
    harmless = [collada.common.DaeUnsupportedError, collada.common.DaeBrokenRefError]  # textures, mostly
    document = collada.Collada(io.BytesIO(data), ignore=harmless, aux_file_loader=lambda name: None)
    unit = document.assetInfo.unitmeter or 1.0
    scene = document.scene or document.scenes[0]
    waiting = [(node, np.diag([unit, unit, unit, 1.0])) for node in scene.nodes]
    parts, count = [], 0
    for node, matrix in waiting:
        if hasattr(node, "geometry"):
            parts.append(_triangles(node.geometry).transformed(matrix[:3, :3], matrix[:3, 3]))
            count += max(len(parts[-1].faces), len(parts[-1].vertices) // 3)
            check_count(count)
        elif hasattr(node, "children"):
            waiting += [(child, matrix @ node.matrix) for child in node.children]
        if len(waiting) > MOST_NODES:
            raise BadMesh(f"passes the limit of {MOST_NODES:,} nodes")
    return joined(parts)


def read_dae(data: bytes) -> MeshWork[Mesh]:
    if b"\0" in data[:1000] or not data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        raise BadMesh("is not COLLADA in UTF-8")
    if b"<!ENTITY" in data:
        raise BadMesh("declares XML entities")
    outcome: list[Mesh | Exception] = []

    def work() -> None:
        try:
            with np.errstate(all="ignore"):
                outcome.append(_flatten(data))
        except Exception as error:  # pycollada lets all kinds through
            outcome.append(error)

    # pycollada reads a file in one go, so only a thread lets the caller go on meanwhile.
    thread = Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.01)
        yield
    if isinstance(outcome[0], Mesh):
        return outcome[0]
    if isinstance(outcome[0], ImportError):
        raise BadMesh("needs the package pycollada")
    raise outcome[0] if isinstance(outcome[0], BadMesh) else BadMesh("is not valid COLLADA")
