"""A SAME header as text, from bytes to a product."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.products import T0, bulletin, warning
from tests.support.stories import story
from weathernode.feeds.health import FeedHealth
from weathernode.feeds.intake import MINE, Intake
from weathernode.feeds.url import DRILL
from weathernode.products.decode import decode_file
from weathernode.products.record import product_record
from weathernode.wire.files import File

TORNADO = "ZCZC-WXR-TOR-019169-119015-219015+0045-1242210-KDMX/NWS-"


def read(text, now=T0, name="SAME.TXT"):
    return decode_file(File(name, text.encode("latin-1")), now)


def test_a_header_is_a_product():
    (product,) = read(TORNADO)
    (segment,) = product.segments
    assert (product.awips_id, product.named_hazard, product.office) == ("TOR", "TO.W", None)
    assert (product.issued, product.test, product.problems) == (T0, False, ())
    assert segment.ugc == ("IAC169", "IAC015")
    assert segment.purge == T0 + timedelta(minutes=45)
    assert "Tornado Warning" in segment.text and "KDMX/NWS" in segment.text
    assert product_record(product)["same_header"] == TORNADO


@pytest.mark.parametrize(
    "output",
    [
        f"match: {TORNADO}\r\nThe National Weather Service has issued a Tornado Warning\r\n",
        f"<ENDECSTART>\r\nA Tornado Warning for Story, IA.\r\n{TORNADO}\r\n<ENDECEND>\r\n",
        ("\xab" * 16 + TORNADO + "\0\0\0") * 3 + ("\xab" * 16 + "NNNN") * 3,
        f"EAS: {TORNADO}\nEAS: NNNN\n",
    ],
)
def test_a_decoders_output_gives_its_header_once(output):
    assert [product.same_header for product in read(output)] == [TORNADO]


@pytest.mark.parametrize("ending", ["WOI     -", "WOI-", "WOI", "WOI-FM  -"])
def test_the_sender_may_be_short(ending):
    header = "ZCZC-EAS-EVI-019169+0100-1242210-" + ending
    assert read(header + "\n")[0].same_header == header


@pytest.mark.parametrize(
    ("event", "hazard", "test"),
    [
        ("EVI", "EVI", False),
        ("TOA", "TO.A", False),
        ("SVS", "SVS", False),
        ("BWW", "BWW.W", False),
        ("XXE", "XXE.W", False),
        ("DBA", "DBA.A", False),
        ("TXB", "TXB", False),
        ("RWT", "RWT", True),
    ],
)
def test_event_codes(event, hazard, test):
    (product,) = read(TORNADO.replace("TOR", event))
    assert (product.named_hazard, product.test) == (hazard, test)


def test_the_year_is_the_nearest():
    new_year = datetime(2025, 1, 1, 0, 1, tzinfo=UTC)
    (product,) = read(TORNADO.replace("1242210", "3662359"), new_year)
    assert product.issued == new_year - timedelta(minutes=2)
    assert read(TORNADO, None, "heard.20160503.221100.txt")[0].issued.year == 2016
    assert read(TORNADO, None)[0].problems == ("nothing gives the year of issue",)


def test_a_bad_field_does_not_cost_the_rest():
    (product,) = read("ZCZC-CIV-CEM-099001-019169+0000-0009999-KDMX/NWS-")
    assert (product.issued, product.segments[0].purge) == (T0, None)
    assert product.segments[0].ugc == ("IAC169",) and len(product.problems) == 3


def test_a_cut_header_is_refused_and_a_quoted_one_is_only_words():
    with pytest.raises(ValueError, match="no whole SAME header"):
        read(TORNADO[:30])
    (product,) = read(bulletin(f"Radios will hear\n{TORNADO}\n", awips="PNSDMX"))
    assert (product.awips_id, product.same_header) == ("PNSDMX", "")


def test_it_goes_first_in_the_queue():
    intake = Intake()
    intake.put([File("SAME.TXT", TORNADO.encode())], FeedHealth(DRILL, time.monotonic))
    parcel = intake.take(0)
    assert (parcel.lane, parcel.urgent) == (MINE, True)


def test_it_survives_the_archive_and_the_relay(rig):
    (product,) = read(TORNADO)
    rig.receive(f"match: {TORNADO}")
    archived = rig.until(lambda: rig.station.archive.product(product.fingerprint))
    (relayed,) = read(product.data.replace(b"\n", b"\r\r\n").decode())
    for copy in (archived, relayed):
        assert (copy.fingerprint, copy.segments) == (product.fingerprint, product.segments)


def test_midway_atoll_is_a_place_though_it_has_no_zone():
    header = "ZCZC-CIV-LAE-074300+0100-1242210-MIDWAY  -"
    (product,) = read(header)
    assert (product.segments[0].ugc, product.problems) == (("UMC300",), ())
    assert story(warning(ugc="TXC001"), header, areas=["UMC300"]) == "new! expired"
