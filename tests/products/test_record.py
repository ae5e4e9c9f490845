"""What `weathernode decode` prints."""

from tests.support.products import T0, decode, warning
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
