"""A kernel's name must change with all that its code follows from, and with nothing else."""

import importlib
import os
import sys

import numpy as np
import pytest

from phytomer.core.base.kernels.fingerprint import fingerprint

FILES = {
    "figures": """
import enum
from typing import NamedTuple
import numpy as np
GAIN = 2.0
STEP = 3
TABLE = np.array([1.0, 5.0])
UNUSED = 7
class Kind(enum.IntEnum):
    LEAF = 1
class Pair(NamedTuple):
    first: float
    second: float
""",
    "helpers": """
from figures import STEP, Pair
from phytomer.core.base.compiled import helper
@helper
def shifted(value):
    return Pair(value + STEP, 0.0).first
@helper
def spare(value):
    return value - 1
""",
    "scaling": """
from figures import GAIN, TABLE, Kind
from helpers import shifted
from phytomer.core.base.compiled import kernel
@kernel
def scaled(value):
    return GAIN * shifted(value) + TABLE[Kind.LEAF.value]
""",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports the kernel anew, after an edit that leaves the times of the files as they were."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PHYTOMER_CACHE", str(tmp_path / "cache"))

    def load(old="", new=""):
        assert not old or sum(text.count(old) for text in FILES.values()) == 1
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
            os.utime(tmp_path / f"{name}.py", (1e9, 1e9))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        importlib.import_module("phytomer.core.base.kernels.marks")._lines_of.cache_clear()
        return importlib.import_module("scaling").scaled

    yield load
    for name in FILES:
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("GAIN = 2.0", "GAIN = 3.0", 17),
        ("STEP = 3", "STEP = 4", 15),
        ("1.0, 5.0", "1.0, 6.0", 14),
        ("LEAF = 1", "LEAF = 0", 9),
        ("value + STEP", "value - STEP", 1),
        ("GAIN * shifted", "GAIN + shifted", 11),
        ("first: float\n    second: float", "second: float\n    first: float", 5),
    ],
)
def test_an_edit_to_anything_that_a_kernel_reaches_runs_new_code(load, old, new, result):
    assert load()(1.0) == 13
    assert load(old, new)(1.0) == result


@pytest.mark.parametrize(("old", "new"), [("UNUSED = 7", "UNUSED = 8"), ("value - 1", "1"), ("@kernel", "\n\n@kernel")])
def test_other_edits_compile_nothing(load, old, new):
    assert fingerprint(load(), ("f8",)) == fingerprint(load(old, new), ("f8",))


def test_each_signature_has_its_own_code(load, tmp_path):
    scaled = load()
    assert (scaled(0.5), scaled(2), scaled(np.int32(2))) == (12, 15, 15)
    assert len(list(tmp_path.rglob("*.kernel"))) == 2
