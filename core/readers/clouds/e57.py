"""The scans of an E57 file, which its XML describes. They are always in metres."""

import struct
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...base.arrays import Array
from ...base.errors import PhytomerError
from ...base.progress import Stage, Work
from ...base.text_files import unreadable
from ..coordinate_systems import System
from .cloud import Cloud, check_count, note
from .e57_pages import Pages, unpacked

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")
_LEAST, _GREATEST = -(1 << 63), (1 << 63) - 1


def _values(field: Element, pieces: list[Array], count: int) -> Array:
    stream = np.concatenate([np.zeros(0, np.uint8), *pieces])
    if field.get("type") == "Float":
        return np.frombuffer(stream, "<f4" if field.get("precision") == "single" else "<f8", count).astype(np.float64)
    low, high = int(field.get("minimum", _LEAST)), int(field.get("maximum", _GREATEST))
    bits = (high - low).bit_length()
    whole = unpacked(stream, bits, count) + float(low - _LEAST if bits == 64 else low)
    return whole * float(field.get("scale", 1)) + float(field.get("offset", 0))


def _posed(points: Array, scan: Element) -> Array:
    """The parts of a pose are found by name, in whatever order they are stored."""
    w, x, y, z = (float(scan.findtext(f"{{*}}pose/{{*}}rotation/{{*}}{name}", "").strip() or 0) for name in "wxyz")
    if size := w * w + x * x + y * y + z * z:
        cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
        points = points @ (np.eye(3) + 2 * (w * cross + cross @ cross) / size).T
    shift = [float(scan.findtext(f"{{*}}pose/{{*}}translation/{{*}}{name}", "").strip() or 0) for name in "xyz"]
    return np.asarray(points + shift)


def _points(pages: Pages, scan: Element, records: Element, count: int) -> Array:
    """The valid ones of a scan, in the file's frame. Each field that holds no others has a stream, in their order."""
    leaves = [each for each in records.findall("{*}prototype//*") if each.get("type") not in ("Structure", "Vector")]
    own = scan.tag[: scan.tag.find("}") + 1]
    places = {each.tag.removeprefix(own): place for place, each in enumerate(leaves)}
    streams = pages.streams(int(records.attrib["fileOffset"]))

    def field(name: str) -> Array:
        return _values(leaves[places[name]], streams.get(places[name], []), count)

    if places.keys() >= set(_CARTESIAN):
        points, state = np.column_stack([field(name) for name in _CARTESIAN]), "cartesianInvalidState"
    elif places.keys() >= set(_SPHERICAL):
        (far, azimuth, elevation), state = map(field, _SPHERICAL), "sphericalInvalidState"
        level = far * np.cos(elevation)
        points = np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), far * np.sin(elevation)])
    else:
        raise ValueError("a scan has no coordinates")
    return _posed(points[field(state) == 0] if state in places else points, scan)


def reading_e57(path: Path) -> Work[Cloud]:
    """Every scan in the file, each moved by its pose."""
    try:
        pages = Pages(path)
        if b"<!DOCTYPE" in pages.xml:
            raise ValueError("it declares a document type")
        scans = [
            (scan, records, int(records.attrib["recordCount"]))
            for scan in ElementTree.fromstring(pages.xml.rstrip(b"\0")).findall("{*}data3D/*")
            for records in scan.findall("{*}points")
        ]
        check_count(path, total := sum(abs(count) for _, _, count in scans))
        parts = [np.zeros((0, 3))]
        for done, (scan, records, count) in enumerate(scans):
            yield Stage(f"Reading {path.name}", done / len(scans))
            parts += [_points(pages, scan, records, count)] if count else []
    except OSError as error:
        raise unreadable(path, error) from None
    except PhytomerError:
        raise
    except (ValueError, LookupError, OverflowError, ElementTree.ParseError, struct.error) as error:
        raise PhytomerError(f"{path}: damaged, or not E57 ({error}); copy or export it again") from None
    del pages
    if invalid := total - len(points := np.vstack(parts)):
        note(path, f"{invalid:,} points are marked as invalid, and are left out")
    return Cloud(points, System(1.0, 1.0))
