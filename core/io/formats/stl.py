"""STL, as text or binary."""

from ...readers.meshes import load_mesh
from ..format import Format, Reader, Subject

FORMAT = Format("STL", (".stl",), readers=[Reader(Subject.MESH, lambda path, _options: load_mesh(path), "its faces")])
