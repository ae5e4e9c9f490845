"""Starting beside a dish's folder that holds a whole day, none of it read yet."""

import contextlib
import os
import sqlite3
import time
from datetime import timedelta

from tests.benchmarks import traffic
from tests.benchmarks.report import report
from tests.support.products import minutes, now, routine, warning, zone_event
from tests.support.rig import until
from tests.support.running import Running
from weathernode.store.database import open_to_read
from weathernode.store.home import Home

_FILES = 100_000
_HAZARD_EVERY = 30
_DAY = timedelta(hours=24)


def backlog(options):
    """The headless station's whole process, from its launch until the archive has every file."""
    dish, home = options.scratch / "dish", Home(options.scratch / "home")
    in_force = fill(dish, _FILES)
    launched_s = time.monotonic()
    flags = ("--home", home.folder, "--area", "IAC169", "--feed", f"folder://{dish}")
    with contextlib.closing(Running("--headless", *flags)) as program:
        ready_s = program.wait_for("ready")[0]["read_at"]
        sounded_s = program.wait_for("new", in_force)[-1]["read_at"]
        until(lambda: _archived(home) == _FILES + in_force, seconds=900, pause=_a_second)
        used_s = sum(program.inner.cpu_times()[:2])
        assert len(program.changes("new")) == in_force, program.notices
    report("Catching up on 100,000 files: processor time", used_s, "s", at_most=25)
    report("Warnings in force sound, after the feed starts", sounded_s - ready_s, "s", at_most=2)
    report("Warnings in force sound, after the launch", sounded_s - launched_s, "s")


def fill(dish, count):
    """Returns how many warnings are in force for the user: one is new, and one 20 hours old."""
    dish.mkdir()
    end = now()
    for number in range(count):
        at = end - _DAY * (count - number) / count
        if number % _HAZARD_EVERY:
            _write(dish, "FXUS63", number, at, routine(at, number, lines=60))
        else:
            _write(dish, "WWUS43", number, at, traffic.event(number, at))
    long_ago, lately = end - minutes(20 * 60), end - minutes(5)
    _write(dish, "WWUS43", count, long_ago, zone_event(at=long_ago, end=end + _DAY))
    _write(dish, "WFUS53", count + 1, lately, warning(lately))
    return 2


def _write(dish, heading, number, at, text):
    name = f"A_{heading}KDMX{at:%d%H%M}_C_KWIN_{at:%Y%m%d%H%M%S}_{number:06}-2-XXXDMXIA.txt"
    (dish / name).write_text(text)
    os.utime(dish / name, (at.timestamp(), at.timestamp()))


def _archived(home):
    with contextlib.suppress(sqlite3.Error), contextlib.closing(open_to_read(home.archive)) as file:
        return file.execute("SELECT max(id) FROM products").fetchone()[0]


def _a_second(_usual_s):
    time.sleep(1)
