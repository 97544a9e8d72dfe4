"""Wavefront OBJ: its vertices and faces. Materials, normals and textures are passed over."""

import codecs

import numpy as np

from armsim.formats.meshes.limits import MeshWork, check_count, pieces
from armsim.formats.meshes.mesh import EMPTY, Mesh


def read_obj(data: bytes) -> MeshWork[Mesh]:
    vertices, faces = [EMPTY.vertices], [EMPTY.faces]
    count = 0
    for piece in pieces(data.removeprefix(codecs.BOM_UTF8).replace(b"\\\r\n", b" ").replace(b"\\\n", b" ")):
        points, triangles = [], []
        for line in piece.splitlines():
            kind, *words = line.partition(b"#")[0].split() or [b""]
            if kind == b"v":
                x, y, z = map(float, words[:3])
                points.append((x, y, z))
                count += 1
            elif kind == b"f":
                numbers = [int(word.partition(b"/")[0]) for word in words]
                corners = [number + count if number < 0 else number - 1 for number in numbers]
                triangles += [(corners[0], corners[i - 1], corners[i]) for i in range(2, len(corners))]
        vertices.append(np.array(points, dtype=float).reshape(-1, 3))
        faces.append(np.array(triangles, dtype=np.intp).reshape(-1, 3))
        check_count(sum(map(len, faces)))
        yield
    return Mesh(np.concatenate(vertices), np.concatenate(faces))
