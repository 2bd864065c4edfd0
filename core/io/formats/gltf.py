"""glTF 2.0, for game engines and the web."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..format import Format, Output, Subject, Writer

if TYPE_CHECKING:
    from ...asset.model import Asset


def _write(assets: Sequence["Asset"], output: Output) -> None:
    from ..codecs.gltf import write_gltf

    write_gltf(assets, output.draft)


FORMAT = Format("glTF", (".glb", ".gltf"), [Writer(Subject.ASSETS, _write, "one file, with the textures inside")])
