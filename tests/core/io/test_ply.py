import numpy as np

import phytomer


def test_every_face_is_a_triangle(tmp_path):
    phytomer.save(phytomer.grow("oak", 4), tmp_path / "a.ply")
    header, _, body = (tmp_path / "a.ply").read_bytes().partition(b"end_header\n")
    points, count = (int(line.split()[2]) for line in header.splitlines() if line.startswith(b"element"))
    faces = np.frombuffer(body, [("size", "u1"), ("corners", "<i4", 3)], offset=15 * points)
    assert len(faces) == count
    assert (faces["size"] == 3).all()
    assert faces["corners"].max() < points
