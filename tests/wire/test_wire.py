import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.products import T0, frames, minutes, zipped
from weathernode import limits
from weathernode.wire.assembly import Assembler, LostFile
from weathernode.wire.byteblaster import ServerListReader, invert, logon
from weathernode.wire.capture import read_capture
from weathernode.wire.files import File, unpack
from weathernode.wire.frames import BadFrame, Frame, FrameReader, write_frames
from weathernode.wire.wx14 import Wx14Reader

BLOCK = b"x" * 1024
contents = st.binary(min_size=1, max_size=40).map(lambda data: data * 90 + b"!")


def read(stream, size):
    reader = FrameReader()
    return [item for n in range(0, len(stream), size) for item in reader.feed(stream[n : n + size])]


def blocks(data, stamp=T0):
    return read(frames(data, "A.TXT", stamp), 5000)


def assemble(items):
    assembler = Assembler()
    files = [file for item in items if isinstance(item, Frame) for file in assembler.add(item)]
    return [file.data for file in files + assembler.finish()]


@pytest.mark.parametrize("size", [1, 4096])
@pytest.mark.parametrize(
    "header, stamp",
    [
        ("/PFA.TXT/PN 1 /PT 1 /CS 122880/FD6/3/2013 6:56:45 PM", "2013-06-03 18:56:45"),
        (
            "/PFA.TXT       /PN1     /PT1     /CS122880 /FD03/03/2026 12:07:36 AM",
            "2026-03-03 00:07:36",
        ),
        ("/PFA.TXT/PN 1 /PT 1 /CS 57344 /FD2/10/95 12:24:26 PM", "1995-02-10 12:24:26"),
        ("/PFA.TXT/PN 1 /PT 1 /CS 122880/FD6/3/2013 6:56:45 PM /DL1024", "2013-06-03 18:56:45"),
        ("/PFA.TXT/PN 1 /PT 1 /CS 122880/FD99/99/2013 6:56:45 PM", "None"),
    ],
)
def test_header_forms(header, stamp, size):
    (frame,) = read(header.ljust(78).encode() + b"\r\n" + BLOCK, size)
    assert (frame.name, frame.block, str(frame.stamp)[:19]) == ("A.TXT", BLOCK, stamp)


def test_a_plain_frame_has_the_published_layout():
    (frame,) = write_frames("A.TXT", b"hi", T0)
    offsets = [frame.index(tag) - 6 for tag in (b"/PF", b"/PN", b"/PT", b"/CS", b"/FD", b"\r\n")]
    assert (len(frame), offsets) == (1116, [0, 15, 24, 33, 43, 78])


@given(
    st.lists(st.tuples(contents, st.binary(max_size=60), st.booleans()), max_size=4),
    st.integers(1, 3000),
)
def test_files_survive_any_noise_between_them_and_any_split(files, size):
    stream = b"".join(
        noise + frames(data, stamp=T0, compress=small) for data, noise, small in files
    )
    assert assemble(read(stream, size)) == [data for data, _, _ in files]


@given(st.integers(90, 1100))
def test_a_cut_frame_does_not_cost_the_next(cut):
    items = read(frames(BLOCK)[:cut] + frames(b"next"), 500)
    assert isinstance(items[0], BadFrame)
    assert assemble(items) == [b"next"]


@given(st.lists(st.sampled_from([0, 1, 2]), min_size=2, max_size=6))
def test_two_damaged_broadcasts_make_one_whole_file(lost_from):
    data = b"".join(bytes([65 + n]) * 1024 for n in range(len(lost_from)))
    sent = [
        b
        for copy in (1, 2)
        for b, lost in zip(blocks(data), lost_from, strict=True)
        if lost != copy
    ]
    assert set(assemble(sent)) == {data}


def test_an_interrupted_file_resumes():
    long = blocks(BLOCK * 3)
    assert assemble([long[0], *blocks(b"urgent"), *long[1:]]) == [b"urgent", BLOCK * 3]


def test_files_sharing_name_and_stamp_are_never_mixed():
    first, second = blocks(b"a" * 2048), blocks(b"b" * 2048)
    assert assemble([first[0], *second]) == assemble([first[1], *second]) == [b"b" * 2048]


def test_a_second_broadcast_with_a_new_stamp_mends_the_first():
    data = b"a" * 1024 + b"b" * 1024 + b"c"
    assert assemble(blocks(data)[:2] + blocks(data, T0 + minutes(1))[1:]) == [data]


def test_the_start_of_a_broken_file_is_salvaged_and_then_counted_lost():
    assembler = Assembler()
    assembler.add(blocks(BLOCK * 2)[0], 0)
    assert assembler.tick(10) == []
    assert assembler.tick(21) == [File("A.TXT", BLOCK, T0, partial=True)]
    assert assembler.tick(2000) == [LostFile("A.TXT never arrived whole (1 of 2 blocks)")]


def test_assembly_is_bounded():
    assembler = Assembler()
    lost = [r for n in range(1005) for r in assembler.add(Frame(f"F{n}.TXT", 1, 2, T0, BLOCK))]
    assert len(lost) == 5
    assert "32 MB" in assembler.add(Frame("BIG.TXT", 1, 999_999, T0, BLOCK))[0].cause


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


@pytest.mark.parametrize("ending", [rb"|\ServerList\/SatServers/sat:1+\SatServers\ ", b""])
def test_server_lists(ending):
    reader = ServerListReader()
    for byte in b"/ServerList/a.example:2211|bad|b.example:99999|c.example:1000" + ending:
        reader.add(bytes([byte]))
    assert reader.take() == [("a.example", 2211), ("c.example", 1000)]


def test_logon():
    assert invert(logon("a@example.org")) == b"ByteBlast Client|NM-a@example.org|V2"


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
