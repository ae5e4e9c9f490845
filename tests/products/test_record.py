"""What `weathernode decode` prints."""

import json

from tests.support.products import T0, bulletin, decode, warning
from weathernode.products.record import product_record


def test_the_json_record():
    record = product_record(decode(warning(begin=T0)))
    assert (record["office"], record["awips_id"], record["issued"]) == (
        "KDMX",
        "TORDMX",
        "2026-05-04T22:10:00Z",
    )
    assert record["segments"][0]["polygon"][0] == [-93.7, 41.95]
    assert record["segments"][0]["vtec"] == [
        {
            "class": "O",
            "action": "NEW",
            "office": "KDMX",
            "phenomenon": "TO",
            "significance": "W",
            "etn": 12,
            "begin": "2026-05-04T22:10:00Z",
            "end": "2026-05-04T22:45:00Z",
            "flood": None,
        }
    ]


def printed(text):
    return json.loads(json.dumps(product_record(decode(text))))


def test_a_flood_and_a_storms_motion():
    flood = "/AMEI4.2.ER.260504T2300Z.260505T0600Z.000000T0000Z.NO/\n"
    (only,) = printed(warning(more=flood, tags="TIME...MOT...LOC 2208Z 270DEG 30KT 4203 9382"))[
        "segments"
    ]
    assert only["vtec"][0]["flood"] == {
        "gauge": "AMEI4",
        "severity": "2",
        "cause": "ER",
        "begin": "2026-05-04T23:00:00Z",
        "crest": "2026-05-05T06:00:00Z",
        "end": None,
        "record": "NO",
    }
    assert only["motion"] == {
        "time": "2026-05-04T22:08:00Z",
        "from_degrees": 270,
        "knots": 30,
        "points": [[-93.82, 42.03]],
    }


def test_a_storm_report():
    lines = (
        "0930 PM     Hail             1 NNE Ames              42.04N 93.61W\n"
        "05/04/2026  M1.75 INCH       Story              IA   Public\n"
    )
    assert printed(bulletin(lines, awips="LSRDMX"))["reports"] == [
        {
            "time": "2026-05-04T21:30:00Z",
            "event": "Hail",
            "place": "1 NNE Ames",
            "point": [-93.61, 42.04],
            "magnitude": 1.75,
            "unit": "INCH",
            "qualifier": "measured",
            "county": "Story",
            "state": "IA",
            "source": "Public",
            "remarks": "",
        }
    ]
