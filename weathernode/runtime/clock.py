"""The computer's clock, and what the feeds say about it."""

import sys
import threading
import time
from collections import deque
from datetime import UTC, datetime

TOLERANCE_S = 300.0
_EVIDENCE_LIFE_S = 900.0
_AGREEMENT_S = 120.0
# A burst of old files proves nothing. A broadcast's stamps keep pace with the passing time.
_FEWEST_STAMPS = 3
_SHORTEST_SPAN_S = 5.0


class Clock:
    def now(self) -> datetime:
        return datetime.now(UTC)

    def steady_s(self) -> float:
        """Seconds that cannot be set, and that run on while the computer sleeps."""
        if sys.platform == "win32":
            return time.monotonic()
        return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


class Timekeeper:
    """Tells the time that events are judged by.

    That is the computer's, unless it runs ahead of every feed. It is never put forward: a slow
    clock only keeps a warning up too long, while one false stamp from the future would end it.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._lock = threading.Lock()
        # By feed: (steady time of arrival, the sender's time).
        self._stamps: dict[str, deque[tuple[float, float]]] = {}
        self._server_dates: dict[str, tuple[float, float]] = {}
        # How far the computer is ahead of the feeds; zero within the tolerance.
        self.ahead_s = 0.0
        self._certain = False

    def now(self) -> datetime:
        return self._shifted(max(self.ahead_s, 0))

    def certain_now(self) -> datetime:
        """Corrected only by a server's own clock, since late files look just like a fast clock."""
        return self._shifted(self.ahead_s if self._certain else 0)

    def saw_stamp(self, feed: str, stamp: datetime) -> None:
        sample = (self.clock.steady_s(), stamp.timestamp())
        with self._lock:
            samples = self._stamps.setdefault(feed, deque(maxlen=120))
            if not samples or sample[0] - samples[-1][0] >= 1 or sample[1] > samples[-1][1]:
                samples.append(sample)

    def saw_server_date(self, feed: str, date: datetime) -> None:
        with self._lock:
            self._server_dates[feed] = (self.clock.steady_s(), date.timestamp())

    def review(self) -> None:
        steady_s = self.clock.steady_s()
        origin = self.clock.now().timestamp() - steady_s
        with self._lock:
            dates = [
                origin + at - said
                for at, said in self._server_dates.values()
                if steady_s - at < _EVIDENCE_LIFE_S
            ]
            recent = [
                [(at, said) for at, said in samples if steady_s - at < _EVIDENCE_LIFE_S]
                for samples in self._stamps.values()
            ]
        # One recent stamp that fits is enough to clear the computer's clock.
        cleared = [0.0 for s in recent if s and abs(origin + s[-1][0] - s[-1][1]) < TOLERANCE_S]
        streams = [lead for samples in recent if (lead := _lead(samples, origin)) is not None]
        ahead_s = min(dates + cleared or streams, key=abs, default=0.0)
        if abs(ahead_s) < TOLERANCE_S:
            ahead_s = 0.0
        # Small differences between samples are not worth a jump.
        if not ahead_s or abs(ahead_s - self.ahead_s) > 30:
            self.ahead_s = ahead_s
        self._certain = bool(dates)

    def _shifted(self, seconds: float) -> datetime:
        now = self.clock.now()
        return datetime.fromtimestamp(now.timestamp() - seconds, UTC) if seconds else now


def _lead(samples: list[tuple[float, float]], origin: float) -> float | None:
    """The least lead that several stamps, spread over time, agree on."""
    leads = sorted((origin + at - said, at, said) for at, said in samples)
    for index, (least, _, _) in enumerate(leads[:_FEWEST_STAMPS]):
        agreeing = [row for row in leads[index:] if row[0] - least <= _AGREEMENT_S]
        arrivals, stamps = [row[1] for row in agreeing], {row[2] for row in agreeing}
        if len(stamps) >= _FEWEST_STAMPS and max(arrivals) - min(arrivals) >= _SHORTEST_SPAN_S:
            return least
    return None
