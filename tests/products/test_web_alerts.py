"""Alerts in the JSON form of the alerts service."""

import json

from tests.support.products import decode, web_alert


def test_a_civil_web_alert_with_only_same_codes():
    alert = web_alert(
        event="Evacuation Immediate", geocode={"SAME": ["219169", "031000"]}, parameters=None
    )
    product = decode(json.dumps(alert))
    assert (product.category, product.segments[0].ugc) == ("EVI", ("IAC169", "NECALL"))
