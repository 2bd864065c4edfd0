"""Which classes of an MTG are leaves, fruits and flowers."""

from ..plant.organ_kinds import ORGAN_KINDS
from .graph import Mtg

ORGAN_WORDS = {kind.name: kind.mtg_words for kind in ORGAN_KINDS}
"""In the order of the kinds of organ."""


def organ_kinds(mtg: Mtg) -> dict[str, list[str]]:
    """Those that are named so, or that a dressing file or our own first line says are."""
    return {
        organ: [each for each in mtg.classes if each.lower() in words or each in mtg.notes.get(organ, "").split(",")]
        for organ, words in ORGAN_WORDS.items()
    }
