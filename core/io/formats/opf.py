"""The Open Plant Format of AMAPstudio: an MTG with meshes, as XML."""

from ...mtg.options import Units
from ..format import Format, Reader, Subject
from .mtg import read_plant

FORMAT = Format(
    "OPF", (".opf",), readers=[Reader(Subject.PLANT, read_plant, "a measured plant with its meshes", (Units,))]
)
