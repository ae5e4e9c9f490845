"""Large type for the kiosk."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

# Text, its height in hundredths of the screen's shorter side, and whether it is bold.
Line = tuple[str, float, bool]


class Poster(QWidget):
    """Lines of large type that shrink, if they must, to fit."""

    def __init__(self, name: str, margin: float = 3) -> None:
        super().__init__(accessibleName=name)
        self.lines: list[Line] = []
        self._colours, self._margin = ("", ""), margin

    def write(self, lines: list[Line], ground: str, ink: str) -> None:
        lines = [line for line in lines if line[0]]
        if (lines, (ground, ink)) != (self.lines, self._colours):
            self.lines, self._colours = lines, (ground, ink)
            self.setAccessibleDescription(". ".join(line[0] for line in lines))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        unit = min(self.window().width(), self.window().height()) / 100
        margin, flags = round(self._margin * unit), Qt.TextFlag.TextWordWrap
        box = self.rect().adjusted(round(3 * unit), margin, -round(3 * unit), -margin)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._colours[0]))
            painter.setPen(QColor(self._colours[1]))
            for shrink in (0.92**step for step in range(20)):
                fonts, sizes, gap = [], [], round(2 * unit * shrink)
                for text, size, bold in self.lines:
                    fonts.append(self.font())
                    fonts[-1].setPixelSize(max(round(size * unit * shrink), 8))
                    fonts[-1].setBold(bold)
                    painter.setFont(fonts[-1])
                    sizes.append(painter.boundingRect(box, flags, text))
                height = sum(size.height() + gap for size in sizes) - gap
                if height <= box.height() and all(size.width() <= box.width() for size in sizes):
                    break
            top = box.top() + max(box.height() - height, 0) // 2
            for (text, _, _), font, needed in zip(self.lines, fonts, sizes, strict=True):
                painter.setFont(font)
                painter.drawText(QRect(box.left(), top, box.width(), needed.height()), flags, text)
                top += needed.height() + gap
