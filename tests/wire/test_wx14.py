"""The wrapping of a Zephyrus WX-14."""

import random

import pytest

from weathernode.wire.wx14 import Wx14Reader


@pytest.mark.parametrize("size", [1, 7, 9000])
def test_wx14_messages_give_back_the_stream(size):
    stream, wrapped = random.Random(1).randbytes(3000), b"junk"
    for piece in (stream[n : n + 500] for n in range(0, 3000, 500)):
        wrapped += (
            b"\xbb\xd2\x00\x02\x1b\x01\x02" + b"\xbb\xd2" + (501).to_bytes(2) + b"\x0b" + piece
        )
    reader = Wx14Reader()
    assert (
        b"".join(reader.feed(wrapped[n : n + size]) for n in range(0, len(wrapped), size)) == stream
    )


@pytest.mark.parametrize("false_mark", [b"\xbb\xd2\x00\x09\x77", b"\xbb\xd2\xff\xff\x0b"])
def test_noise_that_looks_like_a_mark_swallows_nothing(false_mark):
    assert Wx14Reader().feed(false_mark + b"\xbb\xd2\x00\x04\x0bQBT") == b"QBT"
