"""The forecast and the nearest observation, from the archive."""

import pytest

from tests.support.outbreak import forecast, observations
from tests.support.products import (
    T0,
    bulletin,
    minutes,
)
from tests.support.rig import FakeClock
from weathernode.store.conditions import conditions_at

MATRIX = """IAZ048-050900-
Ames-Story IA
42.00N  93.62W Elev. 955 ft

Date           05/04/26      Tue 05/05/26
CDT 3hrly     16 19 22 01 04 07 10 13 16 19
UTC 3hrly     21 00 03 06 09 12 15 18 21 00

Min/Max                      -2         101
Wind spd       5  5 10 10 12  8  8 20 25 15
Clouds        OV OV OV OV SC SC CL CL CL FW
PoP 12hr                    100           0
Snow           D  D  L

$$
"""


@pytest.fixture
def desk(rigs):
    return rigs(clock=FakeClock())


def archived(rig, *texts):
    rig.receive(*texts)
    assert rig.station.archive.database.flush(10)
    return rig.station.archive


def test_conditions_are_the_newest_from_the_nearest_airport_that_reports(desk):
    story = desk.station.coverage.targets["IAC169"]
    older = observations(T0 - minutes(60), "00000KT 10SM CLR M05/M10")
    archive = archived(desk, observations(), older, bulletin(MATRIX, awips="PFMDMX"))
    found = conditions_at(archive, story, T0)
    seen = found.nearby.observation
    assert (seen.station, seen.fahrenheit, seen.weather, seen.wind) == (
        "KAMW", 75, "Thunderstorm with light rain", "SSW 20 mph, gusts to 30",
    )  # fmt: skip
    assert found.periods[0].name == "Monday Night"
    assert conditions_at(archived(desk, forecast()), story, T0).periods[0].name == "Tonight"
    later = conditions_at(archive, story, T0 + minutes(25 * 60))
    assert later.nearby is None and later.is_stale(T0 + minutes(25 * 60))
