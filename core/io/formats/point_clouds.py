"""Point clouds, from scanners and as text."""

from pathlib import Path

from ...base.arrays import Array
from ...base.progress import Work
from ...readers.clouds.cloud_file import EXTENSIONS, reading
from ...scan.options import Reading
from ..format import Format, Options, Reader, Subject


def _read(path: Path, options: Options) -> Work[Array]:
    return reading(path, options[Reading].units, options[Reading].up)


FORMAT = Format("Point cloud", EXTENSIONS, readers=[Reader(Subject.CLOUD, _read, "points to scan", (Reading,))])
