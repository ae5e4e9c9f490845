"""Small building blocks. Every label here shows its text as plain text."""

import html
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import (
    QBoxLayout,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QPlainTextEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)
# None is stretch; a pair gives the part's share of spare room.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


class Label(QLabel):
    def __init__(self, text: str = "", role: str = "", scale: float = 0, wrap: bool = True) -> None:
        """With a `scale` it is a heading."""
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.say(text, role)
        if scale:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * scale)
            font.setBold(True)
            self.setFont(font)

    def say(self, text: str, role: str = "") -> None:
        self.setText(text)
        if role != (self.property("role") or ""):
            self.setProperty("role", role)
            self.style().polish(self)


class Table(QTreeWidget):
    def __init__(self, name: str, *columns: str) -> None:
        super().__init__()
        configured(self, rootIsDecorated=False, uniformRowHeights=True, alternatingRowColors=True)
        self.setHeaderLabels(list(columns))
        self.setAccessibleName(name)

    def fill(self, rows: Iterable[Sequence[str]]) -> None:
        self.clear()
        self.addTopLevelItems([QTreeWidgetItem(list(cells)) for cells in rows])
        for number in range(self.columnCount() - 1):
            self.resizeColumnToContents(number)
            self.setColumnWidth(number, min(self.columnWidth(number) + 14, 320))

    @property
    def current_row(self) -> int:
        return self.currentIndex().row()


def configured(widget: Widget, **properties: object) -> Widget:
    """Sets Qt properties by name. The type stubs know only those of a class's own constructor."""
    for name, value in properties.items():
        if not widget.setProperty(name, value):
            raise AttributeError(f"{type(widget).__name__} has no property {name}")
    return widget


def button(text: str, action: Callable[[], object]) -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.clicked.connect(lambda: action())
    return made


def line_edit(name: str, hint: str = "", secret: bool = False) -> QLineEdit:
    edit = QLineEdit(placeholderText=hint)
    edit.setAccessibleName(name)
    if secret:
        edit.setEchoMode(QLineEdit.EchoMode.Password)
    return edit


def list_widget(name: str) -> QListWidget:
    made = QListWidget()
    made.setAccessibleName(name)
    # Or the rows are measured before the theme's padding applies.
    made.ensurePolished()
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return made


def product_text(name: str) -> QPlainTextEdit:
    view = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSizeF(view.font().pointSizeF() * 0.92)
    view.setFont(font)
    view.setAccessibleName(name)
    return view


def plain_tip(text: str) -> str:
    """Tooltips guess whether they hold markup, so they are given markup that means plain text."""
    return f"<p style='white-space:pre'>{html.escape(text)}</p>"


def row(*parts: Part, on: QWidget | None = None, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, on, margin)


def column(*parts: Part, on: QWidget | None = None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, on, margin)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def ask_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, "", kinds)
    return Path(name) if name else None


def ask_save(parent: QWidget, title: str, suggestion: str) -> Path | None:
    name, _ = QFileDialog.getSaveFileName(parent, title, str(Path.home() / suggestion))
    return Path(name) if name else None


def _filled(
    layout: QBoxLayout, parts: Sequence[Part], on: QWidget | None, margin: int
) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(8)
    if on:
        on.setLayout(layout)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item, share)
        else:
            layout.addLayout(item, share)
    return layout
