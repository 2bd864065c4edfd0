"""The operator that compiles kernels ahead of their use."""

from typing import Any

import bpy

from ...core.base.kernels.catalogue import KINDS
from ...core.base.progress import Work
from ..state import kernels
from .modal import Staged


class PHYTOMER_OT_compile(Staged):
    """Check Phytomer's compiled code, and compile whatever is missing or damaged"""

    bl_idname = "phytomer.compile"
    bl_label = "Compile Kernels"
    __annotations__ = {
        "kinds": bpy.props.StringProperty(
            name="Kinds", description=f"Some of {', '.join(KINDS)}; empty for all", options={"SKIP_SAVE"}
        )
    }

    def kinds_needed(self, _context: Any) -> list[str]:
        return []

    def work(self, _context: Any) -> Work[None]:
        from ...core.base.kernels.ahead import compiling

        try:
            done = yield from compiling(self.kinds)
        finally:
            kernels.watch()
        self.report({"INFO"}, f"{done['kernels']} kernels are ready; {done['compiled']} had to be compiled")


CLASSES = (PHYTOMER_OT_compile,)
