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
    for product in products:
        if product.issued is None and product.kind == "text" and now:
            (product, *_) = decode_file(File(product.name, product.data), now)
        times = [time for time in (now, product.issued) if time]
        if not times:
            continue
        now = max(times)
        yield from _run_until(tracker, now)
        tracker.apply(product, now)
        yield from tracker.settle(now)
        tracker.take_unsaved()
    yield from _run_until(tracker, None)


def _run_until(tracker: Tracker, stop: datetime | None) -> Iterator[Notice]:
    while (deadline := tracker.next_deadline) and (stop is None or deadline < stop):
        yield from tracker.settle(deadline)
