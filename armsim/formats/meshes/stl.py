"""STL, binary or ASCII."""

import re

import numpy as np

from armsim.formats.meshes.limits import BadMesh, MeshWork, check_count, pieces
from armsim.formats.meshes.mesh import Mesh

_HEADER = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("extra", "<u2")])
_VERTEX = re.compile(rb"\svertex\s+([-+.\d]\S*)\s+(\S+)\s+(\S+)")
_AT_ONCE = 50_000


def read_stl(data: bytes) -> MeshWork[Mesh]:
    count = int.from_bytes(data[_HEADER - 4 : _HEADER], "little")
    # Some binary files start with "solid" too. Text in the count's place would promise gigabytes.
    if len(data) >= _HEADER + count * _RECORD.itemsize:
        check_count(count)
        records, vertices = np.frombuffer(data, _RECORD, count, _HEADER), np.empty((3 * count, 3))
        for start in range(0, count, _AT_ONCE):
            corners = records["corners"][start : start + _AT_ONCE]
            with np.errstate(invalid="ignore"):
                vertices[3 * start : 3 * (start + _AT_ONCE)] = corners.reshape(-1, 3)
            yield
    elif b"solid" in data[:200].lower() and b"\0" not in data[:1000]:
        found = []
        for piece in pieces(data):
            numbers = _VERTEX.findall(b" " + piece.lower().replace(b",", b"."))
            found.append(np.array(numbers, dtype=float).reshape(-1, 3))
            yield
        vertices = np.concatenate(found)
        if len(vertices) % 3:
            raise BadMesh("is cut short")
    else:
        raise BadMesh("is cut short, or is not STL")
    return Mesh(vertices, np.arange(len(vertices)).reshape(-1, 3))
