"""What it would cost to keep one layout of meshes, and one reader of delimited text."""

import tempfile
from pathlib import Path

import numpy as np
from timing import median_seconds, row

import phytomer
from phytomer.core.base.delimited_text import read_table
from phytomer.core.base.progress import finish
from phytomer.core.mesh.buffers import from_polygons
from phytomer.core.mesh.plant_mesh import meshing


def main() -> None:
    row("Work", "As it is done, s", "The general way, s", header=True)
    oak = phytomer.grow("oak")
    pieces = [each.as_polygons() for each in finish(meshing(oak)).pieces]
    own = median_seconds(lambda: finish(meshing(oak)), 5)
    more = median_seconds(lambda: [from_polygons(each, 0) for each in pieces], 5)
    row(
        "Meshing the oak for Blender; or as `Polygons`, with its edges found afterwards",
        f"{own:.3f}",
        f"{own + more:.3f}",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cloud.csv")
        np.savetxt(path, np.random.default_rng(1).random((1_000_000, 3)), "%.4f", ",", header="x,y,z", comments="")
        times = (
            median_seconds(read, 3) for read in (lambda: phytomer.load_cloud(path), lambda: read_table(path, "xyz"))
        )
        row("Reading a million points as a cloud; or as a table", *(f"{each:.3f}" for each in times))


if __name__ == "__main__":
    main()
