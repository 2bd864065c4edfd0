"""The settings of wind and of animated growth."""

from dataclasses import dataclass

from ..base.settings import Table, setting


@dataclass(frozen=True)
class Wind(Table):
    """A wind that repeats."""

    wind: float = setting(0.0, "Strength of the wind; 1 is a moderate breeze", 0, 5, label="Strength")
    wind_direction: float = setting(
        0.0, "Where the wind blows to, from the plant's X to its Y", -360, 360, "degrees", label="Direction °"
    )
    flutter: float = setting(1.0, "How much leaves move, beside the wood", 0, 5)
    loop: float = setting(8.0, "Time after which the motion repeats", 1, 120, "s", label="Loop Seconds")


@dataclass(frozen=True)
class Timelapse(Table):
    """Growth from the seed."""

    animate: int | None = setting(None, "Frames over which the plant grows from seed", 2, 100_000, label="Frames")
    growth_leaves: int = setting(
        100_000,
        "Most leaves that a growing plant shows at one age, enlarged to keep their area",
        100,
        2_000_000,
        label="Most Leaves",
    )
