"""The Feeds page, and the editor of one feed."""

import contextlib
from collections.abc import Callable
from functools import partial
from urllib.parse import quote

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from weathernode.feeds.health import FeedStatus
from weathernode.feeds.receiver import probe
from weathernode.feeds.url import NWS_ALERTS, NWS_FILES, FeedUrl, parse_feed
from weathernode.gui.background import Job
from weathernode.gui.dialogs import Dialog
from weathernode.gui.settings.form import Form, port_field, required, text_field
from weathernode.gui.settings.page import Draft, ItemList, Page
from weathernode.gui.widgets import Label, button, column, configured, row
from weathernode.runtime.clock import Timekeeper
from weathernode.store.secrets import login_secret

# Kind: its name, a word about it, and the title and usual value of its address.
_KINDS = {
    "api": (
        "NWS alerts service (internet)",
        "Alerts only, about every 30 seconds. No account.",
        "Address",
        NWS_ALERTS[4:],
    ),
    "tgftp": (
        "NWS file service (internet)",
        "Every product and image, one or two minutes late. No account.",
        "Address",
        NWS_FILES[6:],
    ),
    "byteblaster": (
        "ByteBlaster server, or another desk",
        "The live broadcast, from volunteers or a relay of your own.",
        "Server",
        "emwin.weathermessage.com:2211",
    ),
    "nwws": (
        "NWWS-OI (internet)",
        "All US text, within seconds. The NWS issues the account.",
        "Server",
        "nwws-oi.weather.gov",
    ),
    "folder": (
        "GOES dish folder",
        "The folder that goestools or SatDump fills. In SatDump, turn on “Save EMWIN text files”.",
        "Folder",
        "",
    ),
    "serial": (
        "Serial receiver",
        "A radio or satellite receiver on a serial port or USB adapter.",
        "Port",
        "",
    ),
    "wx14": ("Zephyrus WX-14", "Its message port, usually 7002.", "Host and port", ""),
    "qbt": ("Plain QBT over TCP", "A serial server, or the WX-14's raw port.", "Host and port", ""),
}
# Kind: option, title, hint.
_OPTIONS = {
    "api": (
        ("contact", "Contact", "An email address, which the NWS asks for"),
        ("area", "States", "Those of your places; ALL is the country"),
    ),
    "tgftp": (("images", "Images", "yes or no"),),
    "byteblaster": (("email", "Email", "Servers ask for one at logon"),),
    "serial": (("baud", "Baud rate", "9600"),),
}


def describe_feed(text: str) -> str:
    try:
        return parse_feed(text).label
    except ValueError as error:
        return f"✖ {error}"


def try_feed(draft: Draft, url: FeedUrl, secrets: dict[str, str], job: Job, result: Label) -> None:
    def show(status: FeedStatus) -> None:
        if status.state != "receiving":
            result.say(f"✖ {status.label}: {status.cause}", "bad")
        elif status.shortfall:
            result.say(f"✖ {status.label} {status.shortfall}", "bad")
        else:
            result.say(f"✔ {status.label} works.", "good")

    # A port or an account serves one reader, so a running feed speaks for itself.
    running = [feed for feed in draft.desk.view.feeds if feed.url == url.text]
    if running and not (secrets or draft.secrets):
        show(running[0])
    else:
        result.say("Trying, for up to 20 seconds…", "muted")
        job.run(
            lambda: probe(
                url, Timekeeper(draft.desk.station.time.clock), draft.trial_secrets(secrets)
            ),
            show,
        )


