"""What ByteBlaster adds to QBT: inverted bytes, a logon and server lists."""

import re

KEEP_ALIVE_S = 115.0
MOST_SERVERS = 64
_LONGEST_LIST = 8192
_INVERTED = bytes(range(255, -1, -1))
_SERVER_LIST = re.compile(rb"/ServerList/([!-\[\]-~]*)")
_SERVER = re.compile(rb"([A-Za-z0-9.-]{1,253}):(\d{1,5})")

Address = tuple[str, int]


def invert(data: bytes) -> bytes:
    return data.translate(_INVERTED)


def logon(email: str) -> bytes:
    return invert(f"ByteBlast Client|NM-{email}|V2".encode("ascii", "replace"))


def asks_for_compression(received: bytes) -> bool:
    return b"|V2" in invert(received)


class ServerListReader:
    """Collects the bytes between frames, which may come in pieces, and reads lists from them."""

    def __init__(self) -> None:
        self._pending = b""

    def add(self, between: bytes) -> None:
        self._pending = (self._pending + between)[-_LONGEST_LIST:]

    def take(self) -> list[Address]:
        """The newest list. Call this when a frame or a hang-up shows that it is complete."""
        lists, self._pending = _SERVER_LIST.findall(self._pending), b""
        entries = (_SERVER.fullmatch(entry) for entry in lists[-1].split(b"|")) if lists else ()
        servers = [(entry[1].decode(), int(entry[2])) for entry in entries if entry]
        return [server for server in servers if 0 < server[1] < 65536][:MOST_SERVERS]
