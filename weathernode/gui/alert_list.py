"""The list of alerts in force, with countdowns."""

from datetime import datetime

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from weathernode.alerts import wording
from weathernode.alerts.deafness import DEAF
from weathernode.alerts.notices import Alert
from weathernode.gui.desk import Desk

Index = QModelIndex | QPersistentModelIndex


def places_of(alert: Alert, desk: Desk, most: int = 3) -> str:
    fire = alert.in_fire_zones
    names = [desk.station.atlas.name(code, fire) for code in alert.codes[:most]]
    return wording.listing(alert.places or [*names, *alert.codes[most:]], most)


class _Model(QAbstractListModel):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.alerts: list[Alert] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.alerts)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            return None
        alert = self.alerts[index.row()]
        period = wording.period(alert, self._desk.view.time)
        return f"{wording.heading(alert)}, {places_of(alert, self._desk)}, {period}"


class _Rows(QStyledItemDelegate):
    def __init__(self, desk: Desk, model: _Model) -> None:
        super().__init__(model)
        self._desk, self._model = desk, model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, option.fontMetrics.height() * 2 + 16)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        alert, theme, box = self._model.alerts[index.row()], self._desk.theme, option.rect
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(theme.selection))
        painter.setPen(QColor(theme.line))
        painter.setBrush(QColor(alert.colour))
        painter.drawRect(box.left() + 6, box.top() + 6, 7, box.height() - 13)
        painter.drawLine(box.bottomLeft(), box.bottomRight())
        state = "⚠ Not acknowledged" if alert.unacknowledged else alert.level.capitalize()
        top = QRect(box.left() + 22, box.top() + 7, box.width() - 32, option.fontMetrics.height())
        for line, left, right, bold in (
            (top, wording.heading(alert), wording.countdown(alert, self._desk.view.time), True),
            (top.translated(0, top.height() + 2), places_of(alert, self._desk), state, False),
        ):
            font = option.font
            font.setBold(False)
            painter.setFont(font)
            painter.setPen(QColor(theme.bad if alert.unacknowledged and not bold else theme.muted))
            painter.drawText(line, Qt.AlignmentFlag.AlignRight, right)
            room = line.width() - painter.fontMetrics().horizontalAdvance(right) - 10
            font.setBold(bold)
            painter.setFont(font)
            painter.setPen(QColor(theme.text if bold else theme.muted))
            painter.drawText(
                line, 0, painter.fontMetrics().elidedText(left, Qt.TextElideMode.ElideRight, room)
            )
        painter.restore()


class AlertList(QListView):
    chosen = Signal(Alert)

    def __init__(self, desk: Desk) -> None:
        super().__init__(uniformItemSizes=True)
        self.setAccessibleName("Alerts")
        self._desk, self._model = desk, _Model(desk)
        self._shown: tuple[object, ...] = ()
        self._filling = False
        self.setModel(self._model)
        self.setItemDelegate(_Rows(desk, self._model))

    @property
    def alerts(self) -> list[Alert]:
        return self._model.alerts

    @property
    def empty_text(self) -> str:
        if self._desk.view.hearing:
            return "No alerts for your places."
        return "Not receiving.\nThere may be alerts that this desk has not heard of."

    def show_alerts(self, alerts: tuple[Alert, ...], now: datetime, selected: str) -> None:
        """Those in force come first, worst first, then those yet to begin."""
        shown = (alerts, now.timestamp() // 10, selected, self._desk.view.hearing)
        if shown == self._shown:
            return
        listed = sorted(
            (alert for alert in alerts if alert.key != DEAF),
            key=lambda alert: (wording.is_upcoming(alert, now), not alert.mine, alert.worst_first),
        )
        keys, scroll = [alert.key for alert in listed], self.verticalScrollBar().value()
        self._shown, self._filling = shown, True
        if keys != [alert.key for alert in self.alerts]:
            self._model.beginResetModel()
            self._model.alerts = listed
            self._model.endResetModel()
            self.verticalScrollBar().setValue(scroll)
        self._model.alerts = listed
        self.setCurrentIndex(
            self._model.index(keys.index(selected)) if selected in keys else QModelIndex()
        )
        self._filling = False
        self.viewport().update()

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and not self._filling:
            self.chosen.emit(self.alerts[current.row()])

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.alerts:
            with QPainter(self.viewport()) as painter:
                theme = self._desk.theme
                painter.setPen(QColor(theme.muted if self._desk.view.hearing else theme.bad))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect(), flags, self.empty_text)
