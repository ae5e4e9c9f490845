"""The latest forecast and hazard outlook for a watched place."""

from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from weathernode.alerts.coverage import Target
from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.products_page import ProductReader
from weathernode.gui.widgets import Label, column, configured, row
from weathernode.products.model import Product
from weathernode.store.archive import Archive, Query

FORECASTS = ("ZFP", "CWF", "NSH", "OFF")
_OUTLOOKS = ("HWO",)


def latest_for(archive: Archive, target: Target, categories: tuple[str, ...]) -> Product | None:
    """The newest such product, cut down to the segments about this place."""
    places = (target.id[:2],) if target.whole_state else tuple(target.codes)
    entries = archive.search(Query(categories=categories, places=places, most=20))
    newest = max(entries, key=lambda entry: entry.issued, default=None)
    if (product := archive.product(newest.id) if newest else None) is None:
        return None
    own = [segment.text.strip() for segment in product.segments if target.codes & set(segment.ugc)]
    return replace(product, text="\n\n".join(own)) if own else product


class ForecastPage(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.place = (
            desk,
            configured(QComboBox(), accessibleName="Place", minimumWidth=280),
        )
        missing = "None has arrived for this place yet. The alerts service carries no forecasts."
        self.forecast = ProductReader("Forecast", missing)
        self.outlook = ProductReader("Hazardous weather outlook", missing)
        self._loading = Job(self, lambda error: self.forecast.note.say(error, "bad"))
        column(
            row(Label("Place"), self.place, None),
            (row(self.forecast, self.outlook), 1),
            on=self,
            margin=10,
        )
        self.place.activated.connect(lambda: self._load())
        timer = QTimer(self, interval=30_000)
        timer.timeout.connect(self._load)
        timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        chosen = self.place.currentData()
        self.place.clear()
        for key, target in self._desk.station.coverage.targets.items():
            self.place.addItem(target.label, key)
        self.place.setCurrentIndex(max(self.place.findData(chosen), 0))
        self._load()

    def _load(self) -> None:
        station = self._desk.station
        if self.isVisible() and (target := station.coverage.targets.get(self.place.currentData())):
            kinds = (FORECASTS, _OUTLOOKS)
            self._loading.run(
                lambda: [latest_for(station.archive, target, k) for k in kinds], self._show
            )

    def _show(self, products: list[Product | None]) -> None:
        self.forecast.show_product(products[0])
        self.outlook.show_product(products[1])
