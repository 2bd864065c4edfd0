"""Reading the Open Plant Format of AMAPstudio: an MTG as nested XML, with a mesh and a matrix for each organ."""

import dataclasses
import re
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

import numpy as np

from ..base.arrays import Array, offsets_of
from ..base.errors import PhytomerError, brief
from ..geometry.polygons import Polygons
from ..plant.graph import Plant
from ..plant.shapes import joined, one_shape
from .elements import WOOD, elements_of
from .graph import Class, Mtg

_EDGES = {"topology": "/", "decomp": "/", "follow": "<", "branch": "+"}
_TYPES = {
    "Double": "REAL",
    "Float": "REAL",
    "Metre": "REAL",
    "Centimetre": "REAL",
    "Millimetre": "REAL",
    "Integer": "INT",
    "Boolean": "BOOLEAN",
}
_GEOMETRY = ("shapeIndex", "mat", "dUp", "dDwn")


class Drawn(NamedTuple):
    """A vertex's mesh, tapered, in its own frame; and the 3 by 4 matrix that places it."""

    mesh: Polygons
    matrix: Array


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.parser = path, expat.ParserCreate()
        self.tags, self.text, self.open = list[str](), list[str](), [0]
        self.rows, self.classes, self.types = [("$", 0, "", 0)], dict[str, Class](), dict[str, str]()
        self.values, self.meshes, self.shapes = (
            dict[str, dict[int, str]](),
            dict[str, tuple[Polygons, bool]](),
            dict[str, str](),
        )
        self.drawn, self.entry, self.faces, self.points = (
            dict[int, Drawn](),
            dict[str, str](),
            list[Array](),
            np.zeros((0, 3)),
        )
        self.shift = 0
        self.parser.buffer_text, self.parser.CharacterDataHandler = True, self.text.append
        self.parser.StartElementHandler, self.parser.EndElementHandler = self.start, self.end
        self.parser.StartDoctypeDeclHandler = self.refuse_entities

    def error(self, problem: str) -> PhytomerError:
        return PhytomerError(f"{self.path}, line {self.parser.CurrentLineNumber}: {problem}")

    def refuse_entities(self, *_declaration: object) -> None:
        raise self.error("it declares a document type, and XML entities are not expanded; remove the <!DOCTYPE>")

    def start(self, tag: str, given: dict[str, str]) -> None:
        if not self.tags and tag.lower() != "opf":
            raise self.error(f"it starts with <{tag}>, and so is no OPF")
        self.tags.append(tag)
        self.text.clear()
        if tag in _EDGES:
            self._open_vertex(tag, given)
        elif tag == "attribute":
            self.types["_".join(given["name"].split())] = _TYPES.get(given.get("class", "").split("_")[0], "STRING")
        elif tag in ("mesh", "shape", "geometry"):
            self.entry, self.faces = {key.lower(): value for key, value in given.items()}, []

    def _open_vertex(self, tag: str, given: dict[str, str]) -> None:
        """A scene at scale 0 is the MTG's own vertex 0. Where a plant is at scale 0, every scale is one more."""
        symbol = re.sub(r"[\W\d]", "_", given.get("class", "")) or "Node"
        scale = int(given.get("scale", len(self.classes) + 1))
        if tag == "topology" and scale == 0:
            if symbol.lower() == "scene":
                self.open.append(0)
                return
            self.shift = 1
        self.classes.setdefault(symbol, Class(max(1, scale + self.shift)))
        edge = _EDGES[tag] if self.open[-1] else "/"
        self.rows.append((symbol, abs(int(given.get("id", 0))) % 10**9, edge, self.open[-1]))
        self.open.append(len(self.rows) - 1)

    def end(self, tag: str) -> None:
        text, _ = "".join(self.text).strip(), self.tags.pop()
        self.text.clear()
        if tag in _EDGES:
            self.open.pop()
        elif tag == "points":
            self.points = np.array(text.split(), np.float64).reshape(-1, 3)
        elif tag == "face" or (tag == "faces" and text):
            self.faces += list(np.array(text.split(), np.int64).reshape(-1, 3 if tag == "faces" else len(text.split())))
        elif tag in (*_GEOMETRY, "meshIndex"):
            self.entry[tag] = text
        elif tag == "mesh" and self.faces:
            self._keep_mesh()
        elif tag == "shape":
            self.shapes[self.entry["id"]] = self.entry["meshIndex"]
        elif tag == "geometry" and "shapeIndex" in self.entry:
            self._keep_geometry()
        elif self.tags and self.tags[-1] in _EDGES and text:
            self.values.setdefault(tag, {})[self.open[-1]] = text

    def _keep_mesh(self) -> None:
        corners, sizes = np.concatenate(self.faces), np.array([len(face) for face in self.faces], np.int64)
        if (
            sizes.min() < 3
            or not 0 <= corners.min() <= corners.max() < len(self.points)
            or not np.isfinite(self.points).all()
        ):
            raise self.error("this mesh has a face with too few corners, or with a point that it lacks")
        uv = self.points[corners][:, [1, 0]] + (0.5, 0)
        mesh = Polygons(self.points, corners, offsets_of(sizes), uv, np.zeros(len(sizes), np.int64))
        self.meshes[self.entry["id"]] = mesh, self.entry.get("enablescale", "").lower() == "true"

    def _keep_geometry(self) -> None:
        (mesh, tapers), matrix = (
            self.meshes[self.shapes[self.entry["shapeIndex"]]],
            np.array(self.entry["mat"].split(), np.float64),
        )
        low, high = (float(self.entry.get(key, "nan")) for key in ("dDwn", "dUp"))
        if tapers and np.isfinite(low + high):
            along = mesh.points[:, :1]
            width = low + (high - low) * (along - along.min()) / (np.ptp(along) or 1)
            mesh = dataclasses.replace(mesh, points=np.hstack([along, mesh.points[:, 1:] * width]))
        if not np.isfinite(matrix).all():
            raise ValueError
        self.drawn[self.open[-1]] = Drawn(mesh, matrix[:12].reshape(3, 4))


