"""The health of each feed, of the other desks, and of the station itself."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea

from weathernode.alerts.wording import duration
from weathernode.feeds.health import GRAPH_BARS, FeedStatus
from weathernode.gui.desk import Desk
from weathernode.gui.widgets import Label, column, holder, row
from weathernode.view import StationView

# A mark as well as a colour.
STATES = {
    "receiving": ("●", "good"), "connecting": ("◌", "caution"),
    "retrying": ("▲", "caution"), "lost": ("✖", "bad"),
}  # fmt: skip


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
        counts += [
            f"first with {feed.firsts:,} of {all_firsts:,} hazard products",
            *[age] * bool(feed.cause),
        ]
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
        self.faults, self.sharing = Label(), Label()
        sections = (
            Label("Feeds", scale=1.3),
            self._feeds,
            Label("This desk", scale=1.3),
            self.faults,
        )
        self.setWidget(
            holder(column(*sections, Label("Sharing", scale=1.3), self.sharing, None, margin=14))
        )
        desk.changed.connect(self.follow)

    def showEvent(self, event: QShowEvent) -> None:
        self.follow(self._desk.view)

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
        lines += [f"Relay clients: {view.relay_clients}"] * (view.relay_clients is not None)
        self.sharing.setText(
            "\n".join(lines + [f"Desk {name}: {state}" for name, state in view.desks])
        )
