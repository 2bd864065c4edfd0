import numpy as np
import pytest

from phytomer.core.geometry.sky import banded_sky, spiral_sky, toward


@pytest.mark.parametrize(("sky", "tolerance"), [(spiral_sky(4000), 1e-3), (banded_sky(), 2e-3)])
def test_the_sky_is_three_times_as_bright_overhead_as_at_the_horizon(sky, tolerance):
    # With s the sine of the elevation, this is the mean of s under the weight (1 + 2s) s.
    mean_rise = (1 / 3 + 2 / 4) / (1 / 2 + 2 / 3)
    assert sky.shares @ sky.directions == pytest.approx((0, 0, mean_rise), abs=tolerance)
    assert sky.shares.sum() == pytest.approx(1)
    assert np.linalg.norm(sky.directions, axis=1) == pytest.approx(1)


def test_a_sun_with_all_the_light_is_the_only_direction():
    sky = banded_sky(1.0, 90.0, 30.0)
    assert sky.shares.tolist() == [1.0]
    assert sky.directions[0] == pytest.approx(toward(90.0, 30.0))
    assert sky.directions[0] == pytest.approx((np.sqrt(3) / 2, 0, 0.5))
