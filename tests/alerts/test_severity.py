"""The level and the name that each hazard has before any rule."""

import json

import pytest

from tests.support.products import civil, warning, web_alert, zone_event
from tests.support.stories import notices


@pytest.mark.parametrize(
    "text, level, sounds",
    [
        (warning(tags="TORNADO DAMAGE THREAT...CONSIDERABLE"), "critical", True),
        (warning(tags="", words="TORNADO\nEMERGENCY FOR AMES"), "critical", True),
        (warning(words="A tornado emergency is nearby."), "warning", True),
        (warning(hazard="FF.W", tags="FLASH FLOOD DAMAGE THREAT...CONSIDERABLE"), "warning", True),
        (warning(hazard="FF.W", tags="FLASH FLOOD DAMAGE THREAT...CATASTROPHIC"), "critical", True),
        (warning(hazard="SV.W", tags="THUNDERSTORM DAMAGE THREAT...DESTRUCTIVE"), "critical", True),
        (zone_event("EW.W"), "critical", True),
        (zone_event("QQ.W"), "warning", True),
        (zone_event("WW.Y"), "advisory", False),
        *[(civil(code), "critical", True) for code in ("EVI", "SPW", "CDW", "NUW", "RHW", "HMW")],
        (civil("AVA"), "watch", True),
        (civil("ADR"), "advisory", False),
        (civil("SPS"), "advisory", False),
    ],
    ids=lambda value: value if len(str(value)) < 10 else "",
)
def test_default_levels(text, level, sounds):
    first = notices(text)[0]
    assert (first.alert.level, first.alarm) == (level, sounds)


def named(event, awips="NPWDMX", **changes):
    return json.dumps(web_alert(event=event, parameters={"AWIPSidentifier": [awips]}, **changes))


def headline(words, awips="CFWDMX"):
    return zone_event("", awips=awips, words=words)


@pytest.mark.parametrize(
    "text, expected",
    [
        (zone_event("TS.Y"), [("Tsunami Advisory", "warning")]),
        (named("Tsunami Warning", "TSUHWX"), [("Tsunami Warning", "critical")]),
        (named("Blizzard Warning", "WSWDMX"), [("Blizzard Warning", "warning")]),
        (
            named("Big Wave", "TSUHWX", eventCode={"SAME": ["TSW"]}),
            [("Tsunami Warning", "critical")],
        ),
        (named("Ice Shove Warning"), [("Ice Shove Warning", "warning")]),
        (named("Ice Shove Watch"), [("Ice Shove Watch", "watch")]),
        (headline("....HIGH SURF WARNING TODAY..."), [("High Surf Warning", "warning")]),
        (headline(" ..HIGH SURF WARNING TODAY...."), [("High Surf Warning", "warning")]),
        (
            headline("...COASTAL FLOOD WARNING AND HIGH SURF ADVISORY..."),
            [("Coastal Flood Warning", "warning"), ("High Surf Advisory", "advisory")],
        ),
        *[
            (headline(words), [("High Surf Warning", "warning")])
            for words in (
                "...HIGH SURF WARNING REMAINS IN EFFECT AND WILL EXPIRE AT 6 PM...",
                "...HIGH SURF WARNING IN EFFECT, HIGH SURF ADVISORY IS CANCELLED...",
                "...High Surf\nWarning for the reefs",
            )
        ],
        (headline("...HIGH SURF WARNING AND COASTAL FLOOD WARNING ARE CANCELLED..."), []),
        (headline("...CANCELLATION OF THE HIGH SURF WARNING..."), []),
        (headline("...HIGH SURF WARNING WILL EXPIRE AT 6 PM..."), []),
        (civil("RFD", "The index is low."), [("Fire Danger Statement", "advisory")]),
        (civil("RFD", "...EXTREME FIRE DANGER..."), [("Extreme Fire Danger", "advisory")]),
    ],
    ids=lambda _: "",
)
def test_names_and_levels(text, expected):
    assert [(n.alert.event, n.alert.level) for n in notices(text) if n.change == "new"] == expected


def test_a_retired_hazard_takes_the_colour_and_rank_of_its_successor():
    old, new = (notices(zone_event(code))[0].alert for code in ("EH.W", "XH.W"))
    assert (old.title, old.colour, old.priority) == (
        "Excessive Heat Warning",
        new.colour,
        new.priority,
    )
