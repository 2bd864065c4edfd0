import dataclasses

import numpy as np
import pytest

import phytomer
from phytomer.core.automaton.idle_settings import idle_in, idle_notes
from phytomer.core.base.settings import settings_of

PRESETS = phytomer.presets()["species"] + phytomer.presets()["architectures"]


def test_relays_beside_becomes_are_warned_of_with_their_place(tmp_path):
    (path := tmp_path / "a.toml").write_text(
        "format = 1\n[[axis]]\nunits = 2\nbecomes = 2\nrelays = 2\nmetamers = [{}]\n[[axis]]\nmetamers = [{}]\n"
    )
    with pytest.warns(phytomer.PhytomerWarning, match="axis 1: 'relays' has no effect while 'becomes' is set"):
        phytomer.load_species(path)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_sets_nothing_that_is_idle(name):
    assert idle_notes(phytomer.load_species(name)) == []


def _other(declared, value):
    if declared.kind not in ("int", "float"):
        return {"colour": "#123456", "bool": not value}.get(declared.kind, value)
    wanted = (value or 0) + 2 if declared.kind == "int" else 0.7 * value + 0.2
    return min(max(wanted, declared.low), declared.high)


def _with_idle_changed(table, species):
    """Each key that is idle has another value."""
    changes = {}
    for declared in settings_of(type(table)):
        value = getattr(table, declared.name)
        if declared.kind == "table":
            changes[declared.name] = _with_idle_changed(value, species)
        elif declared.kind == "tables":
            changes[declared.name] = [_with_idle_changed(each, species) for each in value]
        elif declared.name in idle_in(type(table), table, species):
            changes[declared.name] = _other(declared, value)
    return dataclasses.replace(table, **changes)


@pytest.mark.parametrize("name", ["oak", "scots-pine", "sunflower", "palm", "leeuwenberg", "rauh", "troll"])
@pytest.mark.parametrize("how", [{}, {"engine": "bud"}, {"environment": phytomer.Environment(temperature=24)}])
def test_what_is_called_idle_changes_nothing(name, how):
    # An idle key may still change which random samples are shared, so here none are.
    species = phytomer.load_species(name)
    species = dataclasses.replace(species, axis=[dataclasses.replace(each, samples=0) for each in species.axis])
    changed = _with_idle_changed(species, species)
    if "environment" in how:
        axes = zip(changed.axis, species.axis, strict=True)
        changed = dataclasses.replace(
            changed,
            axis=[
                dataclasses.replace(a, relays=b.relays, forking=b.forking, relay_angle=b.relay_angle) for a, b in axes
            ],
        )
    a, b = (phytomer.expand(phytomer.grow(each, 7, **how)) for each in (species, changed))
    assert changed != species
    for ours, theirs in zip((*a.internodes, *a.organs), (*b.internodes, *b.organs), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)
