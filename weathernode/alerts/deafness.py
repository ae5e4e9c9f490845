"""Losing every feed is an alarm like any other, so it takes the form of one."""

from datetime import datetime

from weathernode.alerts.events import Statement
from weathernode.alerts.notices import Alarm, Alert
from weathernode.alerts.rules import Response
from weathernode.alerts.severity import Severity

DEAF = "FEED"
_TITLE = "All Feeds Lost"


def deaf_alert(now: datetime, cause: str) -> Alert:
    severity, response = Severity("warning"), Response(_TITLE, "warning", "repeat", "banner")
    text = f"Warnings cannot reach this desk. Use your other way of getting them. {cause}"
    statement = Statement(
        DEAF, DEAF, _TITLE, "NEW", "", "", now, now, None, now, severity, (), text, ""
    )
    alarm = Alarm(now, now, severity, response, "")
    # It ranks below every real warning.
    return Alert(
        DEAF,
        DEAF,
        _TITLE,
        _TITLE,
        "warning",
        "#50586B",
        500,
        statement,
        response=response,
        alarm=alarm,
    )
