"""Where a raster lies and what its samples mean, from a GeoTIFF's tags and from the files beside it.

As in GDAL, an `.aux.xml` file counts before the tags, and the tags before a world file and a `.prj` file.
"""

import html
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import PhytomerError
from ..base.text_files import read_text
from ..base.tiff import Tags
from ..base.units import metres_in
from .coordinate_systems import (
    VERTICAL_SYSTEM,
    System,
    geo_keys,
    sidecar,
    system_beside,
    system_of_keys,
    system_of_wkt,
)

_PIXEL_SCALE, _TIE_POINTS, _MATRIX, _GEO_KEYS, _GEO_DOUBLES, _GEO_TEXT = 33550, 33922, 34264, 34735, 34736, 34737
_GDAL_METADATA, _NO_DATA = 42112, 42113
_RASTER_KEY, _PIXEL_IS_POINT = 1025, 2
_MOST_BYTES = 16 << 20


class Georeference(NamedTuple):
    """`matrix` takes a column, a row and 1 to x and y, counted from the outer corner of the first cell.

    A sample times `scale`, plus `offset`, is a height in the system's unit.
    """

    matrix: Array | None = None
    system: System = System()
    scale: float = 1.0
    offset: float = 0.0
    no_data: float | None = None


def _from_centres(matrix: Array) -> Array:
    """The matrix that counts from a corner, for one that counts from the first cell's centre."""
    return np.column_stack([matrix[:, :2], matrix @ (-0.5, -0.5, 1)])


def _with_unit(system: System, unit: str) -> System:
    if not unit.strip():
        return system
    if (metres := metres_in(unit)) is None:
        return system._replace(doubt=f"'{unit}' is no known unit of height, and is passed over")
    return system._replace(height=metres)


def _tagged_matrix(tags: Tags) -> Array | None:
    ties = np.array(tags.get(_TIE_POINTS, (0,) * 6), np.float64).reshape(-1, 6)
    if _PIXEL_SCALE in tags:
        (dx, dy), (column, row, _, x, y, _) = map(float, tags[_PIXEL_SCALE][:2]), ties[0]
        return np.array([[dx, 0, x - column * dx], [0, -dy, y + row * dy]])
    if _MATRIX in tags:
        return np.array(tags[_MATRIX], np.float64).reshape(4, 4)[:2, [0, 1, 3]]
    if len(ties) >= 3 and np.isfinite(ties).all():
        cells = np.column_stack([ties[:, :2], np.ones(len(ties))])
        return np.asarray(np.linalg.lstsq(cells, ties[:, 3:5], rcond=None)[0].T)
    return None


def tagged(tags: Tags) -> Georeference:
    """What a TIFF says itself."""
    keys = geo_keys(tags.get(_GEO_KEYS, ()), tags.get(_GEO_DOUBLES, ()))
    matrix, system = _tagged_matrix(tags), system_of_keys(keys)
    if matrix is not None and keys.get(_RASTER_KEY) == _PIXEL_IS_POINT:
        matrix = _from_centres(matrix)
    # Esri's programs put a system that the keys cannot name into the citation.
    cited = system_of_wkt(str(tags.get(_GEO_TEXT, ("",))[0]))
    system = cited if system.across is None and cited != System() else system
    items = re.findall(r"<Item\b([^>]*)>([^<]*)", str(tags.get(_GDAL_METADATA, ("",))[0]))
    roles = {
        role[1]: text for about, text in items if 'sample="0"' in about and (role := re.search(r'role="(\w+)', about))
    }
    scale, offset = 1.0, 0.0
    if VERTICAL_SYSTEM in keys and _TIE_POINTS in tags and any(tags.get(_PIXEL_SCALE, ())[2:]):
        scale = float(tags[_PIXEL_SCALE][2])
        offset = float(tags[_TIE_POINTS][5]) - scale * float(tags[_TIE_POINTS][2])
    no_data = str(tags.get(_NO_DATA, ("",))[0]).strip("\0 ").replace(",", ".")
    return Georeference(
        matrix,
        _with_unit(system, roles.get("unittype", "")),
        float(roles.get("scale", scale)),
        float(roles.get("offset", offset)),
        float(no_data) if no_data else None,
    )


def _world_matrix(path: Path) -> Array | None:
    """Six numbers: the step in x and y along a row, that down a column, and the centre of the first cell."""
    own = path.suffix.lower()
    if (found := sidecar(path, f"{own[:2]}{own[-1:]}w", f"{own}w", ".wld")) is None:
        return None
    words = read_text(found, _MOST_BYTES).replace(",", ".").replace("\u2212", "-").split()
    try:
        return _from_centres(np.array(words, np.float64).reshape(3, 2).T)
    except ValueError:
        raise PhytomerError(f"{found}: a world file holds six numbers, one to a line; mend or remove it") from None


def _with_auxiliary(path: Path, own: Georeference) -> Georeference:
    if not (found := path.with_name(f"{path.name}.aux.xml")).is_file():
        return own
    text = read_text(found, _MOST_BYTES).partition("</PAMRasterBand>")[0]
    said = {name: html.unescape(value) for name, value in re.findall(r"<(\w+)[^<>]*>([^<]+)</\1>", text)}
    system = system_of_wkt(said["SRS"]) if "SRS" in said else own.system
    try:
        steps = np.array(said["GeoTransform"].split(","), np.float64) if "GeoTransform" in said else None
        return Georeference(
            own.matrix if steps is None else steps.reshape(2, 3)[:, [1, 2, 0]],
            _with_unit(system._replace(height=system.height or own.system.height), said.get("UnitType", "")),
            float(said.get("Scale", own.scale)),
            float(said.get("Offset", own.offset)),
            float(said["NoDataValue"]) if "NoDataValue" in said else own.no_data,
        )
    except ValueError:
        raise PhytomerError(f"{found}: its numbers cannot be read; mend or remove it") from None


def with_sidecars(path: Path, own: Georeference) -> Georeference:
    """What a raster says, and what the files beside it add."""
    if own.matrix is None:
        own = own._replace(matrix=_world_matrix(path))
    if own.system.across is None and not own.system.in_degrees and (beside := system_beside(path)) != System():
        own = own._replace(system=beside._replace(height=own.system.height or beside.height))
    return _with_auxiliary(path, own)
