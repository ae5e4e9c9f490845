"""The main page: the map, the alerts, and the chosen alert's text and history."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTabBar, QTabWidget

from weathernode.alerts import wording
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.alerts.severity import title
from weathernode.gui.alert_list import AlertList, places_of
from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.map.alert_map import AlertMap
from weathernode.gui.widgets import Label, Table, column, configured, holder, product_text
from weathernode.view import StationView

_ACTIONS = {
    "NEW": "Issued",
    "CON": "Continued",
    "EXT": "Time changed",
    "EXA": "Area added",
    "EXB": "Area added",
    "UPG": "Upgraded",
    "CAN": "Cancelled",
    "EXP": "Expiring",
    "COR": "Corrected",
}


class AlertsPage(QSplitter):
    def __init__(self, desk: Desk) -> None:
        super().__init__(childrenCollapsible=False)
        self._desk = desk
        self.selected: Alert | None = None
        self.map, self.list = AlertMap(desk), AlertList(desk)
        self.scope = configured(
            QTabBar(expanding=False, drawBase=False), accessibleName="Which alerts"
        )
        for name in ("My places", "Everywhere"):
            self.scope.addTab(name)
        self.text, self.why = product_text("Product text"), Label(role="muted")
        self.text.setPlaceholderText("Choose an alert to read it.")
        self.history = Table("History", "Time", "Step", "Product", "Places")
        details = configured(QTabWidget(), accessibleName="Alert details")
        details.addTab(holder(column(self.why, self.text)), "Text")
        self.whole, self._loading = product_text("Whole product"), Job(self)
        self.whole.setPlaceholderText("Choose a step to read its whole product.")
        details.addTab(holder(column(self.history, self.whole)), "History")
        self.history.itemSelectionChanged.connect(self._open_step)
        side = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        side.addWidget(holder(column(self.scope, self.list)))
        side.addWidget(details)
        side.setSizes([400, 600])
        self.addWidget(self.map)
        self.addWidget(holder(column(side, margin=6)))
        self.setStretchFactor(0, 1)
        self.setSizes([800, self.text.fontMetrics().horizontalAdvance("M" * 69) + 50])
        self.scope.currentChanged.connect(lambda: self.follow(desk.view))
        self.list.chosen.connect(lambda alert: self.select(alert, zoom=True))
        self.map.picked.connect(self.select)
        desk.changed.connect(self.follow)

    def select(self, alert: Alert, zoom: bool = False) -> None:
        if alert.key == DEAF:
            return
        self._describe(alert)
        if not alert.mine:
            self.scope.setCurrentIndex(1)
        if zoom:
            self.map.show_alert(alert)
        self.follow(self._desk.view)

    def follow(self, view: StationView) -> None:
        mine = tuple(alert for alert in view.mine if alert.key != DEAF)
        self.scope.setTabText(0, f"My places ({len(mine)})")
        self.scope.setTabText(1, f"Everywhere ({len(view.alerts)})")
        key = self.selected.key if self.selected else ""
        current = next((a for a in view.alerts if a.key == key), None) or next(iter(mine), None)
        if current is not self.selected:
            self._describe(current)
        shown = view.alerts if self.scope.currentIndex() else mine
        self.list.show_alerts(shown, view.time, current.key if current else "")

    def _describe(self, alert: Alert | None) -> None:
        before, self.selected, now = self.selected, alert, self._desk.view.time
        self.map.select(alert.key if alert else "")
        self.history.fill(
            (
                wording.clock_time(step.issued, now),
                f"{_ACTIONS[step.action]}: {title(alert.hazard, step.severity.damage)}",
                step.awips_id,
                str(step.places),
            )
            for alert in filter(None, [alert])
            for step in reversed(alert.history)
        )
        self.why.setText(self._reason(alert) if alert else "")
        if alert is None:
            self.text.clear()
        elif before is None or before.statement is not alert.statement:
            self.text.setPlainText(alert.statement.text.strip())

    def _open_step(self) -> None:
        self.whole.clear()
        if self.selected and 0 <= self.history.current_row < len(self.selected.history):
            step = self.selected.history[-1 - self.history.current_row]
            self._loading.run(
                lambda: self._desk.station.archive.product(step.product),
                lambda found: self.whole.setPlainText(
                    found.text if found else "It is not archived."
                ),
            )

    def _reason(self, alert: Alert) -> str:
        now, alarm = self._desk.view.time, alert.alarm
        lines = [f"{places_of(alert, self._desk, 5)} — {wording.period(alert, now)}"]
        if alarm:
            answered = f" Acknowledged at {alarm.acknowledged_by}." if alarm.acknowledged_by else ""
            lines.append(
                f"Raised by “{alarm.response.rule}” for {alarm.place or 'any place'}.{answered}"
            )
        return "\n".join(filter(None, [*lines, wording.arrivals(alert, now)]))
