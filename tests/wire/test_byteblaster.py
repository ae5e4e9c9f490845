"""What ByteBlaster adds to the frames."""

import pytest

from weathernode.wire.byteblaster import ServerListReader, asks_for_compression, invert, logon


@pytest.mark.parametrize("ending", [rb"|\ServerList\/SatServers/sat:1+\SatServers\ ", b""])
def test_server_lists(ending):
    reader = ServerListReader()
    for byte in b"/ServerList/a.example:2211|bad|b.example:99999|c.example:1000" + ending:
        reader.add(bytes([byte]))
    assert reader.take() == [("a.example", 2211), ("c.example", 1000)]


def test_logon():
    assert invert(logon("a@example.org")) == b"ByteBlast Client|NM-a@example.org|V2"


def test_noise_between_frames_is_no_server_list():
    reader = ServerListReader()
    reader.add(b"a.example:2211")
    assert reader.take() == []


def test_only_a_version_2_logon_asks_for_compression():
    assert asks_for_compression(logon("a@example.org"))
    assert not asks_for_compression(invert(b"ByteBlast Client|NM-a@example.org|V1"))
