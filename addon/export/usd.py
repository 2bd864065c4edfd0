"""Writing USD with the `pxr` modules that Blender carries."""

from collections.abc import Sequence

import bpy

from ...core.asset.model import Asset
from ...core.base.progress import Work
from ...core.io.format import Output
from ...core.io.formats import usd


def writing(assets: Sequence[Asset], outputs: Sequence[Output]) -> Work[None]:
    """Each output in turn."""
    bpy.utils.expose_bundled_modules()
    return usd.WRITER.writing(assets, outputs)
