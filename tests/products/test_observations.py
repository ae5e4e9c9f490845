"""An airport's weather."""

import pytest

from tests.support.products import T0
from weathernode.products.observations import observation


@pytest.mark.parametrize(
    "code, wind",
    [("00000KT", "calm"), ("VRB04KT", "variable 5 mph"), ("27010G20KT", "W 12 mph, gusts to 23")],
)
def test_the_wind_in_words(code, wind):
    seen = observation(f"KAMW 042153Z {code} 10SM CLR 20/10 A2992=", "KAMW", T0)
    assert (seen.wind, seen.weather, seen.fahrenheit) == (wind, "Clear", 68)


@pytest.mark.parametrize(
    "report",
    [
        "202153Z 00000KT 10SM CLR 20/10",
        "042575Z 00000KT 10SM CLR 20/10",
        "042153Z NIL",
        "042153Z 10SM ++RA 20/10",
    ],
    ids=["stale", "impossible time", "empty", "unknown weather"],
)
def test_a_report_that_says_nothing_sure_is_no_observation(report):
    assert observation(f"KAMW {report}=", "KAMW", T0) is None


def test_an_airport_whose_wind_gauge_is_broken_still_gives_the_rest():
    seen = observation("KAMW 042153Z 10SM OVC010 20/10 A2992=", "KAMW", T0)
    assert (seen.wind, seen.weather, seen.dew_point) == ("", "Cloudy", 50)
