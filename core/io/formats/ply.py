"""Writing a mesh as binary PLY, with a colour on each vertex."""

import numpy as np

from ...geometry.far_origin import is_far
from ...geometry.polygons import Polygons
from ..format import Format, Output, Subject, Writer


def _write(mesh: Polygons, output: Output) -> None:
    real, triangles = "double" if is_far(mesh.points) else "float", mesh.triangulated().corners.reshape(-1, 3)
    vertices = np.zeros(len(mesh.points), [("at", "<f8" if real == "double" else "<f4", 3), ("colour", "u1", 3)])
    vertices["at"], vertices["colour"] = mesh.points, mesh.point_colours()
    # Many readers take every face to be as long as the first, so all are triangles.
    faces = np.zeros(len(triangles), [("size", "u1"), ("corners", "<i4", 3)])
    faces["size"], faces["corners"] = 3, triangles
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
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header\n"]
    with output.draft.open("wb") as file:
        for part in ("\n".join(header).encode(), vertices.data, faces.data):
            file.write(part)


FORMAT = Format(
    "PLY", (".ply",), [Writer(Subject.MESH, _write, "binary triangles, Z up, with a colour on each vertex")]
)
