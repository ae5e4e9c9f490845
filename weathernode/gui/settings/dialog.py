"""The settings dialog. What it saves applies at once, with no restart."""

from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from weathernode.gui.background import Job
from weathernode.gui.desk import Desk
from weathernode.gui.dialogs import Dialog
from weathernode.gui.settings.feeds import FeedsPage
from weathernode.gui.settings.general import DeskPage, KioskPage
from weathernode.gui.settings.map_data import MapPage
from weathernode.gui.settings.outputs import OutputsPage
from weathernode.gui.settings.page import Draft, Page
from weathernode.gui.settings.places import PlacesPage
from weathernode.gui.settings.rules import RulesPage
from weathernode.gui.settings.sharing import SharingPage
from weathernode.gui.settings.sounds import SoundsPage
from weathernode.gui.widgets import Label, ask_open, ask_save, button, configured, list_widget, row
from weathernode.store.settings import Settings
from weathernode.store.settings_file import SettingsError, checked, export_settings, import_settings

PAGES: dict[str, type[Page]] = {
    "Places": PlacesPage, "Feeds": FeedsPage, "Sounds": SoundsPage, "Rules": RulesPage,
    "Outputs": OutputsPage, "Sharing": SharingPage, "Map": MapPage, "Kiosk": KioskPage,
    "This desk": DeskPage,
}  # fmt: skip


class SavingDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, title: str, width: int) -> None:
        super().__init__(parent, title, width)
        self.draft, self.note = Draft(desk, desk.settings), Label()
        self._saving = Job(self, self._not_saved)

    def save(self) -> None:
        draft = self.draft
        try:
            checked(draft.settings, Settings)
        except SettingsError as error:
            self.note.say(f"✖ {error}", "bad")
        else:
            self.setEnabled(False)
            self._saving.run(lambda: draft.desk.save(draft.settings, draft.secrets), self._saved)

    def _saved(self, _: None) -> None:
        self.draft.desk.refresh()
        self.accept()

    def _not_saved(self, error: str) -> None:
        self.setEnabled(True)
        self.draft.desk.refresh()
        self.note.say(f"✖ These settings are in use, but could not be saved: {error}", "bad")


class SettingsDialog(SavingDialog):
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        super().__init__(parent, desk, "Settings", 900)
        self.sections = list_widget("Sections")
        self.sections.addItems(list(PAGES))
        self.sections.setFixedWidth(130)
        self._area = configured(
            QScrollArea(widgetResizable=True),
            frameShape=QFrame.Shape.NoFrame,
            accessibleName="Settings",
        )
        files = row(
            button("Import…", self._import), button("Export…", self._export), (self.note, 1)
        )
        self.lay_out(
            (row(self.sections, (self._area, 1)), 1),
            action="Save",
            run=self._save,
            extra=(files, 1),
        )
        self.resize(1040, 620)
        self._show(0)
        self.sections.currentRowChanged.connect(self._turn)

    def _turn(self, number: int) -> None:
        """A page with a fault stays open, so that the fault is seen."""
        if number != self._number and self.page.commit():
            self._show(number)
        self.sections.setCurrentRow(self._number)

    def _show(self, number: int) -> None:
        self._number, self.page = number, list(PAGES.values())[number](self.draft)
        self._area.setWidget(self.page)
        self.sections.setCurrentRow(number)

    def _save(self) -> None:
        if self.page.commit():
            self.save()

    def _import(self) -> None:
        if path := ask_open(self, "Import settings", "Settings (*.toml)"):
            try:
                self.draft.settings = import_settings(path, self.draft.settings)
            except (OSError, SettingsError) as error:
                self.note.say(f"✖ {path.name} cannot be used: {error}", "bad")
            else:
                self._show(self._number)
                self.note.say(
                    "✔ Imported. Enter any passwords and output addresses, then Save.", "good"
                )

    def _export(self) -> None:
        if self.page.commit() and (
            path := ask_save(self, "Export settings", "weathernode-settings.toml")
        ):
            try:
                export_settings(path, self.draft.settings)
            except OSError as error:
                self.note.say(f"✖ {path} cannot be written: {error.strerror}", "bad")
            else:
                self.note.say("✔ Exported, without passwords, output addresses or the PIN.", "good")
