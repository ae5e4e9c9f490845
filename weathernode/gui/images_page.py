"""The image viewer: radar and satellite loops, charts, and AFOS graphics."""

from functools import partial

from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QHideEvent,
    QImage,
    QImageReader,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSlider, QWidget

from weathernode.alerts.wording import clock_time
from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.widgets import Label, button, column, configured, list_widget, row
from weathernode.products.graphics import CHARACTER_HEIGHT
from weathernode.products.model import Drawing, Product
from weathernode.store.archive import Entry

_LOOP_FRAMES = 12
# Under three changes a second.
_FRAME_MS = 500
_LARGEST_IMAGE_MB = 64
_GRAPHIC_WIDTH = 1600


def picture_of(product: Product | None) -> tuple[QImage, str]:
    """The picture, and whatever could not be shown."""
    if product is None:
        return QImage(), "It is no longer in the archive."
    if product.drawing:
        return _plot(product.drawing), "; ".join(product.problems)
    buffer = QBuffer()
    buffer.setData(product.data)
    reader = QImageReader(buffer)
    reader.setAllocationLimit(_LARGEST_IMAGE_MB)
    image = reader.read()
    return image, f"It is damaged or too large ({reader.errorString()})." if image.isNull() else ""


def _plot(drawing: Drawing) -> QImage:
    scale = _GRAPHIC_WIDTH / max(drawing.width, drawing.height)
    image = QImage(
        int(drawing.width * scale) + 1, int(drawing.height * scale) + 1, QImage.Format.Format_RGB32
    )
    image.fill(QColor("white"))
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPixelSize(CHARACTER_HEIGHT)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        painter.setFont(font)
        painter.setPen(QPen(QColor("black"), 0))
        for line in drawing.lines:
            painter.drawPolyline([QPointF(x, drawing.height - y) for x, y in line])
        for x, y, text in drawing.labels:
            painter.drawText(QPointF(x, drawing.height - y), text)
    return image


class PictureView(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Picture")
        self.image, self.zoom = QImage(), 1.0
        self._offset, self._grabbed = QPointF(), QPointF()

    def show_image(self, image: QImage) -> None:
        self.image = image
        self.update()

    def zoom_by(self, factor: float) -> None:
        before, self.zoom = self.zoom, min(max(self.zoom * factor, 1), 16)
        self._offset = self._offset * (self.zoom / before) if self.zoom > 1 else QPointF()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.image.isNull():
            size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
            target = QRectF(QPointF(), size.toSizeF() * self.zoom)
            target.moveCenter(QRectF(self.rect()).center() + self._offset)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(target, self.image)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(1.25 ** (event.angleDelta().y() / 120))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed = event.position() - self._offset

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._offset = event.position() - self._grabbed
        self.zoom_by(1)


class ImagesPage(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._archive = desk, desk.station.archive
        self._series: list[Entry] = []
        self.frames: list[Entry] = []
        self.list, self.view, self.caption = list_widget("Images"), PictureView(), Label(scale=1.1)
        self.list.setFixedWidth(300)
        self.slider = configured(
            QSlider(Qt.Orientation.Horizontal), accessibleName="Time", maximum=0
        )
        self.play, self._loop = button("Loop", self._toggle), QTimer(self, interval=_FRAME_MS)
        self.play.setCheckable(True)
        self._listing, self._framing, self._loading = (
            Job(self, self.caption.setText) for _ in range(3)
        )
        zooms = (("Zoom in", 1.5), ("Zoom out", 1 / 1.5), ("Fit", 0.0))
        buttons = [button(name, partial(self.view.zoom_by, factor)) for name, factor in zooms]
        viewer = column(self.caption, (self.view, 1), row(self.play, (self.slider, 1), *buttons))
        row(self.list, (viewer, 1), on=self, margin=10)
        self.list.currentRowChanged.connect(self._choose)
        self.slider.valueChanged.connect(self._load)
        self._loop.timeout.connect(
            lambda: self.slider.setValue((self.slider.value() + 1) % max(len(self.frames), 1))
        )
        self._refresh = QTimer(self, interval=60_000)
        self._refresh.timeout.connect(
            lambda: self._listing.run(self._archive.picture_series, self._list)
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh.start()
        self._listing.run(self._archive.picture_series, self._list)
        self._toggle()

    def hideEvent(self, event: QHideEvent) -> None:
        self._refresh.stop()
        self._loop.stop()

    def _toggle(self) -> None:
        self._loop.start() if self.play.isChecked() else self._loop.stop()

    def _list(self, series: list[Entry]) -> None:
        if not series:
            self.caption.setText(
                "No images yet. They come by dish, ByteBlaster or the NWS file service."
            )
        elif series != self._series:
            chosen = self.list.currentItem().text() if self._series else ""
            self._series, titles = series, [entry.title for entry in series]
            self.list.clear()
            self.list.addItems(titles)
            self.list.setCurrentRow(titles.index(chosen) if chosen in titles else 0)

    def _choose(self, number: int) -> None:
        if number >= 0:
            series = self._series[number].identifier
            self._framing.run(
                lambda: self._archive.pictures(series, _LOOP_FRAMES), self._set_frames
            )

    def _set_frames(self, frames: list[Entry]) -> None:
        self.frames = frames
        self.slider.setMaximum(max(len(frames) - 1, 0))
        self.slider.setValue(len(frames) - 1)
        self._load(len(frames) - 1)

    def _load(self, number: int) -> None:
        """Frames are read as they are shown, so a loop holds only one in memory."""
        if 0 <= number < len(self.frames):
            entry = self.frames[number]
            self._loading.run(
                lambda: picture_of(self._archive.product(entry.id)), partial(self._show, entry)
            )

    def _show(self, entry: Entry, picture: tuple[QImage, str]) -> None:
        self.view.show_image(picture[0])
        time = clock_time(entry.issued, self._desk.view.time)
        self.caption.setText(" — ".join(filter(None, (entry.title, time, picture[1]))))
