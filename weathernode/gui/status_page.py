"""The health of each feed, of the other desks, and of the station itself."""

from datetime import datetime

from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea

from weathernode import limits
from weathernode.alerts.wording import duration
from weathernode.feeds.health import GRAPH_BARS, FeedStatus
from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.widgets import Label, column, holder, row
from weathernode.store.retention import KEPT_DAYS, Holdings
from weathernode.store.settings import ArchiveSettings
from weathernode.view import StationView

# A mark as well as a colour.
STATES = {
    "receiving": ("●", "good"), "connecting": ("◌", "caution"),
    "retrying": ("▲", "caution"), "lost": ("✖", "bad"),
}  # fmt: skip
_MEASURE_EVERY_MS = 30_000
# Pruning leaves an archive at four fifths of its size.
_FULL_SHARE = 0.7


class _Graph(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setAccessibleName("Traffic in the last ten minutes")
        self._desk = desk
        self.bars: tuple[int, ...] = ()
        self.setFixedSize(GRAPH_BARS * 5, 48)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, most = self._desk.theme, max((*self.bars, 1))
        with QPainter(self) as painter:
            for number, size in enumerate(self.bars):
                height = max(self.height() * size / most, 2)
                bar = QRectF(number * 5, self.height() - height, 4, height)
                painter.fillRect(bar, QColor(theme.accent if size else theme.line))


class _FeedCard(QFrame):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setStyleSheet("#card { background: palette(base); border-radius: 6px; }")
        self.name, self.state, self.counts = Label(scale=1.1), Label(), Label(role="muted")
        self.graph = _Graph(desk)
        traffic = column(self.graph, Label("Traffic, last 10 minutes", "muted"))
        row((column(self.name, self.state, self.counts), 1), traffic, on=self, margin=12)

    def show_status(self, feed: FeedStatus, all_firsts: int) -> None:
        mark, role = STATES[feed.state]
        age = "no data yet" if feed.age_s is None else f"newest data {duration(feed.age_s)} old"
        self.name.setText(feed.label)
        self.state.say(f"{mark} {feed.state.capitalize()}: {feed.cause or age}", role)
        counts = [f"{feed.files:,} files", f"{feed.errors:,} errors", f"{feed.losses:,} lost"]
        counts.append(f"first with {feed.firsts:,} of {all_firsts:,} hazard products")
        if feed.cause:
            counts.append(age)
        last = f"\nLast error: {feed.last_error}" if feed.last_error not in ("", feed.cause) else ""
        self.counts.setText(" · ".join(counts) + last)
        self.graph.bars = feed.traffic
        self.graph.update()


class StatusPage(QScrollArea):
    def __init__(self, desk: Desk) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Status")
        self._desk, self._feeds = desk, column()
        self.cards: list[_FeedCard] = []
        self.faults, self.archive, self.sharing = Label(), Label(), Label()
        sections = (
            Label("Feeds", scale=1.3),
            self._feeds,
            Label("This desk", scale=1.3),
            self.faults,
            Label("Archive", scale=1.3),
            self.archive,
            Label("Sharing", scale=1.3),
            self.sharing,
        )
        self.setWidget(holder(column(*sections, None, margin=14)))
        desk.changed.connect(self.follow)
        self._measuring = Job(self, lambda error: self.archive.say(error, "bad"))
        timer = QTimer(self, interval=_MEASURE_EVERY_MS)
        timer.timeout.connect(self._measure_archive)
        timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        self.follow(self._desk.view)
        self._measure_archive()

    def _measure_archive(self) -> None:
        if self.isVisible():
            self._measuring.run(self._desk.station.archive.holdings, self._show_holdings)

    def _show_holdings(self, holdings: Holdings) -> None:
        words = _archive_words(holdings, self._desk.settings.archive, self._desk.view.time)
        self.archive.say(words, "")

    def follow(self, view: StationView) -> None:
        if not self.isVisible():
            return
        while len(self.cards) < len(view.feeds):
            self.cards.append(_FeedCard(self._desk))
            self._feeds.addWidget(self.cards[-1])
        for number, card in enumerate(self.cards):
            card.setVisible(number < len(view.feeds))
        for card, feed in zip(self.cards, view.feeds, strict=False):
            card.show_status(feed, sum(other.firsts for other in view.feeds))
        faults = "\n".join(f"⚠ {fault.message}" for fault in view.faults)
        self.faults.say(faults or "● No faults.", "bad" if faults else "good")
        lines = [f"Messages waiting to be delivered: {view.waiting_messages}"]
        if view.relay_clients is not None:
            lines.append(f"Relay clients: {view.relay_clients}")
        self.sharing.setText(
            "\n".join(lines + [f"Desk {name}: {state}" for name, state in view.desks])
        )


def _archive_words(holdings: Holdings, wanted: ArchiveSettings, now: datetime) -> str:
    if holdings.complete_since is None:
        return "Nothing has been archived yet."
    days, used = (now - holdings.complete_since).days, holdings.used_bytes / limits.MEGABYTE
    lines = [f"Holds {_days(days)} of products, in {used:,.0f} of {wanted.megabytes:,} MB."]
    if days < wanted.days - 1 and used > _FULL_SHARE * wanted.megabytes:
        lines.append(
            f"That is less than the {_days(wanted.days)} that you chose. "
            "To hold more, raise the largest size in Settings."
        )
    kept = f"Products for your places are kept for {KEPT_DAYS} days"
    if holdings.kept_since:
        reach = _days((now - holdings.kept_since).days)
        kept += f": {holdings.kept_count:,} so far, going back {reach}"
    return "\n".join([*lines, f"{kept}."])


def _days(count: int) -> str:
    if count < 1:
        return "less than a day"
    return "1 day" if count == 1 else f"{count:,} days"
