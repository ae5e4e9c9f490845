"""Zips, and their limits."""

import pytest
from hypothesis import strategies as st

from tests.support.products import frames, zipped
from weathernode import limits
from weathernode.wire.capture import read_capture
from weathernode.wire.files import File, unpack

contents = st.binary(min_size=1, max_size=40).map(lambda data: data * 90 + b"!")


def test_a_padded_zip_is_opened_whatever_its_name():
    (file,) = read_capture(frames(zipped({"../dir/IN.TXT": "inside"}), inverted=True))
    assert [(member.name, member.data) for member in unpack(file).files] == [("IN.TXT", b"inside")]


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: zipped({"1": zipped({"2": zipped({"3": zipped({"4": "x"})})})}), "3 nested zips"),
        (lambda: zipped({"big": bytes(limits.FILE_BYTES + 1)}), "32 MB"),
        (lambda: zipped(dict.fromkeys("abc", bytes(30 * limits.MEGABYTE))), "64 MB"),
        (lambda: zipped({"cut": "x" * 500})[:60], "damaged or unfinished"),
    ],
)
def test_bad_zips_are_refused_with_their_cause(make, cause):
    contents = unpack(File("A.ZIP", make()))
    assert not contents.files
    assert cause in contents.problems[0]