class FeedDialog(Dialog):
    def __init__(
        self, parent: QWidget, draft: Draft, text: str | None, done: Callable[[str], None]
    ) -> None:
        super().__init__(parent, "Feed", 560)
        self._draft, self._done = draft, done
        self._original: FeedUrl | None = None
        with contextlib.suppress(ValueError):
            self._original = parse_feed(text or "")
        self.kind, self._about, self.outcome = (
            configured(QComboBox(), accessibleName="Kind of feed"),
            Label(role="muted"),
            Label(),
        )
        for kind, (name, *_) in _KINDS.items():
            self.kind.addItem(name, kind)
        self.kind.setCurrentIndex(self.kind.findData(self._original.kind) if self._original else 0)
        self.form, self._testing = Form(), Job(self, self.outcome.setText)
        self._slot = column(self.form)
        self.test_button = button("Test", self._test)
        self.lay_out(
            self.kind,
            self._about,
            self._slot,
            self.outcome,
            None,
            action="OK",
            run=self._accept,
            extra=row(self.test_button, None),
        )
        self.kind.currentIndexChanged.connect(lambda: self._build())
        self._build()

    def _build(self) -> None:
        kind, form = self.kind.currentData(), Form()
        _, about, title, address = _KINDS[kind]
        url = self._original if self._original and self._original.kind == kind else None
        self._options = dict(url.options) if url else {}
        self._about.setText(about)
        self.outcome.clear()
        field = port_field() if kind == "serial" else text_field()
        browse = button(
            "Browse…", lambda: field.write(QFileDialog.getExistingDirectory(self) or field.read())
        )
        form.add("address", title, field, *[browse] * (kind == "folder"))
        field.write((url.path or f"{url.host}:{url.port}") if url else address)
        form.check("address", required)
        form.check("address", lambda text: parse_feed(_url_of(kind, text, "user")))
        if kind == "nwws":
            form.add("user", "User name", text_field())
            form.add("password", "Password", text_field("Unchanged" if url else "", secret=True))
            form.fields["user"].write(url.user if url else "")
            form.check("user", required)
        for name, label, hint in (
            *_OPTIONS.get(kind, ()),
            ("silence", "Lost after (seconds)", "The usual for this feed"),
        ):
            form.add(name, label, text_field(hint))
            form.fields[name].write(self._options.get(name, ""))
            form.check(name, partial(_check_option, kind, name))
        self._slot.replaceWidget(self.form, form)
        self.form.hide()
        self.form.deleteLater()
        self.form = form

    def _result(self) -> tuple[FeedUrl, dict[str, str]] | None:
        if not self.form.is_valid():
            return None
        values = self.form.values()
        base = _url_of(self.kind.currentData(), values.pop("address"), values.pop("user", ""))
        password = values.pop("password", "")
        query = "&".join(
            f"{k}={quote(v, safe='@,/')}" for k, v in (self._options | values).items() if v
        )
        url = parse_feed(f"{base}?{query}".rstrip("?"))
        return url, {login_secret(url.user, url.host): password} if password else {}

    def _test(self) -> None:
        if result := self._result():
            try_feed(self._draft, *result, self._testing, self.outcome)

    def _accept(self) -> None:
        if result := self._result():
            self._draft.secrets |= result[1]
            self._done(result[0].text)
            self.accept()


class FeedsPage(Page):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.outcome = Label()
        self._testing, self.test_button = (
            Job(self, self.outcome.setText),
            button("Test", self._test),
        )
        self.feeds = ItemList(
            "Feeds",
            draft.settings.feeds,
            describe_feed,
            lambda text, done: FeedDialog(self, draft, text, done).show(),
            self._changed,
            self.test_button,
        )
        advice = (
            "All feeds run together, and a warning alarms once, "
            "from whichever is first. Use at least two."
        )
        column(Label(advice, "muted"), (self.feeds, 1), self.outcome, on=self)

    def _changed(self, feeds: tuple[str, ...]) -> None:
        self.draft.settings = replace(self.draft.settings, feeds=feeds)

    def _test(self) -> None:
        try:
            if self.feeds.current:
                try_feed(
                    self.draft, parse_feed(self.feeds.current), {}, self._testing, self.outcome
                )
        except ValueError as error:
            self.outcome.say(f"✖ {error}", "bad")


def _url_of(kind: str, address: str, user: str) -> str:
    if kind in ("api", "tgftp"):
        return f"{kind}+{address if '://' in address else 'https://' + address}"
    if kind in ("folder", "serial"):
        return f"{kind}://{quote(address, safe='/:')}"
    return f"{kind}://{f'{quote(user)}@' * (kind == 'nwws')}{address}"


def _check_option(kind: str, name: str, value: str) -> None:
    if value:
        parse_feed(f"{_url_of(kind, 'host:1', 'user')}?{name}={quote(value)}")
