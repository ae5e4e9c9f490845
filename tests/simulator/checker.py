"""Holds a desk to the product's promises. It sees only notices and views, and imports no rules."""

from collections import defaultdict
from datetime import timedelta
from typing import NamedTuple

from tests.simulator.knowledge import Knowledge
from tests.simulator.truth import COUNTIES, Danger

SILENCE = timedelta(minutes=10)
_LEVELS = {"advisory": 0, "watch": 1, "warning": 2, "critical": 3}


class Violation(AssertionError):
    def __init__(self, promise, detail):
        super().__init__(f"{promise}: {detail}")
        self.promise = promise


class Shown(NamedTuple):
    """One alert, in the checker's terms."""

    key: str
    happening: object
    places: frozenset
    danger: Danger
    sounding: bool


def danger_of(alert):
    severity = alert.statement.severity
    return Danger(_LEVELS[alert.level], severity.damage, severity.observed)


class Checker:
    def __init__(self, happenings, now):
        self.knowledge = {happening: Knowledge(happening) for happening in happenings}
        self._before = []
        # By happening and place: the dangers sounded since the place was last watched anew.
        self._sounded = defaultdict(set)
        self._news = defaultdict(list)
        self._worsened = set()
        self._was_in_pieces = set()
        self._last_fresh = now
        self._deafness_told = False

    def heard(self, copy, now):
        knowledge = self.knowledge[copy.happening]
        if not knowledge.is_in_one_piece:
            self._was_in_pieces.add(copy.happening)
        if copy.data not in [known.data for known in knowledge.copies]:
            self._news[copy.happening].append((copy, list(knowledge.copies)))
        before = {county: knowledge.danger_in(county) for county in COUNTIES}
        knowledge.hear(copy, now)
        for county, danger in before.items():
            if danger and knowledge.danger_in(county).exceeds(danger):
                self._worsened.add((copy.happening, county))
        if not knowledge.is_in_one_piece:
            self._was_in_pieces.add(copy.happening)

    def traffic(self, now):
        self._last_fresh, self._deafness_told = now, False

    def check(self, now, watched, shown, told, restarted):
        """`told` is each notice since the last check, with its alert as a `Shown`."""
        for notice, alert in told:
            if alert is None:
                self._deafness_told |= notice.change == "feed_lost" and notice.alarm
            elif notice.alarm:
                self._check_cause(now, notice, alert, restarted)
                for place in alert.places:
                    self._sounded[alert.happening, place].add(alert.danger)
            elif notice.change == "ended":
                self._check_reason(now, notice, alert, watched)
        for happening, knowledge in self.knowledge.items():
            own = [alert for alert in shown if alert.happening is happening]
            if own or now < knowledge.last_end:
                for place in watched:
                    self._check_place(now, knowledge, place, own)
        self._before = shown
        self._news.clear()
        self._worsened.clear()

    def check_hearing(self, now, view):
        deaf = now - self._last_fresh > SILENCE + timedelta(seconds=2)
        if deaf and (view.hearing or not self._deafness_told):
            raise Violation(
                "looked calm while deaf", f"nothing came since {self._last_fresh:%H:%M}"
            )

    def _check_place(self, now, knowledge, place, own):
        happening = knowledge.happening
        here = [alert for alert in own if place in alert.places]
        if word := knowledge.must_warn(place, now):
            if not here:
                was_shown = self._shown_before(happening, place)
                promise = "ended early" if was_shown else "missed an alarm"
                raise Violation(promise, f"{happening.name} is not shown for {_name(place)}")
            if all(word.danger.exceeds(alert.danger) for alert in here):
                raise Violation("lowered an alarm", f"{happening.name} at {_name(place)}")
            sounded = self._sounded[happening, place]
            if all(word.danger.exceeds(danger) for danger in sounded):
                raise Violation("missed an alarm", f"{happening.name} is silent at {_name(place)}")
        elif here and not knowledge.is_closing(now) and not knowledge.may_warn(place, now):
            raise Violation("stayed too long", f"{happening.name} at {_name(place)}")

    def _check_cause(self, now, notice, alert, restarted):
        happening, knowledge = alert.happening, self.knowledge[alert.happening]
        if notice.change == "resumed":
            justified = restarted and any(o.key == alert.key and o.sounding for o in self._before)
        elif self._news[happening] and happening in self._was_in_pieces:
            justified = True  # With no evidence that it is the same order, a copy must alarm.
        else:
            justified = any(self._is_cause(now, knowledge, p, alert) for p in alert.places)
        if not justified:
            raise Violation("sounded without cause", f"{happening.name} {notice.change}")

    def _is_cause(self, now, knowledge, place, alert):
        words = knowledge.may_warn(place, now)
        if not words:
            return False
        before = self._shown_before(knowledge.happening, place)
        # An alert shows its worst county, which can hide a rise in another.
        if not before or (knowledge.happening, place.county) in self._worsened:
            return True
        if all(alert.danger.exceeds(old.danger) for old in before):
            return any(not alert.danger.exceeds(word.danger) for word in words)
        return any(
            _asks_more(copy, known, place) for copy, known in self._news[knowledge.happening]
        )

    def _check_reason(self, now, notice, alert, watched):
        """A place that the user drops is not an all-clear."""
        knowledge = self.knowledge[alert.happening]
        dropped = [place for place in alert.places if place not in watched]
        if notice.reason != "unwatched" and any(knowledge.must_warn(p, now) for p in dropped):
            raise Violation("false all-clear", f"{alert.happening.name} was {notice.reason}")

    def _shown_before(self, happening, place):
        return [old for old in self._before if old.happening is happening and place in old.places]


def _asks_more(copy, known, place):
    """A civil update that takes in new ground in a county, or turns Prepare into Evacuate."""
    older = [other.issue for other in known if other.issue.number < copy.issue.number]
    if not (copy.happening.is_civil and older):
        return False
    last = max(older, key=lambda issue: issue.number)
    if (last.asks, copy.issue.asks) == ("Prepare", "Evacuate"):
        return True
    return not place.is_site and copy.issue.words[0].boxes != last.words[0].boxes


def _name(place):
    return f"{place.west}W {place.north}N" if place.is_site else place.county.code
