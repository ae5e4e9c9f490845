"""When a storm will reach a place."""

from tests.support.products import (
    T0,
    minutes,
    warning,
)
from tests.support.stories import AMES, notices


def test_arrival_is_estimated_only_in_the_path():
    for degrees, expected in ((270, (("Ames", T0 + minutes(18)),)), (90, ())):
        text = warning(tags=f"TIME...MOT...LOC 2210Z {degrees}DEG 30KT 4203 9382")
        assert notices(text, sites=[AMES])[0].alert.arrivals == expected
