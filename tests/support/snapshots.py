"""Values as plain JSON, and how a later value differs from a recorded one.

An array is kept in a few numbers. Whole numbers, and reals that were only read from a file, are kept as a digest.
Reals that were computed are kept as weighted means of consecutive blocks, which can be compared to a tolerance.
"""

import dataclasses
import hashlib
import math
from collections.abc import Mapping

import numpy as np

# A share of an array's largest value. Platforms differ in the last bits of sines and powers, and growth adds those up.
TOLERANCE = 1e-9

_BLOCKS = 3


def digest(array):
    """It does not depend on the width or the byte order of the numbers."""
    wide = array.astype("<f8" if array.dtype.kind == "f" else "<i8")
    return hashlib.sha256(wide.tobytes()).hexdigest()[:16]


def _of_array(array, exact):
    if array.dtype.kind in "OU":
        return snapshot(array.tolist())
    if exact or array.dtype.kind != "f" or not array.size:
        return {"shape": list(array.shape), "digest": digest(array)}
    values = np.nan_to_num(array.astype(np.float64).ravel(), nan=-1.0, posinf=-2.0, neginf=-3.0)
    # Uneven weights tell values that have changed places, and those that cancel.
    weighted = values * (1 + np.arange(values.size) * 0.6180339887498949 % 1)
    means = [float(f"{block.mean():.12g}") for block in np.array_split(weighted, min(_BLOCKS, values.size))]
    return {"shape": list(array.shape), "largest": float(f"{np.abs(values).max():.12g}"), "means": means}


def fields_of(kind):
    """The public fields of a dataclass or a named tuple, or None for anything else."""
    if dataclasses.is_dataclass(kind):
        return [each.name for each in dataclasses.fields(kind) if not each.name.startswith("_")]
    return list(kind._fields) if hasattr(kind, "_fields") else None


def snapshot(value, exact=False):
    """With `exact`, arrays of reals must come back bit for bit."""
    if isinstance(value, np.ndarray):
        return _of_array(value, exact)
    if (fields := fields_of(value)) is not None:
        return {name: snapshot(getattr(value, name), exact) for name in fields}
    if isinstance(value, Mapping):
        return {str(key): snapshot(item, exact) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [snapshot(item, exact) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _is_same(recorded, now, tolerance):
    if {type(recorded), type(now)} in ({float}, {float, int}):
        return math.isclose(recorded, now, rel_tol=tolerance, abs_tol=tolerance / 1000)
    return type(recorded) is type(now) and recorded == now


def differences(recorded, now, tolerance=TOLERANCE, place=""):
    """A line for each recorded value that is gone or has changed. A table may have gained keys."""
    if isinstance(recorded, dict) and isinstance(now, dict):
        if "means" in recorded and recorded["shape"] == now.get("shape") and "means" in now:
            gap = np.abs(np.subtract(*([each["largest"], *each["means"]] for each in (recorded, now)))).max()
            # The floor is for a column of zeros that has rounding errors in it.
            return [f"{place}: its values are off by {gap:.2g}"] * int(gap > tolerance * max(recorded["largest"], 1e-3))
        lines = [f"{place}.{key}: is gone" for key in recorded if key not in now]
        pairs = [(item, now[key], f"{place}.{key}") for key, item in recorded.items() if key in now]
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        lines, pairs = [], [(item, now[index], f"{place}[{index}]") for index, item in enumerate(recorded)]
    else:
        return [] if _is_same(recorded, now, tolerance) else [f"{place}: was {recorded!r:.100}, is {now!r:.100}"]
    return lines + [line for old, new, where in pairs for line in differences(old, new, tolerance, where)]
