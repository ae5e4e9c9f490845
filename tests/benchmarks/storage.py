"""Searching a large archive."""

import time
from dataclasses import replace

from tests.benchmarks import traffic
from tests.benchmarks.report import report
from tests.support.products import T0, decode, minutes
from tests.support.rig import FakeClock, Rig
from weathernode.store.archive import Query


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
