"""Reports of one page, with their pictures inside."""

from typing import TYPE_CHECKING

from ..format import Format, Output, Subject, Writer

if TYPE_CHECKING:
    from ...learn.learned_species import Learned
    from ...measure.measures import Measures


def _write_measures(measures: "Measures", output: Output) -> None:
    from ..codecs.measure_report import write_page

    write_page(measures, output.draft)


def _write_learned(learned: "Learned", output: Output) -> None:
    from ..codecs.learning_report import write_page

    write_page(learned, output.draft)


FORMAT = Format(
    "HTML",
    (".html",),
    [
        Writer(Subject.MEASURES, _write_measures, "a report with plots"),
        Writer(Subject.LEARNED, _write_learned, "a report that compares the plants with their siblings"),
    ],
)
