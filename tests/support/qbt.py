"""Reads a QBT stream as a feed does."""

from weathernode.wire.assembly import Assembler
from weathernode.wire.frames import Frame, FrameReader

BLOCK = b"x" * 1024


def read(stream, size):
    """In pieces of this many bytes."""
    reader = FrameReader()
    return [item for n in range(0, len(stream), size) for item in reader.feed(stream[n : n + size])]


def assemble(items):
    assembler = Assembler()
    files = [file for item in items if isinstance(item, Frame) for file in assembler.add(item)]
    return [file.data for file in files + assembler.finish()]
