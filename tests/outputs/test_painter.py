"""Which of the messages' maps are drawn again."""

from itertools import count

from weathernode.outputs import painter, picture
from weathernode.outputs.message import MapPicture

STORY = MapPicture("#FF0000", (), ("IAC169",), False, ())


def test_a_map_is_shared_for_a_minute_and_then_drawn_with_newer_radar(monkeypatch):
    drawings = count(1)
    monkeypatch.setattr(picture, "draw_picture", lambda *_: bytes([next(drawings)]))
    maps = painter.Painter(60)
    assert [maps.png(STORY), maps.png(STORY)] == [b"\1", b"\1"]
    monkeypatch.setattr(painter, "_KEPT_FOR_S", -60)
    assert maps.png(STORY) == b"\2"
