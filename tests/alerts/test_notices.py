"""A change, as it is told to the window, the outputs and --json."""

from tests.support.products import T0, warning
from tests.support.stories import later, notices
from weathernode.alerts.notices import Notice


def test_only_the_change_that_raised_an_alarm_carries_it():
    new, updated, ended = notices(warning(), later(5))
    assert (new.new_alarm.raised, updated.new_alarm, ended.new_alarm) == (T0, None, None)


def test_a_notice_about_a_feed_has_the_same_fields_as_one_about_a_warning():
    lost = Notice(T0, "feed_lost", feed="Dish", message="no signal").record()
    assert lost.keys() == notices(warning())[0].record().keys()
    assert (lost["change"], lost["feed"], lost["key"], lost["areas"]) == (
        "feed_lost",
        "Dish",
        None,
        [],
    )
