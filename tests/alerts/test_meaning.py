"""Alerts, forecasts and searches, in the words that people are shown."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.outbreak import PLACES, SHELTER, forecast, observations, outbreak
from tests.support.products import (
    EMERGENCY,
    T0,
    bulletin,
    civil,
    minutes,
    segment,
    warning,
    zone_event,
)
from tests.support.rig import FakeClock
from weathernode.alerts import briefing
from weathernode.alerts.board import board, summary
from weathernode.products.body import passages
from weathernode.products.forecast import matrix_periods, periods
from weathernode.products.observations import observation
from weathernode.store.archive import Query
from weathernode.store.conditions import conditions_at
from weathernode.store.search_words import hits

MATRIX = """IAZ048-050900-
Ames-Story IA
42.00N  93.62W Elev. 955 ft

Date           05/04/26      Tue 05/05/26
CDT 3hrly     16 19 22 01 04 07 10 13 16 19
UTC 3hrly     21 00 03 06 09 12 15 18 21 00

Min/Max                      -2         101
Wind spd       5  5 10 10 12  8  8 20 25 15
Clouds        OV OV OV OV SC SC CL CL CL FW
PoP 12hr                    100           0
Snow           D  D  L

$$
"""


@pytest.fixture
def desk(rigs):
    return rigs(clock=FakeClock())


def places(rig):
    return board(
        rig.station.coverage.targets.values(), rig.view.mine, rig.view.hidden, rig.view.time
    )


def archived(rig, *texts):
    rig.receive(*texts)
    assert rig.station.archive.database.flush(10)
    return rig.station.archive


def test_the_board_gives_each_place_its_worst_alert_and_arrival(rigs):
    rig = rigs(clock=FakeClock(), **PLACES)
    rig.receive(*outbreak())
    rows = [(p.target.label, p.worst.here.title, p.arrival(T0)) for p in places(rig)]
    assert rows[:3] == [
        ("Boone County, IA", "Tornado Emergency", "Storm now"),
        ("Story County, IA", "Tornado Emergency", "Storm in 3 min"),
        ("Jack Trice Stadium", "Tornado Emergency", "Storm in 10 min"),
    ]
    assert rows[-1] == ("County EOC", "Flash Flood Warning", "")
    assert summary(places(rig), T0) == "10 of 10 places under a warning"
    assert places(rig)[2].arrival(T0 + minutes(30)) == ""


def test_one_event_can_stand_differently_in_two_counties(rigs):
    rig = rigs(clock=FakeClock(), areas=("IAC015", "IAC169", "IAC153"))
    rig.receive(
        bulletin(segment("IAC015"), segment("IAC169", tags=EMERGENCY, end=T0 + minutes(50)))
    )
    assert [
        (p.target.id, p.worst and (p.worst.here.title, p.worst.here.ends)) for p in places(rig)
    ] == [
        ("IAC169", ("Tornado Emergency", T0 + minutes(50))),
        ("IAC015", ("Tornado Warning", T0 + minutes(35))),
        ("IAC153", None),
    ]


@pytest.mark.parametrize(
    "tags, threats",
    [
        ("TORNADO...OBSERVED\nMAX HAIL SIZE...2.75 IN", ["Tornado observed", "Hail 2.75 in"]),
        ("TORNADO...RADAR INDICATED\nHAIL...0.00IN", ["Radar indicated"]),
        ("HAIL...<.75IN\nWIND...60MPH", ["Wind 60 mph"]),
        ("WATERSPOUT...POSSIBLE\nWIND...>34KTS", ["Waterspout possible", "Wind over 34 kts"]),
        ("MAX HAIL SIZE...LARGE", []),
    ],
)
def test_tags_become_words(desk, tags, threats):
    desk.receive(warning(tags=tags))
    assert briefing.threats(desk.view.mine[0]) == threats


def test_bulleted_and_civil_products_are_briefed(desk):
    bullets = "* WHAT...Heavy snow.\n  Up to a foot.\n\n* WHERE...Iowa.\n\n* IMPACTS...Slow travel."
    desk.receive(
        zone_event(words=bullets), civil(words="SOURCE...A main broke.\n\nBoil your water.")
    )
    told = {alert.hazard: briefing.briefing(alert) for alert in desk.view.mine}
    assert told["WS.W"] == briefing.Briefing(
        "Heavy snow. Up to a foot.", "Iowa.", "", "", "Slow travel.", "Go to a basement."
    )
    (message,) = (briefing.message(alert) for alert in desk.view.mine if alert.hazard == "CEM")
    assert message == "SOURCE...A main broke. Boil your water. Go to a basement."


def test_passages_end_with_sentences():
    assert passages("Go to St. Ann's on U.S. 30 now. Stay there.", 20) == [
        "Go to St. Ann's on U.S. 30 now.",
        "Stay there.",
    ]
    assert [passage[-1] for passage in passages(SHELTER, 130)] == [".", "."]


@given(st.text("aB .!\n", max_size=400), st.integers(5, 60))
def test_passages_lose_nothing(words, longest):
    shown = "".join(passages(words, longest)).replace("…", "")
    assert "".join(shown.split()) == "".join(words.split())


@pytest.mark.parametrize(
    "words, temperature, chance",
    [
        ("Rain. Highs in the mid 50s. Chance of rain 90 percent.", "High: mid 50s", 90),
        (
            "LOWS 5 BELOW TO 10 BELOW ZERO. A 20 PERCENT CHANCE OF SNOW.",
            "Low: 5 below to 10 below zero",
            20,
        ),
        ("Lows in the upper 20s to lower 30s.", "Low: upper 20s to lower 30s", None),
        ("Low clouds. High near 84. Chance of rain near 100 percent.", "High: near 84", 100),
        ("NE winds 30 kt. Seas 10 ft.", "", None),
    ],
)
def test_forecast_periods(words, temperature, chance):
    first, second = periods(
        f"...A WATCH...\n\n.REST OF TODAY...{words}\n.SAT NIGHT...Calm\nlater.\n\n$$"
    )
    assert (first.name, first.temperature, first.chance) == ("Rest of Today", temperature, chance)
    assert (second.name, second.words, second.is_night) == ("Sat Night", "Calm later.", True)


def test_a_matrix_is_read_by_column():
    assert [(p.name, p.temperature, p.chance, p.words) for p in matrix_periods(MATRIX, T0)] == [
        ("Monday Night", "Low: -2", 100, "Cloudy. Snow likely. Wind up to 12 mph."),
        ("Tuesday", "High: 101", 0, "Clear. Wind up to 25 mph."),
    ]


@given(st.integers(0, len(MATRIX)), st.text("0123456789/ \nZAKT-M=", max_size=12))
def test_damage_costs_at_most_the_forecast_or_observation(at, noise):
    assert len(matrix_periods(MATRIX[:at] + noise + MATRIX[at:], T0)) <= 8
    text = observations()
    seen = observation(text[: at % len(text)] + noise + text[at % len(text) :], "KAMW", T0)
    assert seen is None or seen.station == "KAMW"


def test_conditions_are_the_newest_from_the_nearest_airport_that_reports(desk):
    story = desk.station.coverage.targets["IAC169"]
    older = observations(T0 - minutes(60), "00000KT 10SM CLR M05/M10")
    archive = archived(desk, observations(), older, bulletin(MATRIX, awips="PFMDMX"))
    found = conditions_at(archive, story, T0)
    seen = found.nearby.observation
    assert (seen.station, seen.fahrenheit, seen.weather, seen.wind) == (
        "KAMW", 75, "Thunderstorm with light rain", "SSW 20 mph, gusts to 30",
    )  # fmt: skip
    assert found.periods[0].name == "Monday Night"
    assert conditions_at(archived(desk, forecast()), story, T0).periods[0].name == "Tonight"
    later = conditions_at(archive, story, T0 + minutes(25 * 60))
    assert later.nearby is None and later.is_stale(T0 + minutes(25 * 60))


@pytest.mark.parametrize("indexed_by_1_0", [False, True])
def test_short_words_do_not_match_by_an_accident_of_stemming(desk, monkeypatch, indexed_by_1_0):
    texts = {
        "CEM": "Storms near Ames, Maine and Doña Ana. Icing. An evacuation.",
        "LAE": "At 9 AM the main road is on US 30. One storm.",
    }
    with monkeypatch.context() as patch:
        if indexed_by_1_0:
            patch.setattr("weathernode.store.archive._SPELLED", "")
            patch.setattr("weathernode.store.search_words.tiny_stemmed", lambda _: set())
        archive = archived(desk, *(civil(category, words) for category, words in texts.items()))
    for words, expected in {
        "ames": "CEM", '"near ames"': "CEM", "maine": "CEM", "dona": "CEM", "ice": "CEM",
        "evacuate": "CEM", "am": "LAE", "main": "LAE", "use": "", "storms": "LAE CEM",
    }.items():  # fmt: skip
        assert " ".join(e.identifier[:3] for e in archive.search(Query(words))) == expected, words
    text = texts["CEM"] + texts["LAE"]
    assert [text[a:b] for a, b in hits("ames dona storm", text, 9)] == [
        "Storms",
        "Ames",
        "Doña",
        "storm",
    ]
