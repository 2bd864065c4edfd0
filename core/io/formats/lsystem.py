"""L-systems of cpfg and L-Py, and the strings that they derive."""

from pathlib import Path

from ...base.progress import Work
from ...plant.graph import Plant
from ..format import Format, Options, Output, Reader, Subject, Writer


def _run(path: Path, _options: Options) -> Work[Plant]:
    from ...lsystem.run import Job, running

    return running(Job(path))


def _write_model(plant: Plant, output: Output) -> None:
    from ..codecs.cpfg_model import write_lsystem
    from ..codecs.scan_tables import is_skeleton, write_forks

    (write_forks if is_skeleton(plant) else write_lsystem)(plant, output.draft)


def _write_string(text: str, output: Output) -> None:
    output.draft.write_text(text, encoding="utf-8")


FORMAT = Format(
    "L-system",
    (".l", ".lpy", ".str", ".strb"),
    [
        Writer(Subject.PLANT, _write_model, "a cpfg model that draws it again", extensions=(".l",)),
        Writer(Subject.STRING, _write_string, "its text, under any extension", extensions=(".str", ".txt")),
    ],
    [Reader(Subject.PLANT, _run, "a model of cpfg or L-Py, or a string that cpfg saved")],
)
