"""What can be asked of a measurement, declared once for the command line, the panel and Python."""

from dataclasses import dataclass

from ..base.settings import SettingError, Table, setting
from ..plant.look import MOST_CYCLES


@dataclass(frozen=True)
class MeasureOptions(Table):
    """The direction, the eye and the fineness of the measures."""

    azimuth: float = setting(180.0, "Bearing of the direction for one STAR, clockwise from north", -360, 360, "degrees")
    elevation: float = setting(90.0, "Its height above the horizon", 0, 90, "degrees")
    beams: int = setting(160, "Beams along each side of a projection", 8, 4096)
    eye: tuple[float, ...] = setting((), "x, y, z of the hemispherical picture; left out, under the crown", -1e8, 1e8)
    ages: tuple[float, ...] = setting(
        (), "Ages at which a species' crown is also measured, such as 10,20,30", 1, MOST_CYCLES
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.eye) not in (0, 3):
            raise SettingError(f"'eye' needs x, y and z, and has {len(self.eye)} numbers")
        if len(self.ages) > 200 or any(age != int(age) for age in self.ages):
            raise SettingError("'ages' takes at most 200 whole numbers")
