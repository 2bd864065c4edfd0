"""Measures as JSON."""

import json
from typing import TYPE_CHECKING

from ..format import Format, Output, Subject, Writer

if TYPE_CHECKING:
    from ...measure.measures import Measures

VERSION = 1


def _write(measures: "Measures", output: Output) -> None:
    output.draft.write_text(json.dumps({"format": VERSION, **measures.as_dict()}, indent=1), encoding="utf-8")


FORMAT = Format("JSON", (".json",), [Writer(Subject.MEASURES, _write, "every figure and table")])
