"""The archive browser."""

import re
from dataclasses import replace
from datetime import timedelta

from PySide6.QtCore import QTimer
from PySide6.QtGui import QColor, QShowEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QCheckBox, QComboBox, QSplitter, QTextEdit, QWidget

from weathernode.alerts.rule_wording import counted
from weathernode.alerts.wording import clock_time
from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.printing import print_page
from weathernode.gui.widgets import (
    Label,
    Table,
    ask_save,
    button,
    column,
    configured,
    holder,
    line_edit,
    product_text,
    row,
)
from weathernode.products.model import Product
from weathernode.store.archive import Entry, Query
from weathernode.store.search_words import hits

_KINDS = {
    "All products": Query(),
    "Warnings, watches and advisories": Query(hazards_only=True),
    "Forecasts and outlooks": Query(categories=("ZFP", "AFD", "HWO", "SFP", "CWF", "NSH", "FWF")),
    "Storm reports": Query(categories=("LSR",)),
}
_PERIODS = {"Any time": 0, "Last hour": 1, "Last 24 hours": 24, "Last 7 days": 168}
_MOST_HIGHLIGHTS = 500
_HIGHLIGHT, _HIGHLIGHT_INK = "#FFE066", "#1A1A1A"


def watched_places(desk: Desk) -> tuple[str, ...]:
    targets = desk.station.coverage.targets.values()
    return tuple({code[:2] if t.whole_state else code for t in targets for code in t.codes})


class ProductReader(QWidget):
    """A product's text, which can be printed and saved."""

    def __init__(self, name: str, missing: str) -> None:
        super().__init__()
        self.product: Product | None = None
        self.heading, self.text = Label(name, scale=1.1), product_text(name)
        self.text.setPlaceholderText(missing)
        self.note = Label(role="muted")
        self._buttons = (button("Print…", self._print), button("Save…", self._save))
        column(row((self.heading, 1), *self._buttons), self.text, self.note, on=self)
        self.show_product(None)

    def show_product(self, product: Product | None) -> None:
        self.product = product
        text = (
            product.text or "This is not text. Pictures are on the Images page." if product else ""
        )
        if text != self.text.toPlainText():
            self.text.setPlainText(text)
        self.note.say("; ".join(product.problems) if product else "", "caution")
        for action in self._buttons:
            action.setEnabled(product is not None)

    def highlight(self, typed: str) -> None:
        """Marks what a search found, and scrolls to the first."""
        text = self.text.toPlainText()
        marked: list[QTextEdit.ExtraSelection] = []
        for span in hits(typed, text, _MOST_HIGHLIGHTS):
            # Qt counts a character beyond the first 65,536 as two.
            start, end = (
                n if text.isascii() else len(text[:n].encode("utf-16-le")) // 2 for n in span
            )
            cursor, style = QTextCursor(self.text.document()), QTextCharFormat()
            cursor.setPosition(start)
            if not marked:
                self.text.setTextCursor(cursor)
            cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
            style.setBackground(QColor(_HIGHLIGHT))
            style.setForeground(QColor(_HIGHLIGHT_INK))
            selection = QTextEdit.ExtraSelection()
            selection.cursor, selection.format = cursor, style
            marked.append(selection)
        self.text.setExtraSelections(marked)

    def _print(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        printer, product = QPrinter(), self.product
        if product and QPrintDialog(printer, self).exec():
            print_page(printer, product.masthead.title or product.name, product.text)

    def _save(self) -> None:
        if (product := self.product) is None:
            return
        is_text = product.kind == "text"
        name = re.sub(
            r"[^\w.-]|^\.", "_", f"{product.awips_id or 'product'}.txt" if is_text else product.name
        )
        if path := ask_save(self, "Save product", name):
            try:
                path.write_bytes(product.text.encode() if is_text else product.data)
            except OSError as error:
                self.note.say(f"{path} cannot be written: {error.strerror}", "bad")
            else:
                self.note.say(f"Saved as {path}", "good")


class ProductsPage(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.entries: list[Entry] = []
        self.words = line_edit(
            "Search", 'Search words, "a phrase", an identifier such as AFDDMX, or a code'
        )
        self.kind, self.period = (
            configured(QComboBox(), accessibleName="Kind"),
            configured(QComboBox(), accessibleName="Received"),
        )
        self.kind.addItems(list(_KINDS))
        self.period.addItems(list(_PERIODS))
        self.mine, self.count = QCheckBox("My places only"), Label(role="muted")
        self.table = Table("Products", "Issued", "Product", "Office", "Title")
        self.reader = ProductReader("Product", "Choose a product to read it.")
        self.older = button("Older", lambda: self.search(self.entries[-1].id))
        self._searching = Job(self, lambda error: self.count.say(error, "bad"))
        self._loading = Job(self, lambda error: self.reader.note.say(error, "bad"))
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(
            holder(
                column(self.table, row((self.count, 1), button("Newest", self.search), self.older))
            )
        )
        split.addWidget(self.reader)
        split.setSizes([1000, 1000])
        column(
            row((self.words, 1), self.kind, self.period, self.mine), (split, 1), on=self, margin=10
        )
        typing = QTimer(self, singleShot=True, interval=150)
        typing.timeout.connect(lambda: self.search())
        for signal in (
            self.words.textChanged,
            self.kind.activated,
            self.period.activated,
            self.mine.toggled,
        ):
            signal.connect(lambda: typing.start())
        self.table.itemSelectionChanged.connect(self._open)

    def showEvent(self, event: QShowEvent) -> None:
        if self.table.current_row < 0:
            self.search()

    def search(self, before_id: int | None = None) -> None:
        hours = _PERIODS[self.period.currentText()]
        query = replace(
            _KINDS[self.kind.currentText()],
            words=self.words.text(),
            places=watched_places(self._desk) if self.mine.isChecked() else (),
            since=self._desk.view.time - timedelta(hours=hours) if hours else None,
            before_id=before_id,
        )
        self._searching.run(lambda: self._desk.station.archive.search(query), self._list)

    def _list(self, entries: list[Entry]) -> None:
        self.entries, now, full = entries, self._desk.view.time, len(entries) == Query().most
        self.table.fill(
            (clock_time(e.issued, now), e.identifier or e.name, e.office, e.title) for e in entries
        )
        more = ", and there are more" if full else ""
        self.count.say(f"{counted(len(entries), 'product')} shown{more}.", "muted")
        self.reader.highlight(self.words.text())
        self.older.setEnabled(full)

    def _open(self) -> None:
        if 0 <= self.table.current_row < len(self.entries):
            product_id = self.entries[self.table.current_row].id
            self._loading.run(lambda: self._desk.station.archive.product(product_id), self._read)

    def _read(self, product: Product | None) -> None:
        self.reader.show_product(product)
        self.reader.highlight(self.words.text())
