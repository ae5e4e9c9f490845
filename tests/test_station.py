import json
import threading

from tests.support.products import EMERGENCY, T0, minutes, routine, warning, web_alert
from tests.support.rig import FakeClock, until
from weathernode.runtime.clock import Timekeeper
from weathernode.runtime.faults import Faults
from weathernode.runtime.workers import Supervisor

KEY = "KDMX.TO.W.0012.2026"
WORSE = warning(at=T0 + minutes(5), action="CON", tags=EMERGENCY)


def restarted(rig, rigs):
    rig.station.stop()
    return rigs(rig.home.folder, clock=rig.clock)


def test_an_event_ends_by_the_clock(rig):
    rig.receive(warning())
    rig.advance(35 * 60)
    assert ([n.reason for n in rig.changes("ended")], rig.view.alerts) == (["expired"], ())


def test_only_an_unacknowledged_alarm_sounds_again_at_restart(rig, rigs):
    rig.receive(warning())
    rig = restarted(rig, rigs)
    assert rig.alarms == [("resumed", KEY)]
    rig.acknowledge()
    rig = restarted(rig, rigs)
    rig.receive(warning())
    assert (rig.alarms, len(rig.changes("resumed"))) == ([], 1)


def test_what_ended_while_we_were_down_is_ended_in_silence(rig, rigs):
    rig.receive(warning())
    rig.clock.advance(3600)
    rig = restarted(rig, rigs)
    assert (rig.alarms, [n.alert.areas for n in rig.changes("ended")]) == ([], [("IAC169",)])


def test_a_press_meant_for_the_warning_does_not_answer_the_emergency(rig):
    rig.receive(warning())
    seen = rig.view.alarms[0]
    rig.receive(WORSE)
    rig.station.acknowledge(seen)
    rig.settle()
    assert [alert.title for alert in rig.view.alarms] == ["Tornado Emergency"]


def test_catching_up_raises_only_what_is_still_in_force(rig):
    rig.receive(warning(), warning(etn=13), warning(at=T0 + minutes(1), action="CAN", etn=13))
    assert rig.alarms == [("new", KEY)]


def test_my_warning_overtakes_a_backlog_and_a_second_copy_is_silent(rig):
    received = []
    rig.station.subscribe(lambda notices, view: notices and received.append(view.products_received))
    rig.receive(*(routine(T0, n) for n in range(50)), warning())
    rig.receive(json.dumps(web_alert()), warning().replace("\n", " \r\r\n"))
    assert (received, rig.alarms, rig.source.firsts) == ([0], [("new", KEY)], 1)


def test_watching_a_new_county_raises_what_already_covers_it(rig):
    rig.receive(warning(ugc="IAC015"))
    rig.configure(areas=("IAC015",))
    assert rig.alarms == [("new", KEY)]


def test_a_stalled_disk_does_not_hold_up_alarms(rig):
    disk = threading.Event()
    for database in (rig.station.journal.database, rig.station.archive.database):
        database.submit(lambda _: disk.wait(60))
    rig.receive(warning())
    rig.receive(WORSE)
    assert len(rig.alarms) == 2 and not rig.station.journal.database.flush(0)
    disk.set()


def test_a_fast_clock_cannot_silence_a_live_warning(rigs):
    rig = rigs(clock=FakeClock(T0 + minutes(180)))
    rig.receive(warning())
    assert rig.alarms == []
    for _ in range(3):
        rig.station.time.saw_stamp("feed", rig.clock.now() - minutes(180))
        rig.advance(4)
    assert rig.alarms == [("new", KEY)] and rig.fault("3 h ahead")


def test_neither_a_burst_of_old_files_nor_a_future_stamp_moves_the_time():
    clock = FakeClock()
    time = Timekeeper(clock)
    for number in range(20):
        time.saw_stamp("late", T0 - minutes(200 - number))
    time.review()
    assert time.now() == T0
    time.saw_server_date("web", T0 + minutes(600))
    time.review()
    assert (time.now(), time.ahead_s) == (T0, -36000)


def test_a_drill_is_marked_and_ends_on_request(rig):
    rig.station.practise("Tornado Emergency", ())
    rig.settle()
    assert [(a.label, a.level) for a in rig.view.alarms] == [("DRILL", "critical")]
    rig.receive(warning())
    rig.station.end_practice()
    rig.settle()
    assert [alert.key for alert in rig.view.alarms] == [KEY]


def test_threads_that_die_or_hang_are_restarted_and_reported():
    clock, faults, release, runs = FakeClock(), Faults(), threading.Event(), []
    supervisor = Supervisor(faults, clock.steady_s)

    def work(shift):
        runs.append(shift)
        if len(runs) == 1:
            raise RuntimeError("broken")
        release.wait(60)

    supervisor.start("reader", work, patience_s=5)
    until(lambda: supervisor.check() or len(runs) == 2)
    assert "RuntimeError: broken" in faults.current()[0].message
    clock.advance(6)
    supervisor.check()
    until(lambda: len(runs) == 3)
    assert faults.current()[0].message == "The reader stopped responding. It was restarted."
    release.set()
    supervisor.stop_all()
