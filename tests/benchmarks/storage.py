"""Searching, migrating and pruning a large archive."""

import contextlib
import os
import sqlite3
import time
from dataclasses import replace

from tests.benchmarks import traffic
from tests.benchmarks.report import report
from tests.support.products import T0, decode, minutes
from tests.support.rig import FakeClock, Rig
from weathernode.runtime.faults import Faults
from weathernode.store.archive import Archive, Query


def search(options):
    rig = Rig(options.scratch, clock=FakeClock())
    archive, slowest = rig.station.archive, 0
    originals = [decode(traffic.product(number, T0, lines=8)) for number in range(5000)]
    for number in range(200_000):
        archive.add(
            replace(originals[number % 5000], fingerprint=str(number)), T0 + minutes(number // 100)
        )
        if archive.database.crowded:
            archive.database.flush(60)
    assert archive.database.flush(600) and not archive.database.lost_writes
    places = tuple(code for code, _, _ in traffic.regions("zone")[:40])
    for query in (
        *(
            Query(words)
            for words in (
                "",
                "basement",
                "rain7 snow9",
                '"go to a basement"',
                '"basement go"',
                "storms forecast zone",
                "absent",
            )
        ),
        Query("weather", places=places),
        Query(hazards_only=True, since=T0 + minutes(900)),
        Query(categories=("HWO",), places=places),
    ):
        start = time.perf_counter()
        archive.search(query)
        slowest = max(slowest, time.perf_counter() - start)
    report("Slowest of ten searches in 200,000 products", slowest * 1000, "ms", at_most=100)
    rig.station.stop()


def full_archive(options):
    """The default 2,000 MB, nearly full, as an earlier version left it."""
    rig = Rig(options.scratch, clock=FakeClock())
    archive, count = rig.station.archive, 0
    texts = [decode(traffic.product(number, T0, lines=8)) for number in range(5000)]
    picture = decode(b"GIF89a" + os.urandom(100_000) + b";")
    while rig.home.archive.stat().st_size < 0.88 * archive.most_bytes:
        for number in range(count, count + 1000):
            product = picture if number % 25 == 0 else texts[number % 5000]
            archive.add(replace(product, fingerprint=str(number)), T0 + minutes(number // 35))
        count += 1000
        assert archive.database.flush(600)
    rig.station.stop()
    with contextlib.closing(sqlite3.connect(rig.home.archive)) as connection:
        connection.executescript(
            "DROP TRIGGER forget_kept; DROP TABLE kept; PRAGMA user_version = 1"
        )
    start = time.perf_counter()
    Archive(rig.home.archive, Faults()).database.prepare()
    report(f"Migrating an archive of {count:,} products", _since(start) * 1000, "ms", at_most=200)
    rig = Rig(options.scratch, clock=FakeClock())
    archive = rig.station.archive
    archive.keep(str(number) for number in range(1, count, 100))
    assert archive.database.flush(600)
    kept, start = archive.holdings().kept_count, time.perf_counter()
    archive.most_bytes = int(archive.most_bytes * 0.97)
    archive.keep_within_size()
    assert archive.database.flush(600)
    report("Pruning it by size, on the writer's thread", _since(start), "s")
    start, holdings = time.perf_counter(), archive.holdings()
    report("Finding how many days it holds", _since(start) * 1000, "ms")
    report(f"Of {kept:,} products for the user, pruned", kept - holdings.kept_count, at_most=0)
    assert holdings.complete_since > T0
    rig.station.stop()


def _since(start):
    return time.perf_counter() - start