def _anchors(rows: list[tuple[str, int, str, int]]) -> Array:
    """A `follow` comes after the one before it within the same vertex."""
    anchors, latest = [0], dict[int, int]()
    for vertex, (_, _, edge, around) in enumerate(rows[1:], 1):
        anchors.append(latest.get(around, around) if edge == "<" else around)
        if edge != "+":
            latest[around] = vertex
    return np.array(anchors, np.int64)


def _measures(drawn: dict[int, Drawn], count: int) -> dict[str, Array]:
    """The ends and diameters of each mesh, as features that an MTG file can keep."""
    values = np.full((count, 8), np.nan)
    for vertex, (mesh, matrix) in drawn.items():
        along, widths = mesh.points[:, 0], np.linalg.norm(mesh.points[:, 1:] @ matrix[:, 1:3].T, axis=1)
        is_top = along > (along.min() + along.max()) / 2
        values[vertex, :6] = (
            *(matrix[:, 3] + matrix[:, 0] * along.max()),
            *(matrix[:, 3] + matrix[:, 0] * min(0, along.min())),
        )
        values[vertex, 6:] = 2 * widths[is_top].max(initial=0), 2 * widths[~is_top].max(initial=0)
    return (
        dict(zip(("XX", "YY", "ZZ", "X0", "Y0", "Z0", "TopDia", "BottomDia"), values.T, strict=True)) if drawn else {}
    )


def parse_opf(path: Path, data: bytes) -> tuple[Mtg, dict[int, Drawn]]:
    """Its graph, and the meshes of its vertices."""
    reader = _Reader(path)
    try:
        reader.parser.Parse(data, True)
    except PhytomerError:
        raise
    except expat.ExpatError as error:
        raise PhytomerError(
            f"{path}, line {error.lineno}: it is not whole XML ({expat.ErrorString(error.code)})"
        ) from None
    except (LookupError, ValueError, OverflowError) as error:
        what = (
            f"something named {brief(error.args[0])} is missing"
            if isinstance(error, KeyError)
            else "its numbers cannot be read"
        )
        raise reader.error(f"in this element, {what}") from None
    if (count := len(reader.rows)) == 1:
        raise PhytomerError(f"{path}: it has no <topology>, and so no plant")
    symbol, index, edge, _ = zip(*reader.rows, strict=True)
    types, anchor = {name: reader.types.get(name, "STRING") for name in reader.values}, _anchors(reader.rows)
    features = {
        name: np.array([values.get(vertex, "") for vertex in range(count)], object)
        for name, values in reader.values.items()
    }
    mtg = Mtg(
        path.stem,
        reader.classes,
        types,
        np.array(symbol, object),
        np.array(index),
        np.array(edge),
        anchor,
        features,
        dialect="julia",
    )
    if ((mtg.edge == "/") & (mtg.scale <= mtg.scale[anchor])).any():
        raise PhytomerError(f"{path}: a <decomp> has a scale that is no finer than that of its whole")
    return mtg.with_numbers(_measures(reader.drawn, count)), reader.drawn


def with_meshes(plant: Plant, mtg: Mtg, drawn: dict[int, Drawn]) -> Plant:
    """The plant of an OPF's graph, with each organ's own mesh. An area that the file gives is kept."""
    elements, organs, metres, shapes = elements_of(mtg), plant.organs, float(mtg.notes["length"]), []
    shape, area, given = organs.shape.copy(), organs.area.copy(), mtg.numbers("Area", "Surface", "LeafArea")
    for row, vertex in enumerate(elements.vertex[elements.kind != WOOD].tolist()):
        if vertex in drawn and organs.length[row] > 1e-9:
            mesh, matrix = drawn[vertex]
            placed = mesh.transformed(matrix[:, :3] * metres).moved(matrix[:, 3] * metres - organs.position[row])
            shapes.append(one_shape(placed.transformed(organs.rotation[row].T / organs.length[row])))
            shape[row], area[row] = len(shapes), placed.area if np.isnan(given[vertex]) and area[row] else area[row]
    return dataclasses.replace(plant, organs=organs._replace(shape=shape, area=area), shapes=joined(shapes))
