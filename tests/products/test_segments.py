"""The coded parts of a segment: polygons, tags, motion and VTEC."""

import pytest

from tests.support.products import decode, warning


@pytest.mark.parametrize(
    "office, numbers, first",
    [
        ("PGUM", "1516 14580 1520 14570 703 14560", (145.8, 15.16)),
        ("NSTU", "1430 17070 1420 17060 1425 17080", (-170.7, -14.3)),
        ("PAFC", "5150 18050 5200 17950 5100 17900", (179.5, 51.5)),
        ("KWNS", "42970252 43889841 42009841", (-102.52, 42.97)),
        ("KDMX", "41978554 4200 8560 4210 8540\n020169 020171", (-85.54, 41.97)),
        ("KDMX", "4197 8554 4200 8560", None),
        ("KDMX", "4197 8554 4200 8560 4210", None),
    ],
)
def test_polygons(office, numbers, first):
    product = decode(warning(office=office, polygon=numbers))
    (only,) = product.segments
    assert (only.polygon and (only.polygon[0], len(only.polygon))) == (first and (first, 3))
    assert only.vtec and bool(product.problems) == (first is None)


def test_tags_motion_and_flood_codes():
    tags = (
        "TIME...MOT...LOC 21Z 314DEG 133KT 4159 8924\n  4123 "
        "9050\nWIND...HAIL 60MPH 1.00IN\nNEW IDEA...YES"
    )
    flood = "/AMEI4.2.DM.260504T2300Z.260505T0600Z.700101T0000Z.NR/\n"
    (only,) = decode(warning(tags=tags, more=flood, words="HAZARD...WIND.")).segments
    assert only.tags == {"MAX WIND GUST": "60 MPH", "MAX HAIL SIZE": "1.00 IN", "NEW IDEA": "YES"}
    assert (only.motion.time.hour, only.motion.knots, len(only.motion.points)) == (21, 133, 2)
    assert (only.vtec[0].flood.gauge, only.vtec[0].flood.cause, only.vtec[0].flood.end) == (
        "AMEI4",
        "DM",
        None,
    )
