"""Decides what reaches a desk and when, and what people and clocks do to it meanwhile."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from tests.simulator import formats
from tests.simulator.truth import COUNTIES, Place

FEEDS = ("broadcast", "web")
LENGTH = timedelta(minutes=110)
ROUTINE_EVERY = timedelta(minutes=4)


@dataclass(frozen=True)
class Act:
    time: datetime
    # The name of a method of `Desk`.
    what: str
    details: tuple = ()


def random_places(chance):
    places = [Place(county) for county in COUNTIES if chance.random() < 0.4]
    return places + [random_site(chance) for _ in range(chance.randint(0 if places else 2, 6))]


def random_site(chance):
    county = chance.choice([COUNTIES[1], *COUNTIES])
    box = county.inside
    # Half way between the grid's lines, so never on a polygon's edge.
    return Place(
        county,
        chance.randrange(box.east, box.west) + 0.5,
        chance.randrange(box.south, box.north) + 0.5,
    )


def write_script(chance, happenings, start):
    outage = _span(chance, start, 15) if chance.random() < 0.3 else None
    has_radio = chance.random() < 0.4
    acts = list(_routine_traffic(start))
    for happening in happenings:
        for issue in happening.issues:
            acts += _broadcast(chance, happening, issue)
            acts += _web(chance, happening, issue)
        acts += _ipaws(chance, happening)
        if has_radio:
            acts += _radio(chance, happening, happenings)
    if outage:
        acts = [act for act in acts if not outage[0] <= act.time < outage[1]]
    acts += _meddling(chance, start, outage)
    return sorted(acts, key=lambda act: act.time)


def _routine_traffic(start):
    for count in range(LENGTH // ROUTINE_EVERY):
        yield Act(start + count * ROUTINE_EVERY, "routine", (FEEDS[count % 2],))


def _broadcast(chance, happening, issue):
    if (happening.is_civil and not issue.relayed) or chance.random() < 0.15:
        return
    time, whole = (
        (issue.relayed or issue.time) + _delay(chance),
        formats.text_copy(happening, issue),
    )
    route = chance.choice(["frames", "frames", "folder"])
    if chance.random() < 0.25:
        if route == "folder" and len(issue.words) > 1 and chance.random() < 0.6:
            part = formats.paused_copy(happening, issue)
        else:
            part = formats.cut_copy(happening, issue, chance)
        yield Act(time, "hear", (route, part))
        time += timedelta(seconds=chance.choice([2, 7, 40]))
        if route == "frames" and chance.random() < 0.3:
            return
    yield Act(time, "hear", (route, whole))
    if chance.random() < 0.3:
        yield Act(time + _delay(chance), "hear", ("frames", whole))


def _web(chance, happening, issue):
    if chance.random() < 0.25:
        return
    time, copies = issue.time + _delay(chance), formats.web_copies(happening, issue)
    for _ in range(chance.choice([1, 1, 2])):
        if chance.random() < 0.5:
            yield from [Act(time, "hear", ("web", *copies))] if copies else []
        else:
            # The service's lists are cached apart, so one segment can come a poll after another.
            for copy in copies:
                yield Act(
                    time + timedelta(seconds=chance.choice([0, 30, 60])), "hear", ("web", copy)
                )
        time += timedelta(seconds=90) + _delay(chance)


def _ipaws(chance, happening):
    for issue in happening.issues if happening.is_civil else ():
        if chance.random() < 0.4:
            copy = formats.cap_copy(happening, issue)
            yield Act(issue.time + _delay(chance), "hear", ("web", copy))


def _radio(chance, happening, happenings):
    first = happening.issues[0]
    time = first.relayed or first.time
    if happening.is_civil and not first.relayed:
        return
    # A header has only a hazard, counties and a time, so it cannot tell close neighbours apart.
    slack = timedelta(minutes=15 if happening.is_civil else 1)
    alike = [
        each for each in happenings if each.hazard == happening.hazard and each is not happening
    ]
    if any(abs(issue.time - time) <= slack for other in alike for issue in other.issues):
        return
    heard = time + timedelta(seconds=chance.randint(26, 106))
    yield Act(heard, "hear", ("radio", formats.radio_copy(happening, first)))


def _delay(chance):
    longest_s = chance.choice([10, 10, 60, 60, 400, 1200])
    return timedelta(seconds=chance.randint(1, longest_s))


def _meddling(chance, start, outage):
    def moment():
        return start + timedelta(seconds=chance.randrange(60, int(LENGTH.total_seconds()) - 1200))

    acts = [Act(moment(), "acknowledge") for _ in range(chance.randint(0, 12))]
    for _ in range(chance.randint(0, 3)):
        edit = chance.choice(["rename_site", "rename_site", "drop_place", "add_site"])
        acts.append(Act(moment(), edit, (chance.random(), random_site(chance))))
    if chance.random() < 0.4:
        down = moment()
        acts += [Act(down, "output_works", (False,)), Act(moment(), "output_works", (True,))]
    restarts = [moment() for _ in range(chance.choice([0, 0, 1, 2]))]
    acts += [Act(time, "restart") for time in restarts]
    if chance.random() < 0.5:
        jump = Act(moment(), "set_clock", (timedelta(hours=chance.choice([-48, -1, 1, 6, 48])),))
        back = replace(jump, details=(timedelta(),))
        back = replace(back, time=jump.time + timedelta(seconds=chance.choice([3, 3, 120, 1500])))
        # A station that has heard nothing lately has no way to know which time is right.
        blind = [(time, time + 2 * ROUTINE_EVERY) for time in restarts]
        blind += [(outage[0], outage[1] + 2 * ROUTINE_EVERY)] if outage else []
        if all(back.time < first or last < jump.time for first, last in blind):
            acts += [jump, back]
    return acts


def _span(chance, start, length_min):
    first = start + timedelta(minutes=chance.randint(5, 70))
    return first, first + timedelta(minutes=length_min)
