"""The forecast as a card for each period, under the latest observation. For desk and kiosk."""

import math
import re
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from weathernode.alerts import wording
from weathernode.gui._look import paint_card, paint_symbol, write
from weathernode.gui.desk import Desk
from weathernode.products.body import sentences_of
from weathernode.products.forecast import Period
from weathernode.store.conditions import Conditions, Nearby

# The first that the words mention is drawn.
_SKIES = {
    "storm": r"thunder|tstm|\bstorms?\b",
    "winter": r"snow|sleet|flurries|freezing|blizzard",
    "rain": r"rain|shower|drizzle",
    "part": r"partly|mostly (?:sunny|clear)|clearing",
    "cloud": r"cloud|overcast|fog",
    "clear": r"sunny|clear|fair",
}
_SUN, _CLOUD, _RAIN = "#F2B01E", "#9AA6B8", "#3F8CE8"
_DOT = "  ·  "
_WRAP = Qt.TextFlag.TextWordWrap
# In heights of a line of text.
_CARD_WIDTH, _CARD_HEIGHT, _HEAD_HEIGHT = 13.5, 11.5, 5.0


def observed_words(nearby: Nearby, now: datetime) -> tuple[str, str, str]:
    """The weather, its details, and where and when it was seen."""
    seen = nearby.observation
    temperature = f"{seen.fahrenheit}°F" if seen.fahrenheit is not None else ""
    details = [f"Wind {seen.wind}" if seen.wind else ""]
    if seen.dew_point is not None:
        details.append(f"Dew point {seen.dew_point}°F")
    if seen.visibility_miles is not None:
        details.append(f"Visibility {seen.visibility_miles:g} mi")
    return (
        "  ".join(filter(None, (temperature, seen.weather))),
        _DOT.join(filter(None, details)),
        f"{wording.clock_time(seen.time, now)} at {nearby.airport}, {nearby.miles:.0f} mi away",
    )


def issued_words(conditions: Conditions, now: datetime) -> str:
    if not (conditions.forecast and conditions.forecast.issued):
        return ""
    words = f"Forecast issued {wording.clock_time(conditions.forecast.issued, now)}"
    return f"{words}: out of date" if conditions.is_stale(now) else words


class ForecastCards(QWidget):
    def __init__(self, desk: Desk, on_wall: bool = False) -> None:
        """On a wall the type is large, and only the periods that fit are shown."""
        super().__init__(accessibleName="Forecast by period")
        self._desk = desk
        self._on_wall = on_wall
        self.conditions = Conditions("")
        self.missing = ""
        policy = self.sizePolicy()
        policy.setHeightForWidth(not on_wall)
        self.setSizePolicy(policy)

    def show_conditions(self, conditions: Conditions) -> None:
        self.conditions = conditions
        nearby = conditions.nearby
        lines = list(observed_words(nearby, self._desk.view.time)) if nearby else []
        lines += [f"{period.name}: {period.words}" for period in conditions.periods]
        self.setAccessibleDescription(" ".join([conditions.place, *lines]))
        self.updateGeometry()
        self.update()

    def heightForWidth(self, width: int) -> int:
        line = self.fontMetrics().height()
        columns = self._columns(width, line)
        rows = math.ceil(len(self.conditions.periods) / columns)
        return math.ceil(_HEAD_HEIGHT * line + rows * self._card_height(width / columns, line))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, periods = self._desk.theme, self.conditions.periods
        with QPainter(self) as painter:
            area = QRectF(self.rect())
            if self._on_wall:
                unit = min(self.window().width(), self.window().height()) / 100
                font = self.font()
                font.setPixelSize(
                    max(round((3.7 if area.width() > area.height() else 3.1) * unit), 8)
                )
                painter.setFont(font)
                area.adjust(2 * unit, unit, -2 * unit, -unit)
            line = painter.fontMetrics().height()
            narrow = area.width() < 34 * line
            head = QRectF(area)
            head.setHeight((_HEAD_HEIGHT + (3 if narrow and self._on_wall else 0)) * line)
            self._paint_head(painter, head, stacked=narrow and self._on_wall)
            area.setTop(head.bottom())
            if not periods:
                painter.setPen(QColor(theme.muted))
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | _WRAP, self.missing)
                return
            columns = self._columns(area.width(), line)
            if self._on_wall:
                periods = periods[: columns * max(int(area.height() / (_CARD_HEIGHT * line)), 1)]
                columns = min(columns, len(periods))
                height = area.height() / math.ceil(len(periods) / columns)
            else:
                height = self._card_height(area.width() / columns, line)
            width, gap = area.width() / columns, line / 4
            for number, period in enumerate(periods):
                down, across = divmod(number, columns)
                box = QRectF(
                    area.left() + across * width, area.top() + down * height, width, height
                )
                self._paint_period(painter, box.adjusted(gap, gap, -gap, -gap), period)

    def _columns(self, width: float, line: int) -> int:
        return max(int(width / ((_CARD_WIDTH - (1 if self._on_wall else 0)) * line)), 1)

    def _card_height(self, width: float, line: int) -> float:
        """On the desk, enough for the longest words."""
        room, metrics = int(width - 2 * line), self.fontMetrics()
        heights = [
            metrics.boundingRect(0, 0, room, 9999, _WRAP, period.words).height()
            for period in self.conditions.periods
        ]
        return max(heights, default=0) + 7 * line

    def _paint_head(self, painter: QPainter, box: QRectF, stacked: bool) -> None:
        theme, now, conditions = self._desk.theme, self._desk.view.time, self.conditions
        line = painter.fontMetrics().height()
        box = box.adjusted(line / 4, line / 4, -line / 4, -line / 4)
        paint_card(painter, box, theme.panel, line / 3)
        left = box.adjusted(0.75 * line, 0.3 * line, -0.75 * line, 0)
        right = QRectF(left)
        if stacked:
            right.setTop(left.top() + 3 * line)
        else:
            left.setWidth(0.4 * left.width())
            right.setLeft(left.right() + line)
        weather, details, source = "", "", "No recent report from an airport nearby"
        if conditions.nearby:
            weather, details, source = observed_words(conditions.nearby, now)
        while _DOT in details and painter.fontMetrics().horizontalAdvance(details) > right.width():
            details = details.rpartition(_DOT)[0]
        issued_ink = theme.bad if conditions.is_stale(now) else theme.muted
        _large(painter, _line(left, 0, 1.9, line), conditions.place, theme.text, 1.5)
        write(painter, _line(left, 1.9, 1, line), issued_words(conditions, now), issued_ink)
        _large(painter, _line(right, 0, 1.9, line), weather, theme.text, 1.5)
        write(
            painter,
            _line(right, 1.9, 1, line),
            details or source,
            theme.text if details else theme.muted,
        )
        write(painter, _line(right, 2.9, 1, line), source if details else "", theme.muted)

    def _paint_period(self, painter: QPainter, box: QRectF, period: Period) -> None:
        theme, line = self._desk.theme, painter.fontMetrics().height()
        paint_card(painter, box, theme.panel, line / 3)
        inner = box.adjusted(0.75 * line, 0.5 * line, -0.75 * line, -0.3 * line)
        _large(painter, _line(inner, 0, 1.5, line), period.name, theme.text, 1.2)
        figures = QRectF(inner)
        if _paint_sky(
            painter, QRectF(inner.left(), inner.top() + 1.8 * line, 3 * line, 3 * line), period
        ):
            figures.setLeft(inner.left() + 3.5 * line)
        warm = theme.bad if period.temperature.startswith("High") else theme.accent
        _large(painter, _line(figures, 2.1, 1.4, line), period.temperature, warm, 1.1)
        chance = f"{period.chance}% chance" if period.chance else ""
        write(painter, _line(figures, 3.5, 1, line), chance, theme.muted)
        room = inner.adjusted(0, 5.1 * line, 0, 0)
        font = painter.font()
        font.setWeight(QFont.Weight.Normal)
        painter.setFont(font)
        painter.setPen(QColor(theme.text))
        sentences = sentences_of(period.words)
        while (
            len(sentences) > 1
            and painter.boundingRect(room, _WRAP, " ".join(sentences)).height() > room.height()
        ):
            sentences.pop()
        painter.drawText(room, _WRAP, " ".join(sentences))


