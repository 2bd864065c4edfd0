"""Writing a mesh as binary PLY, with a colour on each vertex."""

import numpy as np

from ...geometry.far_origin import is_far
from ...geometry.polygons import Polygons
from ..format import Format, Output, Subject, Writer


def _write(mesh: Polygons, output: Output) -> None:
    real, sizes = "double" if is_far(mesh.points) else "float", np.diff(mesh.offsets)
    if sizes.max(initial=0) > 255:
        mesh = mesh.triangulated()
        sizes = np.diff(mesh.offsets)
    vertices = np.zeros(len(mesh.points), [("at", "<f8" if real == "double" else "<f4", 3), ("colour", "u1", 3)])
    vertices["at"], vertices["colour"] = mesh.points, mesh.point_colours()
    faces = np.insert(mesh.corners.astype("<i4").view(np.uint8), 4 * mesh.offsets[:-1], sizes)
    header = [
        "ply",
        "format binary_little_endian 1.0",
        "comment Phytomer, in metres",
        f"element vertex {len(vertices)}",
    ]
    header += [
        *(f"property {real} {axis}" for axis in "xyz"),
        *(f"property uchar {each}" for each in ("red", "green", "blue")),
    ]
    header += [f"element face {len(sizes)}", "property list uchar int vertex_indices", "end_header\n"]
    with output.draft.open("wb") as file:
        for part in ("\n".join(header).encode(), vertices.data, faces.data):
            file.write(part)


FORMAT = Format("PLY", (".ply",), [Writer(Subject.MESH, _write, "binary, Z up, with a colour on each vertex")])
