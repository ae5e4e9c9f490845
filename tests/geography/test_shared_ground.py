"""Counties and zones that share ground, across the whole map pack."""

import json

from tests.support.stories import the_atlas
from weathernode.geography.atlas import is_marine
from weathernode.geography.targets import build_coverage
from weathernode.products.states import ugc_for_same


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