def _line(box: QRectF, down: float, high: float, line: int) -> QRectF:
    return QRectF(box.left(), box.top() + down * line, box.width(), high * line)


def _large(painter: QPainter, line: QRectF, words: str, ink: str, scale: float) -> None:
    """Larger by `scale`, or by as much as still fits."""
    painter.save()
    font = painter.font()
    font.setBold(True)
    painter.setFont(font)
    fitting = 0.95 * line.width() / max(painter.fontMetrics().horizontalAdvance(words), 1)
    font.setPixelSize(round(painter.fontInfo().pixelSize() * max(min(scale, fitting), 0.7)))
    painter.setFont(font)
    write(painter, line, words, ink, bold=True)
    painter.restore()


def _paint_sky(painter: QPainter, box: QRectF, period: Period) -> bool:
    """Returns whether the words gave anything to draw."""
    sky = next((name for name, words in _SKIES.items() if re.search(words, period.words, re.I)), "")
    if not sky:
        return False
    painter.save()
    painter.translate(box.topLeft())
    painter.scale(box.width() / 100, box.height() / 100)
    if sky == "clear":
        _paint_sun(painter, QPointF(50, 50), 26, period.is_night)
    elif sky == "part":
        _paint_sun(painter, QPointF(36, 36), 19, period.is_night)
    if sky != "clear":
        cloud = QPainterPath()
        cloud.setFillRule(Qt.FillRule.WindingFill)
        cloud.addRoundedRect(QRectF(8, 34, 86, 30), 15, 15)
        cloud.addEllipse(QPointF(58, 32), 22, 22)
        cloud.addEllipse(QPointF(32, 38), 14, 14)
        painter.fillPath(cloud.translated(0, 22 if sky in ("part", "cloud") else 0), QColor(_CLOUD))
    if sky == "rain":
        painter.setPen(QPen(QColor(_RAIN), 6, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        for x in (32, 52, 72):
            painter.drawLine(x, 74, x - 6, 92)
    elif sky == "storm":
        paint_symbol(painter, QRectF(22, 42, 58, 58), sky, _SUN)
    elif sky == "winter":
        for x in (18, 54):
            paint_symbol(painter, QRectF(x, 68, 30, 30), sky, _RAIN)
    painter.restore()
    return True


def _paint_sun(painter: QPainter, centre: QPointF, radius: float, as_moon: bool) -> None:
    disc = QPainterPath()
    if as_moon:
        shadow = QPainterPath()
        disc.addEllipse(centre, 1.3 * radius, 1.3 * radius)
        shadow.addEllipse(centre + QPointF(0.7, -0.5) * radius, 1.1 * radius, 1.1 * radius)
        painter.fillPath(disc.subtracted(shadow), QColor(_SUN))
        return
    disc.addEllipse(centre, radius, radius)
    painter.fillPath(disc, QColor(_SUN))
    painter.setPen(QPen(QColor(_SUN), 5, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    for ray in range(8):
        way = QPointF(math.cos(ray * math.pi / 4), math.sin(ray * math.pi / 4)) * radius
        painter.drawLine(centre + way * 1.35, centre + way * 1.7)
