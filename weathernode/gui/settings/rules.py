"""The Rules page, and the editor of one rule."""

from collections.abc import Callable, Mapping

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidgetItem, QTabWidget, QWidget

from weathernode.alerts import wording
from weathernode.alerts.notices import RAISING, Notice
from weathernode.alerts.replay import replay
from weathernode.alerts.rules import Rule, Rulebook, TimeOfDay
from weathernode.alerts.severity import LEVELS
from weathernode.alerts.tracker import Tracker
from weathernode.geography.targets import build_coverage
from weathernode.gui.background import Job
from weathernode.gui.dialogs import Dialog
from weathernode.gui.settings.form import (
    Field,
    Form,
    check_declared,
    choice_field,
    list_field,
    required,
    switch_field,
    text_field,
)
from weathernode.gui.settings.page import Draft, ItemList, Page
from weathernode.gui.settings.sounds import check_quiet_hours, check_sound_file
from weathernode.gui.widgets import (
    Label,
    Table,
    ask_open,
    button,
    column,
    configured,
    holder,
    list_widget,
    row,
)
from weathernode.products.hazards import KNOWN
from weathernode.station import Station
from weathernode.store.archive import Query
from weathernode.store.settings import Settings
from weathernode.store.settings_file import checked

_TRIAL_PRODUCTS = 3000
_SOUNDS = {
    "As its level does": "default",
    "Until acknowledged": "repeat",
    "Once": "once",
    "No sound": "none",
}
_DISPLAYS = {
    "As its level does": "default",
    "Banner": "banner",
    "In the list only": "list",
    "Ignore it": "hide",
}


def would_raise(station: Station, settings: Settings, rule: Rule) -> list[Notice]:
    """What the rule would have decided, had it been first, for the latest archived products."""
    coverage = build_coverage(station.atlas, settings.areas, settings.sites)
    local = () if rule.anywhere or rule.raises_products else tuple(coverage.states)
    categories = tuple(pattern[:3].upper() for pattern in rule.products)
    query = Query(
        words=f'"{rule.words[0]}"' if len(rule.words) == 1 else "",
        categories=categories
        if all(name.isalnum() and len(name) == 3 for name in categories)
        else (),
        places=local,
        hazards_only=not rule.raises_products,
        most=_TRIAL_PRODUCTS,
    )
    tracker = Tracker(coverage, Rulebook((replace(rule, enabled=True),)))
    notices = replay(tracker, station.archive.products(query))
    return [n for n in notices if n.change in RAISING and n.record()["rule"] == rule.name]


def _ticks(choices: Mapping[str, str], height: int) -> Field:
    """By value. A saved value that is no longer on offer stays in the list."""
    box, values = list_widget(""), list[str]()
    box.setFixedHeight(height)

    def write(chosen: tuple[str, ...]) -> None:
        values[:] = dict.fromkeys([*chosen, *choices])
        for value in values:
            item = QListWidgetItem(choices.get(value, value), box)
            item.setCheckState(
                Qt.CheckState.Checked if value in chosen else Qt.CheckState.Unchecked
            )

    def read() -> tuple[str, ...]:
        return tuple(
            v for n, v in enumerate(values) if box.item(n).checkState() == Qt.CheckState.Checked
        )

    return Field(box, read, write)


