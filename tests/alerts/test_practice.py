"""Practice alarms."""

import pytest

from tests.support.products import T0, warning
from tests.support.stories import AMES, hear, told, tracker
from weathernode.alerts.practice import PRACTICES, practice_product


@pytest.mark.parametrize("name", PRACTICES)
def test_a_practice_sounds_at_every_place_and_reaches_only_the_outputs_chosen(name):
    desk = tracker(areas=["IAC015", "NE"], sites=[AMES])
    desk.apply(practice_product(name, desk.coverage, T0), T0, drill=("pager",))
    (notice,) = desk.settle(T0)
    alert = notice.alert
    assert (notice.alarm, alert.title, alert.label) == (True, name, "DRILL")
    assert (alert.areas, alert.sites, alert.response.outputs) == (
        ("IAC015", "NE"),
        ("Ames",),
        ("pager",),
    )


def test_ending_a_drill_leaves_a_real_warning_in_force():
    desk = tracker()
    desk.apply(practice_product("Tornado Warning", desk.coverage, T0), T0, drill=())
    assert told(hear(desk, warning())) == ["new!", "new!"]
    desk.end_drills()
    assert told(hear(desk)) == ["cancelled"]
    assert [alert.label for alert in desk.alerts.values()] == [""]
