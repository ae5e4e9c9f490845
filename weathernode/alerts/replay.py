"""Runs stored products past a tracker on a clock of their own."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from weathernode.alerts.notices import Notice
from weathernode.alerts.tracker import Tracker
from weathernode.products.decode import decode_file
from weathernode.products.model import Product
from weathernode.wire.files import File


def replay(tracker: Tracker, products: Iterable[Product]) -> Iterator[Notice]:
    """The clock moves to each issue time, never backwards, then on until all is over."""
    now: datetime | None = None
    for batch in _sent_together(products):
        if batch[0].issued is None and batch[0].kind == "text" and now:
            batch = decode_file(File(batch[0].name, batch[0].data), now)[:1]
        times = [time for time in (now, batch[0].issued) if time]
        if not times:
            continue
        now = max(times)
        yield from _run_until(tracker, now)
        for product in batch:
            tracker.apply(product, now)
        yield from tracker.settle(now)
        tracker.take_unsaved()
    yield from _run_until(tracker, None)


def _sent_together(products: Iterable[Product]) -> Iterator[list[Product]]:
    """One product at a time, but with the web service's segments of one product put back as one."""
    batch: list[Product] = []
    for product in products:
        if batch and not _are_segments_of_one(batch[0], product):
            yield batch
            batch = []
        batch.append(product)
    if batch:
        yield batch


def _are_segments_of_one(first: Product, second: Product) -> bool:
    if not (first.extent == second.extent == "segment" and first.issued):
        return False
    return (first.sha256, first.awips_id, first.issued) == (
        second.sha256,
        second.awips_id,
        second.issued,
    )


def _run_until(tracker: Tracker, stop: datetime | None) -> Iterator[Notice]:
    while (deadline := tracker.next_deadline) and (stop is None or deadline < stop):
        yield from tracker.settle(deadline)
