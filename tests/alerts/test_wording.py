from datetime import datetime, timedelta, timezone

import pytest

from weathernode.alerts.wording import zone_name


@pytest.mark.parametrize(
    "name, hours, short",
    [
        ("CDT", -5, "CDT"),
        ("Central Daylight Time", -5, "CDT"),
        ("Hawaiian Standard Time", -10, "HST"),
        ("Alaskan Daylight Time", -8, "AKDT"),
        ("US Mountain Standard Time", -7, "MST"),
        ("Hora de verano central", -5, "UTC-05:00"),
        ("+11", 11, "UTC+11:00"),
    ],
)
def test_zone_names_are_short_on_every_system(name, hours, short):
    assert zone_name(datetime(2026, 7, 1, tzinfo=timezone(timedelta(hours=hours), name))) == short
