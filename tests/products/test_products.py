import json
import struct
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from tests.support.products import T0, bulletin, civil, decode, minutes, segment, warning, web_alert
from weathernode.products import body
from weathernode.products.decode import decode_file
from weathernode.products.hazards import hazard
from weathernode.products.images import image_title, short_name
from weathernode.products.record import product_record
from weathernode.wire.files import File

SAVED_AS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16, padding stripped": lambda text: text.encode("utf-16").rstrip(b"\0"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "wire": lambda text: b"\x01\r\r\n123 \r\r\n" + text.replace("\n", "\r\r\n").encode() + b"\x03",
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "doubled": lambda text: ("\n631\n" + text).replace("\n", "\n\n").encode(),
    "blanks": lambda text: ("\n \n\n" + text.replace("\n", " \t\n")).encode(),
    "stray bytes": lambda text: text.encode().replace(b"storm", b"sto\xc5\x03\x80\x83rm"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_saved_product_reads_like_the_clean_one(form):
    assert replace(decode(SAVED_AS[form](warning())), sha256="") == replace(
        decode(warning()), sha256=""
    )


def test_one_stray_byte_does_not_garble_the_other_accents():
    data = warning(words="Do\u00f1a Ana #").encode().replace(b"#", b"\xe9")
    assert "Do\u00f1a Ana \u00e9" in decode(data).text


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


def test_several_products_in_a_file_but_not_one_quoted_in_a_notice():
    notice = bulletin("It will look like this:\n\n" + warning(), awips="PNSWSH")
    products = decode_file(File("A", (warning() + "555 \n" + civil() + notice).encode()))
    assert [product.awips_id for product in products] == ["TORDMX", "CEMDMX", "PNSWSH"]


def test_a_restated_heading_does_not_part_a_message_from_its_identifier():
    product = decode(civil().replace("CEMDMX\n", "CEMDMX\nWFUS53 KDMX 042209\n"))
    assert (product.category, product.segments[0].ugc) == ("CEM", ("IAC169",))


def test_the_afos_heading():
    product = decode(
        "FTWSLSTX\nTTAA00 KFTW 272102\nOUTLINE\n302 PM CST WED NOV 27 1991\nTXC023-280400-\n$$\n"
    )
    assert (product.awips_id, product.issued) == (
        "SLSTX",
        datetime(1991, 11, 27, 21, 2, tzinfo=UTC),
    )


def test_the_masthead():
    masthead = decode(
        "WOUS43 KDMX 042210 CCA\nCEMDMX\nIAC169-042300-\n\nBULLETIN - EAS ACTIVATION REQUESTED\n"
        "Civil Emergency Message...Resent\nStory County\nEmergency "
        "Agency\nRelayed by NWS Des Moines IA\n"
        "Issued by NWS Omaha NE\n510 PM CDT Mon May 4 2026\n"
    ).masthead
    assert (masthead.issuer, masthead.relayed_by) == (
        "Story County Emergency Agency",
        "NWS Des Moines IA",
    )
    assert (masthead.backup_office, masthead.marks) == ("NWS Omaha NE", {"corrected", "resent"})
    assert masthead.broadcast == "BULLETIN - EAS ACTIVATION REQUESTED"


@pytest.mark.parametrize(
    "line",
    [
        "510 PM CDT Mon May 4 2026",
        "2210 UTC MON MAY 04 2026",
        "810 AM ChST Tue May 5 2026",
        "410 PM MDT MON MAY 4 2026 /310 PM PDT MON MAY 4 2026/",
        "610 PM AST LUNES 4 DE MAYO DE 2026",
        "610 PM EDT (510 PM EST) MON MAY 4 2026",
        "1710 AM CDT MON MAY 4 2026",
        "OFFICE IA 510 PM CDT MON MAY 4 2026",
    ],
)
def test_issuance_lines(line):
    product = decode(f"WOUS43 KDMX 042210\nCEMDMX\n\nTitle\n{line}\n")
    assert product.masthead.time == product.issued == T0


def test_last_years_number_does_not_age_a_live_message():
    assert decode(civil().replace("May 4 2026", "May 4 2025"), T0 + minutes(1)).issued == T0


def test_an_old_product_stays_old_when_received_today():
    assert decode(warning(), T0.replace(year=2027)).issued == T0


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


def test_prose():
    words = (
        "Boone-Story-\n\n...WIND WARNING\nUNTIL NOON...\n\n* "
        "WHAT...Strong\n  wind.\n\n* WHEN...Now."
    )
    (only,) = decode(bulletin(segment("IAZ047-048", words=words).replace("/\n\n", "/\n"))).segments
    assert body.headlines(only.text) == ["WIND WARNING UNTIL NOON"]
    assert body.bullets(only.text) == ["WHAT...Strong wind.", "WHEN...Now."]
    assert body.instruction(only.text) == "Go to a basement."
    assert body.zone_names(only) == {"IAZ047": "Boone", "IAZ048": "Story"}


@pytest.mark.parametrize(
    "text, marks",
    [
        (warning(kind="T"), (True, False)),
        (warning(title="TEST...Tornado Warning...TEST"), (True, False)),
        (civil("RWT"), (True, False)),
        (civil(words="This is only a\ntest."), (False, True)),
        (civil(words="This is not a test."), (False, False)),
    ],
)
def test_tests(text, marks):
    assert (decode(text).test, decode(text).possible_test) == marks


def test_storm_reports():
    lines = (
        "0430 PM     Hail             1 NNE Ames              42.04N 93.61W\n"
        "05/04/2026  E1.75 INCH       Story              IA   Trained Spotter\n\n"
        "            Cars\n            dented.\n"
    )
    text = f"NWUS53 KDMX 042210\nLSRDMX\n\nReport\n510 PM CDT Mon May 4 2026\n\n{lines}"
    (report,) = decode(text).reports
    assert (report.time, report.event, report.place) == (T0 - minutes(40), "Hail", "1 NNE Ames")
    assert (report.magnitude, report.unit, report.qualifier) == (1.75, "INCH", "estimated")
    assert (report.point, report.county, report.state) == ((-93.61, 42.04), "Story", "IA")
    assert (report.source, report.remarks) == ("Trained Spotter", "Cars dented.")


def test_a_graphic_is_drawn_as_far_as_it_is_understood():
    records = struct.pack(">BBHHHI", 0xC1, 1, 1, 800, 600, 0)
    records += struct.pack(">BBHHHHHH", 0xC3, 0, 16, 0x83, 3, 0x857F, 100, 0x1FFE)
    records += struct.pack(">BBHH", 0xC5, 0, 40, 50) + b"HI\rLO"
    records += struct.pack(">BBHHHH", 0xC6, 0, 1, 1, 2, 0x8000) + b"\xc9grid"
    data = (
        b"NMCGPHRAD\r\n"
        + records.replace(b"\x10", b"\x10\x10").replace(b"\x83", b"\x10\x0c")
        + b"\x83"
    )
    product = decode(data)
    assert product.drawing.lines == (((16, 131), (21, 130), (121, 128)), ((1, 1), (1, 2), (0, 3)))
    assert product.drawing.labels == ((40, 50, "HI"), (40, 30, "LO"))
    assert product.data == data
    assert "could not be drawn" in product.problems[0]


def test_images_and_hazards_have_names():
    assert decode(b"GIF89a....;").kind == "image"
    assert (
        image_title(short_name("Z_QATA00KWBC_C_KWIN_1-3-RADSTHPL.GIF")) == "Radar: Southern Plains"
    )
    assert [hazard(code).name for code in ("WC.Y", "QQ.W", "BZ.A")] == [
        "Wind Chill Advisory",
        "QQ Warning",
        "Blizzard Watch",
    ]


def test_a_civil_web_alert_with_only_same_codes():
    alert = web_alert(
        event="Evacuation Immediate", geocode={"SAME": ["219169", "031000"]}, parameters=None
    )
    product = decode(json.dumps(alert))
    assert (product.category, product.segments[0].ugc) == ("EVI", ("IAC169", "NECALL"))
