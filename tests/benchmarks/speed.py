"""Decoding and framing, beside their peers."""

import contextlib
import logging
import sys
import time
import zlib

from tests.benchmarks import traffic
from tests.benchmarks.report import report
from tests.support.peers import byte_blaster, peer_folder
from tests.support.products import T0, frames
from weathernode.products.decode import decode_file
from weathernode.wire.byteblaster import invert
from weathernode.wire.files import File
from weathernode.wire.frames import FrameReader


def best_seconds(work, runs):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def decoding(options):
    files = [File("A.TXT", data) for data in traffic.texts(options, 400, T0)]
    ours = len(files) / best_seconds(lambda: [decode_file(file) for file in files], 5)
    sys.path.append(str(peer_folder("pyiem")))
    from pyiem.nws.products import parser

    def peer():
        for file in files:
            # It refuses some. Empty providers keep it from looking for a database.
            with contextlib.suppress(Exception):
                parser(file.data.decode("latin-1"), T0, ugc_provider={}, nwsli_provider={})

    logging.disable()
    theirs = len(files) / best_seconds(peer, 2)
    report("Decoding: WeatherNode", ours, "/s")
    report("Decoding: pyIEM", theirs, "/s")
    report("Decoding: times pyIEM", ours / theirs, at_least=20)


def framing(options):
    made = (frames(traffic.product(n, T0), compress=n % 10 == 0, inverted=True) for n in range(150))
    stream = options.capture.read_bytes() if options.capture else b"".join(made)
    chunks = [stream[n : n + 16384] for n in range(0, len(stream), 16384)]
    sys.path.append(str(byte_blaster(options.scratch)))
    from byteblaster.protocol.decoder import ProtocolDecoder

    def own():
        reader = FrameReader()
        return [reader.feed(invert(chunk)) for chunk in chunks]

    def peer():
        decoder = ProtocolDecoder(lambda frame: None)
        for chunk in chunks:
            try:
                decoder.feed(chunk)
            except zlib.error:
                decoder.reset()  # It trips on compressed frames, and would stay stuck.

    logging.disable()
    ours, theirs = (len(stream) / 1e6 / best_seconds(work, 10) for work in (own, peer))
    report("Framing: WeatherNode", ours, "MB/s")
    report("Framing: byte-blaster", theirs, "MB/s")
    report("Framing: times byte-blaster", ours / theirs, at_least=10)
