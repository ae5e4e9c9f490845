"""Starting the window and the kiosk over and over, and coming back from a crash."""

import contextlib
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks import traffic
from tests.benchmarks.report import report
from tests.support.products import frames, minutes, now, warning
from tests.support.running import Running
from tests.support.servers import StreamServer

STARTS = 300
# More than there are cores, so that threads are interrupted at ever different points.
AT_ONCE = 3


@contextlib.contextmanager
def _alarmed(home, *flags):
    """A station that meets a warning, and events to draw, in the middle of its start."""
    with contextlib.closing(StreamServer()) as server:
        feed = f"qbt://127.0.0.1:{server.port}"
        station = Running("--home", home, "--area", "IAC169", "--feed", feed, *flags)
        with contextlib.closing(station):
            texts = [warning(now(), end=now() + minutes(600))]
            texts += [traffic.event(number, now()) for number in range(20)]
            server.accept().sendall(b"".join(map(frames, texts)))
            station.wait_for("new")
            yield station


def _start_fails(home, flags):
    try:
        with _alarmed(home, *flags) as station:
            time.sleep(0.5)  # For the map to be drawn with the warning on it.
            status = station.stop()
    except (AssertionError, OSError, subprocess.TimeoutExpired) as error:
        print(f"{home.name} never alarmed or never ended: {error}", file=sys.stderr)
        return True
    crash_log = (home / "logs/crash.log").read_text()
    # The guardian would hide a crash, but for these traces of it.
    troubles = [fault["message"] for fault in station.changes("fault")]
    troubles = [words for words in troubles if "restarted" in words or "window failed" in words]
    if status or crash_log or troubles:
        print(f"{home.name}: status {status} {troubles}\n{crash_log}", file=sys.stderr)
        return True
    return False


def starts(options):
    homes = [options.scratch / f"start {number}" for number in range(STARTS)]
    modes = [("--kiosk",) if number % 2 else () for number in range(STARTS)]
    with ThreadPoolExecutor(AT_ONCE) as pool:
        failures = sum(pool.map(_start_fails, homes, modes))
    report(f"Crashes and hangs in {STARTS} starts, {AT_ONCE} at once", failures, at_most=0)


def comeback(options):
    delays = []
    for number in range(6):
        flags = ("--kiosk",) if number % 2 else ()
        with _alarmed(options.scratch / f"crash {number}", *flags) as station:
            station.inner.send_signal(signal.SIGSEGV)
            crashed = time.monotonic()
            delays.append(station.wait_for("resumed")[0]["read_at"] - crashed)
    report("Crash to a drawn window with its alarm, worst of 6", max(delays), "s", at_most=5)
