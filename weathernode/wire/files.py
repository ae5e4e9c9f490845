"""A received file, and the opening of zips."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from datetime import datetime

from weathernode import limits

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@dataclass(frozen=True, slots=True)
class File:
    name: str
    data: bytes
    # When the sender says it made the file.
    stamp: datetime | None = None
    # Only the beginning arrived.
    partial: bool = False
    # Read from a file that another program may still be writing.
    may_grow: bool = False


@dataclass(frozen=True, slots=True)
class Unpacked:
    files: tuple[File, ...]
    problems: tuple[str, ...]


def is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP_SIGNATURES)


def is_wav(data: bytes) -> bool:
    return data.startswith(b"RIFF") and data[8:12] == b"WAVE"


def without_padding(data: bytes) -> bytes:
    """Drop the NULs that fill the last block. A zip keeps them: its end record ends in NULs."""
    return data if is_zip(data) else data.rstrip(b"\0")


def unpack(file: File) -> Unpacked:
    """The file itself, or whatever can be saved from inside it if it is a zip."""
    if len(file.data) > limits.FILE_BYTES:
        return Unpacked((), (too_large(file.name),))
    if not is_zip(file.data):
        return Unpacked((file,), ())
    opener = _Opener()
    try:
        opener.open(file, depth=1)
    except limits.LimitError as error:
        opener.problems.append(f"{file.name} {error}")
    return Unpacked(tuple(opener.files), tuple(opener.problems))


def too_large(name: str) -> str:
    return f"{name} is larger than the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB"


class _Opener:
    """Spends one allowance of bytes and members on a zip and all the zips inside it."""

    def __init__(self) -> None:
        self.files: list[File] = []
        self.problems: list[str] = []
        self._bytes_left = limits.UNPACKED_BYTES
        self._members_left = limits.ZIP_MEMBERS

    def open(self, file: File, depth: int) -> None:
        if depth > limits.ZIP_DEPTH:
            self.problems.append(f"{file.name} is past the limit of {limits.ZIP_DEPTH} nested zips")
            return
        # Counted first, because reading a huge directory is itself slow.
        if file.data.count(b"PK\x01\x02") > 2 * limits.ZIP_MEMBERS:
            self._spend(0, 2 * limits.ZIP_MEMBERS)
        try:
            archive = zipfile.ZipFile(io.BytesIO(file.data))
        except _ZIP_ERRORS as error:
            self.problems.append(f"{file.name} is a damaged or unfinished zip ({error})")
            return
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        self._spend(sum(member.file_size for member in members), len(members))
        for member in members:
            name = member.filename.replace("\\", "/").rpartition("/")[2]
            if (data := self._read(archive, member, name)) is None:
                continue
            if is_zip(data):
                self.open(File(name, data, file.stamp), depth + 1)
            else:
                self.files.append(File(name, data, file.stamp))

    def _read(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> bytes | None:
        if member.file_size > limits.FILE_BYTES:
            self.problems.append(too_large(name))
        elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # zipfile cannot bound what the other methods expand to.
            self.problems.append(f"{name} is zipped with a method other than deflate")
        else:
            try:
                with archive.open(member) as stream:
                    return stream.read(member.file_size + 1)
            except _ZIP_ERRORS as error:
                self.problems.append(f"{name} is damaged inside its zip ({error})")
        return None

    def _spend(self, size: int, members: int) -> None:
        self._bytes_left -= size
        self._members_left -= members
        if self._bytes_left < 0:
            megabytes = limits.UNPACKED_BYTES // limits.MEGABYTE
            raise limits.LimitError(f"unpacks to more than the limit of {megabytes} MB")
        if self._members_left < 0:
            raise limits.LimitError(f"holds more than the limit of {limits.ZIP_MEMBERS:,} files")
