"""First run: a place, a feed and a test tone."""

from msgspec.structs import replace
from PySide6.QtWidgets import QRadioButton, QWidget

from weathernode.feeds.url import NWS_ALERTS, NWS_FILES
from weathernode.gui.desk import Desk
from weathernode.gui.settings.dialog import SavingDialog
from weathernode.gui.settings.feeds import FeedDialog, describe_feed
from weathernode.gui.settings.place_search import PlaceSearch
from weathernode.gui.widgets import Label, button, configured, row


class FirstRun(SavingDialog):
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        super().__init__(parent, desk, "Welcome to WeatherNode", 600)
        self.search, self.place, self._own_feed = PlaceSearch(desk), Label(), ""
        self.search.results.setFixedHeight(125)
        self.internet = configured(
            QRadioButton("Two NWS internet services (no dish and no account needed)"), checked=True
        )
        self.other = QRadioButton("A dish, a receiver, ByteBlaster or NWWS-OI…")
        self.tone_button = button(
            "Play the test tone",
            lambda: desk.station.outputs.sounder.try_out("warning", desk.settings.sound),
        )
        self._speaker = Label(role="muted")
        self.lay_out(
            Label("1. Where are you?", scale=1.25),
            self.search,
            self.place,
            Label("2. How should warnings reach you?", scale=1.25),
            self.internet,
            self.other,
            Label("3. Can you hear it?", scale=1.25),
            row(self.tone_button, (self._speaker, 1)),
            self.note,
            action="Start watching",
            run=self._start,
            cancel="Later",
            extra=(Label("Add more places and feeds later, in Settings.", "muted"), 1),
        )
        self.search.chosen.connect(self._choose)
        self.other.clicked.connect(
            lambda: FeedDialog(self, self.draft, self._own_feed, self._set_feed).show()
        )
        desk.changed.connect(self._check_speaker)
        self._show_place()
        self.search.edit.setFocus()

    def _choose(self, code: str) -> None:
        self.draft.settings = replace(self.draft.settings, areas=(code,))
        self._show_place()

    def _show_place(self) -> None:
        names = "; ".join(map(self.draft.desk.station.atlas.name, self.draft.settings.areas))
        self.place.say(
            f"✔ Watching {names}" if names else "Type a place and choose it from the list.",
            "good" if names else "muted",
        )
        self.main_button.setEnabled(bool(names or self.draft.settings.sites))

    def _set_feed(self, url: str) -> None:
        self._own_feed = url
        self.other.setText(describe_feed(url).replace("&", "&&"))

    def _check_speaker(self) -> None:
        fault = next((f.message for f in self.draft.desk.view.faults if f.id == "speaker"), "")
        self._speaker.say(
            fault or "Turn the volume up until it cannot be missed.", "bad" if fault else "muted"
        )

    def _start(self) -> None:
        feeds = (NWS_ALERTS, NWS_FILES) if self.internet.isChecked() else (self._own_feed,)
        if all(feeds):
            self.draft.settings = replace(self.draft.settings, feeds=feeds)
            self.save()
        else:
            self.other.click()
