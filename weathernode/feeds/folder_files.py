"""One file in a dish's folder: whether it has changed, and whether it looks finished."""

import os
import stat
from pathlib import Path
from typing import NamedTuple

from weathernode.products._cap_xml import ends_like_cap, is_cap
from weathernode.products.images import is_image, is_whole_image
from weathernode.products.text import read_text
from weathernode.wire.files import is_zip

_IGNORED = (".json", ".tmp", ".part")


class Version(NamedTuple):
    size: int
    changed_ns: int


def is_ignored(name: str) -> bool:
    return name.startswith(".") or name.lower().endswith(_IGNORED)


def version_of(entry: "os.DirEntry[str] | Path") -> Version | None:
    """None unless it is a plain file that we would read."""
    if is_ignored(entry.name):
        return None
    try:
        status = entry.stat()
    except OSError:
        return None
    return Version(status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


def looks_finished(data: bytes) -> bool:
    if is_zip(data):
        return b"PK\x05\x06" in data[-66_000:-18]
    if is_image(data):
        return is_whole_image(data)
    text = read_text(data).rstrip()
    if is_cap(text) and ends_like_cap(text):
        return True
    # Products end in $$ and perhaps a signature; observations in =; wire copies in ETX or NNNN.
    signature = text.rpartition("\n$$")[2]
    return text.endswith(("=", "\x03", "NNNN")) or (
        "\n$$" in text
        and len(signature) < 200
        and not any(mark in signature for mark in ("-\n", "/O."))
    )
