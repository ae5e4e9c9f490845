"""The messages in which goesrecv publishes its figures."""

import pytest

from weathernode.wire.nanomsg import MessageReader

PUBLISHER = b"\x00SP\x00\x00\x20\x00\x00"


@pytest.mark.parametrize("size", [1, 11, 1000])
def test_messages_come_whole_however_the_stream_is_split(size):
    messages = [b'{"ok": 1}', b"", b"x" * 300]
    stream = PUBLISHER + b"".join(len(each).to_bytes(8) + each for each in messages)
    reader, pieces = MessageReader(), (stream[n : n + size] for n in range(0, len(stream), size))
    assert [message for piece in pieces for message in reader.feed(piece)] == messages


@pytest.mark.parametrize(
    "stream, cause",
    [(b"HTTP/1.1 400", "did not greet us"), (PUBLISHER + (65_537).to_bytes(8), "65,536 bytes")],
)
def test_another_kind_of_server_is_refused(stream, cause):
    with pytest.raises(ValueError, match=cause):
        MessageReader().feed(stream)
