"""Zips, and their limits."""

import io
import zipfile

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
        (lambda: bytes(limits.FILE_BYTES + 1), "A.ZIP is larger than the limit of 32 MB"),
        (lambda: zipped({"a": "x"}) + b"PK\x01\x02" * 100_000, "limit of 50,000 files"),
        (lambda: zipped({"cut": "x" * 500})[:60], "damaged or unfinished"),
    ],
)
def test_bad_zips_are_refused_with_their_cause(make, cause):
    contents = unpack(File("A.ZIP", make()))
    assert not contents.files
    assert cause in contents.problems[0]


def test_a_member_that_cannot_be_read_costs_no_other():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("SPOILT.TXT", "as it was sent")
        archive.writestr("BZIP.TXT", "words", zipfile.ZIP_BZIP2)
        archive.writestr("GOOD.TXT", "whole")
    contents = unpack(File("A.ZIP", buffer.getvalue().replace(b"was sent", b"was s#nt")))
    assert contents.files == (File("GOOD.TXT", b"whole"),)
    spoilt, bzip = contents.problems
    assert spoilt.startswith("SPOILT.TXT is damaged inside its zip")
    assert bzip == "BZIP.TXT is zipped with a method other than deflate"
