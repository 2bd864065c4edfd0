"""Universal Scene Description. It needs the `pxr` modules, from the package usd-core or from Blender."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..format import Format, Output, Subject, Writer

if TYPE_CHECKING:
    from ...asset.model import Asset


def write(assets: Sequence["Asset"], output: Output) -> None:
    """With whichever `pxr` is on the path."""
    from ...asset.model import file_stem
    from ..codecs.usd import write_usd

    write_usd(assets, output.draft, file_stem(output.path.stem))


WRITER = Writer(Subject.ASSETS, write, "a `.usdz` has the textures inside, and the others beside")
FORMAT = Format("USD", (".usdz", ".usdc", ".usda", ".usd"), [WRITER])
