import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.products import (
    EMERGENCY,
    T0,
    bulletin,
    civil,
    decode,
    minutes,
    routine,
    segment,
    warning,
    web_alert,
    zone_event,
)
from tests.support.stories import AMES, NEVADA, later, notices, story, tracker
from weathernode.alerts.rules import Rule
from weathernode.geography.targets import Site


def watch(minute=0, **details):
    return later(
        minute, make=zone_event, **{"action": "NEW", "hazard": "TO.A", "ugc": "IAC169", **details}
    )


WEB = json.dumps(web_alert())
WEB_CIVIL = json.dumps(
    web_alert(
        event="Civil Emergency Message",
        parameters={},
        geocode={"SAME": ["019169"]},
        description="Boil your water.",
    )
)
STORIES = {
    "plain": ([warning()], "new! expired"),
    "elsewhere": ([warning(ugc="IAC015")], ""),
    "repeat": ([warning(), warning()], "new! expired"),
    "web copy": ([WEB, warning(), WEB], "new! expired"),
    "trimmed and extended": (
        [
            warning(),
            later(5, polygon="4200 9360 4210 9360 4210 9350"),
            later(9, "EXT", end=T0 + minutes(90)),
        ],
        "new! expired",
    ),
    "observed": ([warning(), later(5, tags="TORNADO...OBSERVED")], "new! escalated! expired"),
    "emergency by correction": (
        [warning(), later(5, "COR", tags=EMERGENCY), later(6, tags=EMERGENCY)],
        "new! escalated! expired",
    ),
    "one minute: extended, then worse": (
        [warning(), later(0, "EXT"), later(0, tags=EMERGENCY)],
        "new! escalated! expired",
    ),
    "one minute: added, cancelled, copy": (
        [later(0, "EXA"), later(0, "CAN"), later(0, "EXA")],
        "new! cancelled",
    ),
    "one minute: cancelled, added, copy": (
        [warning(), later(1, "CAN"), later(1, "EXA"), later(1, "CAN")],
        "new! cancelled new! expired",
    ),
    "easing": ([warning(tags=EMERGENCY), later(5)], "new! expired"),
    "missed start": ([later(5)], "new! expired"),
    "unseen endings": ([later(5, "CAN"), later(6, "EXP", etn=13), later(7, "UPG", etn=14)], ""),
    "old after cancellation": (
        [warning(), later(5, "CAN"), later(2, tags=EMERGENCY)],
        "new! cancelled",
    ),
    "cancelled before it arrives": ([later(5, "CAN"), warning()], ""),
    "over on arrival": ([routine(T0 + minutes(60)), warning()], ""),
    "late extension": ([warning(), later(40, "EXT", end=T0 + minutes(90))], "new! expired expired"),
    "part cancelled": (
        [warning(), bulletin(segment(action="CAN"), segment(action="CON"), at=T0 + minutes(5))],
        "new! expired",
    ),
    "rejoined": (
        [zone_event(), later(5, "CAN", zone_event), later(9, "EXA", zone_event)],
        "new! cancelled new! expired",
    ),
    "upgraded": (
        [
            zone_event("WS.A"),
            later(
                5,
                "UPG",
                zone_event,
                hazard="WS.A",
                more="/O.NEW.KDMX.WS.W.0003.000000T0000Z-260505T1200Z/\n",
            ),
        ],
        "new! upgraded new! expired",
    ),
    "national and local watch": ([watch(office="KWNS"), watch(2)], "new! expired"),
    "lagging national watch": (
        [watch(), watch(5, action="CAN"), watch(20, action="CON", office="KWNS")],
        "new! cancelled",
    ),
    "one hurricane, two offices": (
        [zone_event("HU.W", etn=1009, office="KNHC"), zone_event("HU.W", etn=1009)],
        "new! expired",
    ),
    "test": ([warning(kind="T")], "new expired"),
    "test cancels nothing live": ([warning(), later(5, "CAN", kind="T")], "new! expired"),
    "possible test": ([civil(words="THIS IS ONLY A TEST.")], "new! expired"),
    "no VTEC": ([warning(hazard="")], "new! expired"),
    "garbled VTEC": ([warning().replace("TO.W.0012", "T#.W.00")], "new! expired"),
    "garbled UGC": ([warning(ugc="1AC#69")], "new! expired"),
    "old winter warning": (
        [zone_event("", words="...WINTER STORM WARNING TONIGHT...")],
        "new! expired",
    ),
    "civil copies": ([WEB_CIVIL, civil(at=T0 + minutes(2))], "new! expired"),
    "civil corrected": ([civil(), civil(words="Boil all water.", bbb="CCA")], "new! expired"),
    "second civil message": (
        [civil(), civil(words="Boil your water. Leave Oak Street.")],
        "new! new! expired expired",
    ),
    "statewide": (
        [civil("CAE", ugc="IAC000"), zone_event(ugc="IAZALL")],
        "new! new! expired expired",
    ),
    "national centre's 000": ([zone_event("TO.A", ugc="IAZ000", office="KWNS")], ""),
    "neighbour's zone": ([zone_event(ugc="IAZ047-049-036-060")], ""),
    "other coding, polygon away": ([zone_event(polygon="4100 9500 4110 9500 4110 9490")], ""),
    "river filler": ([zone_event("HY.S", action="ROU")], ""),
    "open end": ([zone_event("TS.W", end=None)], "new! expired"),
}


