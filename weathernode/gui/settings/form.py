"""Builds a form from the way its settings are declared, and shows faults beside their fields."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from msgspec import Meta, Struct
from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from weathernode.alerts.rule_wording import read_time, time_words
from weathernode.feeds.serial_port import serial_ports
from weathernode.gui.widgets import (
    Label,
    ask_open,
    button,
    column,
    configured,
    holder,
    row,
)
from weathernode.store.settings_file import SettingsError, checked

Check = Callable[[Any], object]
_HINTS = {"sound": "Built-in tone"}
# Whichever of these a field's widget has tells of an edit.
_EDIT_SIGNALS = ("textChanged", "toggled", "currentIndexChanged", "edited")


@dataclass(frozen=True, slots=True)
class Field:
    widget: QWidget
    read: Callable[[], Any]
    write: Callable[[Any], object]


class Form(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setVerticalSpacing(8)
        self._layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.fields: dict[str, Field] = {}
        self.faults: dict[str, Label] = {}
        self._checks: dict[str, list[Check]] = {}

    def add(
        self,
        name: str,
        title: str,
        field: Field,
        *beside: QWidget,
        note: str = "",
        above: QWidget | None = None,
    ) -> None:
        self.fields[name], self.faults[name], self._checks[name] = field, Label(role="bad"), []
        field.widget.setAccessibleName(title)
        field.widget.setAccessibleDescription(note)
        narrow = isinstance(field.widget, QSpinBox)
        first = row(field.widget, None) if narrow else row((field.widget, 1), *beside)
        notes = [Label(note, "muted")] if note else []
        cell = column(first, *notes, self.faults[name])
        if above:
            cell.insertWidget(0, above)
        cell.setSpacing(2)
        if isinstance(field.widget, QCheckBox):
            field.widget.setText(title)
            self._layout.addRow(holder(cell))
        else:
            self._layout.addRow(configured(Label(title, wrap=False), minimumWidth=90), holder(cell))
        self.faults[name].hide()
        for signal in _EDIT_SIGNALS:
            if hasattr(field.widget, signal):
                getattr(field.widget, signal).connect(self.edited)
        if isinstance(field.widget, QLineEdit):
            field.widget.editingFinished.connect(lambda: field.read() and self._validate(name))

    def add_declared(
        self, section: Struct, names: Iterable[str], beside: dict[str, QWidget] | None = None
    ) -> None:
        hints = get_type_hints(type(section), include_extras=True)
        for name in names:
            hint = hints[name]
            meta = next(m for m in get_args(hint)[1:] if isinstance(m, Meta) and m.title)
            editor = (meta.extra or {})["editor"]
            field = _field_for(get_args(hint)[0], meta, editor)
            extras = [self._browser(field, editor)] if editor in ("sound", "file", "folder") else []
            extras += [beside[name]] if beside and name in beside else []
            self.add(name, meta.title or name, field, *extras, note=meta.description or "")
            field.write(getattr(section, name))
            self.check(name, partial(check_declared, hint=hint, editor=editor))

    def check(self, name: str, check: Check) -> None:
        """A check raises ValueError with the words to show."""
        self._checks[name].append(check)

    def values(self) -> dict[str, Any]:
        return {name: field.read() for name, field in self.fields.items()}

    def show_values(self, section: Struct) -> None:
        for name, field in self.fields.items():
            field.write(getattr(section, name))

    def is_valid(self) -> bool:
        wrong = [name for name in self.fields if not self._validate(name)]
        if wrong:
            self.fields[wrong[0]].widget.setFocus()
        return not wrong

    def _validate(self, name: str) -> bool:
        fault = ""
        try:
            for check in self._checks[name]:
                check(self.fields[name].read())
        except ValueError as error:
            fault = f"✖ {error}"
        self.faults[name].setText(fault)
        self.faults[name].setVisible(bool(fault))
        return not fault

    def _browser(self, field: Field, editor: str) -> QWidget:
        def browse() -> None:
            kinds = "Sounds (*.wav *.mp3 *.ogg *.flac *.m4a)" if editor == "sound" else ""
            chosen = (
                QFileDialog.getExistingDirectory(self)
                if editor == "folder"
                else ask_open(self, "Choose", kinds)
            )
            if chosen:
                field.write(str(chosen))

        return button("Browse…", browse)


def required(value: object) -> None:
    if not value:
        raise ValueError("This is needed.")


def check_declared(value: Any, hint: Any, editor: str = "") -> None:
    try:
        checked(value, hint)
    except SettingsError as error:
        required(value)
        if editor == "time":
            raise ValueError(
                "Write a time such as 10 pm, or a 24-hour one such as 22:00."
            ) from None
        raise ValueError(str(error)) from None


def text_field(hint: str = "", secret: bool = False) -> Field:
    edit = QLineEdit(placeholderText=hint)
    edit.setEchoMode(QLineEdit.EchoMode.Password if secret else QLineEdit.EchoMode.Normal)
    return Field(edit, lambda: edit.text() if secret else edit.text().strip(), edit.setText)


def time_field() -> Field:
    """Shows a time back as it was understood. What is not a time is left for a check to refuse."""
    edit = QLineEdit(placeholderText="Such as 10 pm or 22:00")

    def read() -> str:
        return read_time(edit.text()) or edit.text().strip()

    def write(text: str) -> None:
        edit.setText(time_words(text) if read_time(text) else text)

    edit.editingFinished.connect(lambda: write(read()))
    return Field(edit, read, write)


def list_field(hint: str = "") -> Field:
    edit = QLineEdit(placeholderText=hint)
    return Field(
        edit,
        lambda: tuple(filter(None, map(str.strip, edit.text().split(",")))),
        lambda items: edit.setText(", ".join(items)),
    )


def switch_field() -> Field:
    box = QCheckBox()
    return Field(box, box.isChecked, box.setChecked)


def choice_field(choices: dict[str, Any]) -> Field:
    """By the words shown. A saved value that is not on offer is added, never lost."""
    box = QComboBox()
    for words, value in choices.items():
        box.addItem(words, value)

    def write(value: Any) -> None:
        if box.findData(value) < 0:
            box.addItem(f"{value} (not found)", value)
        box.setCurrentIndex(box.findData(value))

    return Field(box, box.currentData, write)


def port_field() -> Field:
    box = QComboBox(editable=True)
    box.addItems([device for device, _ in serial_ports()])
    return Field(
        box,
        lambda: box.currentText().strip(),
        lambda port: box.setCurrentText(port or box.currentText()),
    )


def _field_for(kind: Any, meta: Meta, editor: str) -> Field:
    kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
    if kind is bool:
        return switch_field()
    if kind is int:
        spin = configured(
            QSpinBox(minimum=int(meta.ge or 0), maximum=int(meta.le or 0), suffix=f" {editor}"),
            minimumWidth=120,
        )
        return Field(spin, spin.value, spin.setValue)
    if get_origin(kind) is tuple or editor == "text":
        edit = configured(QPlainTextEdit(tabChangesFocus=True), maximumHeight=110)
        if editor == "text":
            return Field(edit, edit.toPlainText, edit.setPlainText)
        return Field(
            edit,
            lambda: tuple(edit.toPlainText().splitlines()),
            lambda lines: edit.setPlainText("\n".join(lines)),
        )
    if kind is not str:
        return choice_field({word[0].upper() + word[1:]: word for word in get_args(kind)})
    if editor == "time":
        return time_field()
    if editor == "printer":
        from PySide6.QtPrintSupport import QPrinterInfo

        return choice_field(
            {
                "The default printer": "",
                **{name: name for name in QPrinterInfo.availablePrinterNames()},
            }
        )
    return port_field() if editor == "port" else text_field(_HINTS.get(editor, ""))
