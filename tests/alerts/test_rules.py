"""What the user's rules change."""

import pytest

from tests.support.products import (
    EMERGENCY,
    T0,
    civil,
    routine,
    warning,
    zone_event,
)
from tests.support.stories import AMES, notices, story
from weathernode.alerts.rules import Rule


@pytest.mark.parametrize(
    "rule, text, expected",
    [
        (
            Rule("r", hazards=("winter weather advisory",), sound="once"),
            zone_event("WW.Y"),
            "new! expired",
        ),
        (Rule("r", hazards=("*.W",), display="hide"), warning(), ""),
        (Rule("r", levels=("watch",), sound="none"), warning(), "new! expired"),
        (Rule("r", tags=("tornado = radar*",), sound="none"), warning(), "new expired"),
        (Rule("r", areas=("IAC015",), sound="none"), warning(), "new! expired"),
        (Rule("r", products=("AFD*",)), routine(T0), "new! expired"),
        (Rule("r", words=("DISCUSSION NUMBER",)), routine(T0), "new! expired"),
        (Rule("r", words=("cuss",)), routine(T0), ""),
        (Rule("r", hazards=("TO.W",), anywhere=True), warning(ugc="IAC015"), "new! expired"),
        (Rule("r", tests=True, sound="once"), warning(kind="T"), "new! expired"),
        (Rule("r", quiet_from="22:00", quiet_until="6:00"), warning(), "new! expired"),
        (
            Rule("r", hazards=("Tornado Warning",), quiet_from="22:00", quiet_until="6:00"),
            warning(),
            "new expired",
        ),
        (Rule("r", quiet_from="22:00", quiet_until="6:00"), zone_event(), "new expired"),
        (
            Rule("r", hazards=("*",), quiet_from="22:00", quiet_until="6:00"),
            civil(),
            "new! expired",
        ),
        (
            Rule("r", quiet_from="22:00", quiet_until="6:00"),
            warning(tags=EMERGENCY),
            "new! expired",
        ),
        (Rule("r", enabled=False, sound="none"), warning(), "new! expired"),
    ],
    ids=lambda _: "",
)
def test_rules(rule, text, expected):
    assert story(text, rules=[rule]) == expected


def test_an_alarm_names_its_rule_and_place():
    alarm = notices(
        warning(), sites=[AMES], rules=[Rule("Campus", sites=("Ames",), level="critical")]
    )[0].alert.alarm
    assert (alarm.response.rule, alarm.response.level) == ("Campus", "critical")
    assert "Ames" in alarm.place