@pytest.mark.parametrize("name", STORIES)
def test_story(name):
    texts, expected = STORIES[name]
    assert story(*texts) == expected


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


@pytest.mark.parametrize(
    "text, setup, expected",
    [
        (warning(), {"areas": ["IAZ048"]}, True),
        (warning(), {"areas": ["IA"]}, True),
        (warning(ugc="IAZ999", polygon=""), {"areas": ["IAZ999"]}, True),
        (zone_event("FW.W", ugc="COZ239", awips="RFWBOU"), {"areas": ["COC013"]}, True),
        (zone_event(ugc="COZ239"), {"areas": ["COC001"]}, False),
        (warning(), {"areas": [], "sites": [AMES]}, True),
        (warning(), {"areas": [], "sites": [NEVADA]}, False),
        (warning(), {"areas": [], "sites": [Site("Nevada", 42.02, -93.45, 3)]}, True),
        (warning(), {"areas": [], "sites": [Site("Nevada", 42.02, -93.45, 2)]}, False),
        (
            warning(),
            {
                "areas": [],
                "sites": [
                    Site("Strip", 42, -93.4, outline=((-93.55, 42), (-93.3, 42), (-93.3, 42.1)))
                ],
            },
            True,
        ),
        (warning(polygon="4195 9370 4210 9370"), {"areas": [], "sites": [NEVADA]}, True),
        (
            warning(polygon="4195 9365 4210 9340 4195 9340 4210 9365"),
            {"areas": [], "sites": [AMES]},
            True,
        ),
        (
            warning(ugc="AKZ787", polygon="5100 18100 5200 18100 5200 17900 5100 17900"),
            {"areas": [], "sites": [Site("Isle", 51.5, 179.5)]},
            True,
        ),
    ],
    ids=lambda _: "",
)
def test_coverage(text, setup, expected):
    assert bool(notices(text, **setup)) == expected


def test_each_county_has_its_own_life():
    texts = [zone_event(), later(5, "EXA", zone_event, ugc="IAZ047"), later(9, "CAN", zone_event)]
    seen = [(n.change, n.alarm, n.alert.areas) for n in notices(*texts, areas=["IAC169", "IAC015"])]
    assert seen[1:3] == [("expanded", True, ("IAC015", "IAC169")), ("updated", False, ("IAC015",))]


def test_an_event_keeps_its_key_over_new_year_beside_a_new_one():
    eve = datetime(2026, 12, 31, 23, 0, tzinfo=UTC)
    old, new = {"etn": 1, "end": eve + minutes(600)}, {"etn": 1, "end": eve + minutes(2000)}
    texts = [
        zone_event(at=eve, **old),
        zone_event(at=eve + minutes(90), **new),
        zone_event(at=eve + minutes(99), action="CAN", **old),
    ]
    assert [(n.change, n.alert.key[-4:]) for n in notices(*texts)][:3] == [
        ("new", "2026"),
        ("new", "2027"),
        ("ended", "2026"),
    ]


def test_arrival_is_estimated_only_in_the_path():
    for degrees, expected in ((270, (("Ames", T0 + minutes(18)),)), (90, ())):
        text = warning(tags=f"TIME...MOT...LOC 2210Z {degrees}DEG 30KT 4203 9382")
        assert notices(text, sites=[AMES])[0].alert.arrivals == expected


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


LIFE = [
    warning(ugc="IAC015-169"),
    later(3, ugc="IAC015-169", tags="TORNADO...OBSERVED"),
    later(6, "CAN", ugc="IAC015"),
    later(6, tags=EMERGENCY),
    later(9, "EXT", end=T0 + minutes(80), tags=EMERGENCY),
    WEB,
]


@given(st.permutations(LIFE), st.lists(st.sampled_from(LIFE), max_size=4))
def test_the_order_of_arrival_does_not_matter_and_repeats_are_silent(order, repeats):
    following, now = tracker(["IAC015", "IAC169"]), T0 + minutes(10)
    for text in order:
        following.apply(decode(text), now)
        following.settle(now)
    for text in repeats:
        following.apply(decode(text), now)
        assert following.settle(now) == []
    (alert,) = following.alerts.values()
    assert (alert.areas, alert.level, alert.ends) == (("IAC169",), "critical", T0 + minutes(80))


def test_a_fire_danger_statement_is_in_fire_zones_though_it_has_no_vtec():
    assert [notices(civil(code))[0].alert.in_fire_zones for code in ("RFD", "SPS")] == [True, False]
