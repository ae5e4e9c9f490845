"""AFOS graphics."""

import struct

from tests.support.products import decode
from weathernode import limits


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


def graphic(*records):
    definition = struct.pack(">BBHHHI", 0xC1, 1, 1, 800, 600, 0)
    return decode(b"NMCGPHRAD\r\n" + definition + b"".join(records) + b"\x83")


def line_from(x, y, *steps):
    return struct.pack(f">BBHHH{len(steps)}H", 0xC3, 0, x, y, len(steps), *steps)


def label(x, y, characters):
    return struct.pack(">BBHH", 0xC5, 0, x, y) + characters


RIGHT, RIGHT_WITH_PEN_UP = 0x8500, 0x8580


def test_a_lifted_pen_parts_a_line_and_padding_draws_nothing():
    product = graphic(line_from(1, 2, RIGHT, RIGHT_WITH_PEN_UP, RIGHT), bytes(4))
    assert (product.drawing.lines, product.problems) == ((((1, 2), (6, 2)), ((11, 2), (16, 2))), ())


def test_labels_follow_the_cursor_and_own_up_to_missing_symbols():
    product = graphic(label(40, 50, b"A\x0aB\x01\x12snow\x11"))
    assert product.drawing.labels == ((40, 50, "A"), (52, 30, "B"), (64, 30, " "))
    assert product.problems == ("weather symbols in the graphic could not be drawn",)


def test_a_cut_graphic_keeps_what_came_before_the_cut():
    product = graphic(line_from(1, 2, RIGHT), line_from(7, 8, RIGHT)[:5])
    assert product.drawing.lines == (((1, 2), (6, 2)),)
    assert "cut short" in product.problems[0]


def test_a_graphic_is_drawn_only_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "GRAPHIC_POINTS", 10)
    product = graphic(line_from(1, 2, *[RIGHT] * 20))
    assert len(product.drawing.lines[0]) < 10
    assert product.problems == ("past the limit of 10 points to draw",)
