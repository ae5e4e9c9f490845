"""A computer's clock that is wrong, jumps, or is accused by files that are merely old."""

import random
from datetime import timedelta

import pytest

from tests.support.products import T0, minutes, routine, warning
from tests.support.rig import FakeClock
from weathernode.runtime.clock import Timekeeper

TWO_DAYS = timedelta(hours=48)


def test_a_jump_of_three_seconds_changes_nothing(rig):
    rig.receive(warning())
    rig.acknowledge()
    rig.clock.time += TWO_DAYS
    rig.advance(3)
    assert rig.fault("jumped forward 2 days")
    rig.clock.time -= TWO_DAYS
    rig.advance(1)
    assert (len(rig.view.mine), len(rig.alarms), rig.changes("ended")) == (1, 1, [])
    assert not rig.fault("clock")


def test_a_jump_back_revives_nothing(rig):
    rig.receive(warning())
    rig.advance(3600)
    for jump in (-TWO_DAYS, TWO_DAYS):
        rig.clock.time += jump
        rig.advance(3)
    assert (len(rig.alarms), rig.fault("clock")) == (1, None)


def test_a_warning_outlives_a_start_with_the_wrong_date(rig, rigs):
    rig.receive(warning())
    rig.acknowledge()
    rig.station.stop()
    rig = rigs(rig.home.folder, clock=FakeClock(T0 + TWO_DAYS))
    rig.receive(routine(T0))
    rig.advance(3600)
    assert rig.view.mine == ()
    rig.clock.time = T0 + minutes(1)
    rig.receive(warning())
    assert (len(rig.view.mine), rig.alarms) == (1, [])


def keeper():
    clock = FakeClock()
    return clock, Timekeeper(clock)


def test_a_clock_that_is_put_back_and_then_restored_is_followed_both_times():
    clock, time = keeper()
    for jump in (-TWO_DAYS, TWO_DAYS):
        clock.time += jump
        assert time.now() == clock.time


def test_a_jump_is_believed_when_a_feed_agrees_or_after_ten_minutes_with_no_word():
    for confirmed, wait_s in ((True, 1), (False, 600)):
        clock, time = keeper()
        clock.time += minutes(60)
        assert time.now() == T0
        if confirmed:
            time.saw_server_date("web", clock.time)
        clock.advance(wait_s)
        time.review()
        assert (time.now(), time.complaint) == (clock.time, None)


@pytest.mark.parametrize("jump", [TWO_DAYS, -TWO_DAYS])
def test_a_jump_that_the_feeds_deny_is_never_believed_even_once_they_fall_silent(jump):
    clock, time = keeper()
    time.saw_stamp("dish", T0)
    clock.time += jump
    for _ in range(60):
        time.review()
        clock.advance(60)
    assert (time.now(), time.ahead_s) == (T0 + minutes(60), jump.total_seconds())


@pytest.mark.parametrize("pace", [0.2, 2, 10, 600, "shuffled"])
def test_copied_files_are_not_taken_for_a_clock(pace):
    (clock, time), chance = keeper(), random.Random(1)
    for second in range(400):
        said_s = chance.randrange(86_400) if pace == "shuffled" else int(second * pace)
        time.saw_stamp("dish", T0 - timedelta(days=4, seconds=-said_s))
        clock.advance(1)
        time.review()
        assert time.now() == clock.time


def test_a_broadcast_with_uneven_delays_still_shows_up_a_fast_clock():
    (clock, time), chance = keeper(), random.Random(1)
    for _ in range(60):
        delay = timedelta(seconds=chance.choice([2, 3, 5, 20, 90, 400]))
        time.saw_stamp("dish", clock.time - minutes(180) - delay)
        clock.advance(2)
        time.review()
    assert abs(clock.time - minutes(180) - time.now()) < minutes(2)
