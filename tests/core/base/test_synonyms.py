import pytest

import phytomer
from phytomer.core.automaton.request import Request
from phytomer.core.batch.settings import Batch
from phytomer.core.scan.options import Reading


@pytest.mark.parametrize(("word", "season"), [("Winter", "bare"), ("fall", "autumn"), ("leaf-off", "bare")])
def test_a_season_has_the_names_that_people_use(word, season):
    assert Request(season=word).season == phytomer.Flower(season=word).season == season
    assert Batch(seasons=(word,)).seasons == (season,)
    assert phytomer.grow("oak", 3, season=word).source.season == season


def test_a_unit_may_be_spelt_out():
    assert [Reading(units=each).units for each in ("Metres", "millimeters", "feet")] == ["m", "mm", "ft"]
