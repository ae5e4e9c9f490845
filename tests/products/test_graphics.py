"""AFOS graphics, and the names of pictures."""

import struct

from tests.support.products import decode
from weathernode.products.hazards import hazard
from weathernode.products.images import image_title, short_name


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
