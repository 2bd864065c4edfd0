"""What can be asked of learning, and of growing a measured tree on."""

from dataclasses import dataclass

from ..base.settings import Table, setting

MOST_STATES = 8
MOST_YEARS = 300


@dataclass(frozen=True)
class Learning(Table):
    """What the user knows of the plants."""

    age: int | None = setting(None, "Age of the plants; left out, it is estimated", 3, MOST_YEARS, "cycles")
    like: str = setting("", "A preset or a species file from which to take leaves, fruits, bark and responses")
    name: str = setting("", "Name of the species; left out, that of the first plant")
    physiological_ages: int | None = setting(
        None, "How many to find; left out, as many as the plants support", 2, MOST_STATES, label="Ages to Find"
    )


@dataclass(frozen=True)
class Onward(Table):
    """How far to take a measured tree from its present age."""

    years: int = setting(5, "Years to grow it on, or to take it back if negative", -MOST_YEARS, MOST_YEARS)
    seed: int = setting(1, "Which of its possible futures to grow", 0, 2**31 - 1)
    season: str = setting("summer", "Time of year at which it is shown", choices=("spring", "summer", "autumn", "bare"))
