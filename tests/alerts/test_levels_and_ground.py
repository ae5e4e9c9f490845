import json

import pytest

from tests.support.products import T0, civil, minutes, warning, web_alert, zone_event
from tests.support.stories import notices, story, the_atlas
from weathernode.geography.atlas import is_marine
from weathernode.geography.targets import Site, build_coverage
from weathernode.products.states import ugc_for_same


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


def test_a_web_warning_without_vtec_and_its_text_with_vtec_alarm_once():
    web = json.loads(named("Tornado Warning", "TORDMX"))
    web["properties"]["parameters"]["WMOidentifier"] = [f"WFUS53 KDMX {T0:%d%H%M}"]
    cancelled = warning(at=T0 + minutes(5), action="CAN")
    assert story(json.dumps(web), warning(), cancelled) == "new! cancelled"
    assert story(warning(), json.dumps(web), cancelled) == "new! cancelled"


def red_flag(zone):
    return zone_event("FW.W", zone, awips="RFWUNR")


@pytest.mark.parametrize(
    "text, area, covered",
    [
        (red_flag("MTZ133"), "SDC063", True),
        (red_flag("MTZ133"), "SD", True),
        (red_flag("SDZ327"), "WYC011", True),
        (red_flag("MTZ133"), "NDC011", False),
        (zone_event(ugc="WYZ001"), "MTC031", True),
        (zone_event(ugc="WYZALL"), "MTC031", False),
        (civil("CAE", ugc="MTC000"), "SDC063", False),
        *[(zone_event("TS.W", "GUZ004"), area, True) for area in ("MPC110", "MPZ003", "MP")],
        (zone_event("TS.W", "GUZ002"), "MPC110", False),
        (zone_event("FF.W", "GUC110"), "MPC110", True),
    ],
    ids=lambda value: value if len(str(value)) < 10 else "",
)
def test_ground_decides_and_not_state_letters(text, area, covered):
    assert bool(notices(text, areas=[area])) == covered


def test_the_feeds_are_asked_for_every_state_whose_codes_cover_us():
    site = Site("Buffalo", 45.58, -103.55)
    for areas, sites in ((["SDC063"], ()), ((), [site])):
        assert {"MT", "SD"} <= set(build_coverage(the_atlas(), areas, sites).states)


def test_every_county_has_a_public_zone_and_a_fire_zone():
    atlas = the_atlas()
    current = [(n, region) for n, region in enumerate(atlas.regions) if not region.retired]
    bare = [
        (region.code, kind)
        for index, region in current
        for kind in ("zone", "fire")
        if region.kind == "county" and not atlas.sharing_ground(index, kind, retired=False)
    ]
    assert bare == []


def test_counties_in_real_same_lists_match_wherever_they_share_ground(corpus):
    """The service's lists also name counties that a zone only borders, and those are left out."""
    atlas, pairs = the_atlas(), set()
    for path in corpus.glob("api/active-national-*"):
        for alert in (
            feature["properties"] for feature in json.loads(path.read_text())["features"]
        ):
            zones = tuple(code for code in alert["geocode"].get("UGC", ()) if code[2] == "Z")
            fire = any("/fire/" in address for address in alert["affectedZones"])
            if zones and not is_marine(zones[0]):
                pairs |= {(ugc_for_same(same), zones, fire) for same in alert["geocode"]["SAME"]}
    targets = build_coverage(atlas, {county for county, _, _ in pairs}, ()).targets
    for county, zones, fire in pairs:
        target = targets[county]
        if (target.fire_codes if fire else target.codes).isdisjoint(zones):
            shapes = [atlas.shape(atlas.find(zone, fire)) for zone in zones]
            shared = sum(shape.intersection(target.shape).area for shape in shapes)
            assert shared < 0.005 * target.shape.area, (county, zones)
    assert len(pairs) > 1000
