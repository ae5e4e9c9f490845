import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication

from tests.support.rig import FakeClock, until
from weathernode.gui.application import Windows
from weathernode.gui.background import finish_jobs
from weathernode.gui.desk import Desk


class User:
    """Sits at the real windows of a rig."""

    def __init__(self, rig, qtbot, kiosk):
        self.rig, self._qtbot = rig, qtbot
        self.windows = Windows(Desk(rig.station, rig.settings))
        self.main = self.windows.main
        rig.station.start(own_thread=False)
        self.windows.open(kiosk)
        self.sees(lambda: True)

    def sees(self, condition):
        def look():
            self.rig.settle()
            QApplication.processEvents()
            return condition()

        return until(look, lambda: self.rig.view.faults)

    def clicks(self, words, within):
        (found,) = (
            b
            for b in within.findChildren(QAbstractButton)
            if b.isVisible() and b.text().startswith(words)
        )
        self._qtbot.mouseClick(found, Qt.MouseButton.LeftButton, pos=QPoint(8, found.height() // 2))

    def types(self, widget, text):
        widget.clear()
        self._qtbot.keyClicks(widget, text)

    def presses(self, key, widget, modifier=Qt.KeyboardModifier.NoModifier):
        window = widget.window()
        self.sees(lambda: window.isActiveWindow() or window.activateWindow())
        self._qtbot.keyClick(widget, key, modifier)

    def dialog(self, kind):
        return self.sees(
            lambda: next(
                (
                    w
                    for w in QApplication.topLevelWidgets()
                    if isinstance(w, kind) and w.isVisible()
                ),
                None,
            )
        )

    def opens_settings(self, section):
        self.windows.open_settings()
        sections = self.windows.dialog.sections
        sections.setCurrentItem(sections.findItems(section, Qt.MatchFlag.MatchExactly)[0])
        self.sees(self.windows.dialog.page.isVisible)
        return self.windows.dialog

    def saves(self):
        before = self.rig.station.settings
        self.clicks("Save", self.windows.dialog)
        self.sees(
            lambda: (
                self.rig.station.settings is not before
                and not any(
                    type(w).__name__ == "SettingsDialog" and w.isVisible()
                    for w in QApplication.topLevelWidgets()
                )
            )
        )
        return self.rig.station.settings


@pytest.fixture
def users(rigs, qtbot, tmp_path):
    made = []

    def make(kiosk=False, **settings):
        (tmp_path / "dish").mkdir(exist_ok=True)
        settings = {"feeds": (f"folder://{tmp_path / 'dish'}?poll=0.02&silence=9999",), **settings}
        made.append(User(rigs(clock=FakeClock(), start=False, **settings), qtbot, kiosk))
        return made[-1]

    yield make
    finish_jobs()
    for widget in QApplication.topLevelWidgets():
        widget.hide()
        widget.deleteLater()
    for user in made:
        user.windows.desk.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def user(users):
    return users()