class RuleDialog(Dialog):
    def __init__(
        self, parent: QWidget, draft: Draft, rule: Rule | None, done: Callable[[Rule], None]
    ) -> None:
        super().__init__(parent, "Rule", 820)
        self._draft, self._done = draft, done
        self.naming, self.what, self.where, self.then = self._forms = (
            Form(),
            Form(),
            Form(),
            Form(),
        )
        self._add_conditions()
        self._add_effects()
        for form in self._forms:
            form.show_values(rule or Rule(""))
        self.trial, self.outcome = (
            Table("Trial", "Time", "Event", "Places", "Sounds"),
            Label(role="muted"),
        )
        self._trying = Job(self, lambda error: self.outcome.say(error, "bad"))
        self.tabs = configured(QTabWidget(), accessibleName="Parts of the rule")
        hint = Label(
            "Every part that you fill in must match. Leave a part empty to match anything.", "muted"
        )
        self.tabs.addTab(holder(column(hint, row(self.what, self.where), None, margin=8)), "When")
        self.tabs.addTab(holder(column(self.then, None, margin=8)), "Then")
        self.tabs.addTab(holder(column(self.outcome, self.trial, margin=8)), "Trial")
        self.try_button = button("Try on the archive", self._try)
        self.lay_out(
            self.naming, self.tabs, action="OK", run=self._accept, extra=row(self.try_button, None)
        )

    def _add_conditions(self) -> None:
        settings, atlas = self._draft.settings, self._draft.desk.station.atlas
        self.naming.add("name", "Name", text_field("Shown with each alarm that it raises"))
        self.naming.add("enabled", "In use", switch_field())
        self.naming.check("name", required)
        self.naming.check("name", lambda name: checked(Rule(name), Rule))
        names = sorted({hazard.name for hazard in KNOWN.values()})
        self.what.add("hazards", "Hazards", _ticks({name: name for name in names}, 150))
        self.what.add("tags", "Tags", list_field("TORNADO=OBSERVED, DESTRUCTIVE"))
        self.what.add("products", "Identifiers", list_field("AFDDMX, LSR*"))
        self.what.add("words", "Words", list_field("dam failure, evacuate"))
        self.what.add("tests", "Match tests instead of live products", switch_field())
        self.where.add(
            "levels",
            "Levels",
            _ticks({level: level.capitalize() for level in reversed(LEVELS)}, 118),
        )
        self.where.add(
            "areas", "Areas", _ticks({code: atlas.name(code) for code in settings.areas}, 75)
        )
        self.where.add(
            "sites", "Sites", _ticks({site.name: site.name for site in settings.sites}, 75)
        )
        self.where.add("anywhere", "Also outside my places", switch_field())

    def _add_effects(self) -> None:
        then, sound_file = self.then, text_field("That of its level")
        browse = button(
            "Browse…",
            lambda: sound_file.write(str(ask_open(self, "Sound", "") or sound_file.read())),
        )
        sounder, sound = self._draft.desk.station.outputs.sounder, self._draft.settings.sound
        test = button("Test", lambda: sounder.try_out("warning", sound, sound_file.read()))
        then.add(
            "level",
            "Level",
            choice_field({"Unchanged": "default", **{w.capitalize(): w for w in LEVELS}}),
        )
        then.add("sound", "Sound", choice_field(_SOUNDS))
        then.add("sound_file", "Sound file", sound_file, browse, test)
        then.add("display", "Show", choice_field(_DISPLAYS))
        then.add("choose_outputs", "Send only to the outputs ticked here", switch_field())
        then.add(
            "outputs", "Outputs", _ticks({o.id: o.name for o in self._draft.settings.outputs}, 75)
        )
        then.check("sound_file", check_sound_file)
        for name, title in (("quiet_from", "Quiet from"), ("quiet_until", "Quiet until")):
            then.add(name, title, text_field("24-hour time, such as 22:00"))
            then.check(name, lambda value: check_declared(value, TimeOfDay, "time"))
        check_quiet_hours(then)

    def _rule(self) -> Rule | None:
        for form in self._forms:
            if not form.is_valid():
                self.tabs.setCurrentIndex(int(form is self.then))
                return None
        return Rule(
            **{name: value for form in self._forms for name, value in form.values().items()}
        )

    def _try(self) -> None:
        if rule := self._rule():
            self.tabs.setCurrentIndex(2)
            self.outcome.say("Reading the archive…", "muted")
            self._trying.run(
                lambda: would_raise(self._draft.desk.station, self._draft.settings, rule),
                self._show,
            )

    def _show(self, notices: list[Notice]) -> None:
        now = self._draft.desk.view.time
        self.outcome.say(
            f"It would have raised {len(notices)}, from the latest "
            f"{_TRIAL_PRODUCTS:,} products that could match."
        )
        self.trial.fill(
            (
                wording.clock_time(n.time, now),
                wording.heading(n.alert),
                wording.listing(n.alert.places),
                "Yes" if n.alarm else "No",
            )
            for n in reversed(notices)
            if n.alert
        )

    def _accept(self) -> None:
        if rule := self._rule():
            self._done(rule)
            self.accept()


class RulesPage(Page):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.rules = ItemList(
            "Rules",
            draft.settings.rules,
            lambda rule: rule.name + " (off)" * (not rule.enabled),
            lambda rule, done: RuleDialog(self, draft, rule, done).show(),
            self._changed,
            ordered=True,
        )
        advice = (
            "With no rules, warnings sound until acknowledged, "
            "watches sound once, and advisories are "
            "listed. Add a rule to change that. The first rule that matches decides."
        )
        column(Label(advice, "muted"), (self.rules, 1), on=self)

    def _changed(self, rules: tuple[Rule, ...]) -> None:
        self.draft.settings = replace(self.draft.settings, rules=rules)
