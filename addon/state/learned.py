"""What an object keeps of learning: the species and figures that came from it, and how far it has been grown on."""

import json
from typing import Any

import bpy

from ...core.automaton.species import Species
from ...core.automaton.species_file import parse_species, species_text
from . import stored

LEARNED, ONWARD = "phytomer_learned", "phytomer_onward"


def keep(target: bpy.types.Object, key: str, species: Species, **facts: Any) -> None:
    """Under one of the two keys."""
    target[key] = json.dumps({"format": stored.FORMAT, "species": species_text(species), **facts})


def facts_of(target: Any, key: str) -> dict[str, Any]:
    """Those that were kept, or none."""
    return dict(json.loads(target.get(key, "{}"))) if target is not None else {}


def species_in(target: bpy.types.Object, key: str) -> Species | None:
    """That which was kept, if one was."""
    facts = facts_of(target, key)
    return parse_species(facts["species"], target.name) if facts else None
