"""One station to a home folder, and a way for a second launch to speak to it."""

import contextlib
import hmac
import os
import secrets
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from weathernode.runtime.workers import Shift

_LOCK, _ADDRESS = "station.lock", "station.address"


class AlreadyRunning(Exception):
    pass


class Instance:
    """The operating system frees the lock when the process ends, however it ends."""

    def __init__(self, folder: Path) -> None:
        """Raises OSError if the folder cannot be written."""
        self._address_file = folder / _ADDRESS
        self._lock = (folder / _LOCK).open("a+b")
        try:
            _lock_exclusively(self._lock.fileno())
        except (BlockingIOError, PermissionError):
            self._lock.close()
            raise AlreadyRunning from None
        self.ended_badly = self._address_file.exists()
        self._token = secrets.token_hex(16)
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.settimeout(5)
        # A full disk costs only the second launch's message.
        with contextlib.suppress(OSError):
            descriptor = os.open(self._address_file, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
            with os.fdopen(descriptor, "w") as file:
                file.write(f"{self._server.getsockname()[1]} {self._token}")

    def serve(self, shift: Shift, answer: Callable[[str], str]) -> None:
        while shift.active():
            with contextlib.suppress(OSError), self._server.accept()[0] as caller:
                caller.settimeout(2)
                token, _, request = caller.recv(256).partition(b" ")
                if hmac.compare_digest(token, self._token.encode()):
                    caller.sendall(answer(request.decode(errors="replace")).encode())

    def wake(self) -> None:
        with contextlib.suppress(OSError):
            socket.create_connection(self._server.getsockname(), 1).close()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._address_file.unlink()
        self._server.close()
        self._lock.close()


def ask_running_station(folder: Path, request: str) -> str | None:
    """Its answer, or None if no station is running there."""
    try:
        port, token = (folder / _ADDRESS).read_text().split()
        with socket.create_connection(("127.0.0.1", int(port)), 3) as station:
            station.sendall(f"{token} {request}".encode())
            with station.makefile("rb") as answer:
                return answer.read(1_000_000).decode() or None
    except (OSError, ValueError):
        return None


def _lock_exclusively(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
