"""Runs the station: in a window, as a kiosk, or headless."""

import argparse
import contextlib
import faulthandler
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

import msgspec

from weathernode.cli.main import UsageError
from weathernode.cli.printing import Printer
from weathernode.cli.settings import links_from_flags, places_from_flags, saved_settings
from weathernode.feeds.drill import load_drill
from weathernode.geography.boundaries import load_atlas
from weathernode.geography.targets import Site
from weathernode.runtime.faults import Faults
from weathernode.runtime.instance import AlreadyRunning, Instance, ask_running_station
from weathernode.runtime.logs import logging_to
from weathernode.runtime.systemd import notify_systemd
from weathernode.station import Station
from weathernode.store.home import Home
from weathernode.store.secrets import Secrets
from weathernode.store.settings import Settings
from weathernode.store.settings_file import load_settings


def run(options: argparse.Namespace) -> int:
    # A warning should not wait its turn behind a busy thread for the default 5 ms each time.
    sys.setswitchinterval(0.0003)
    with contextlib.ExitStack() as stack:
        home, faults, instance = Home.at(options.home), Faults(), None
        if options.demo:
            saved = _drill_settings(home, options)
            home = Home(
                Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            )
        try:
            instance = _claim(home, faults, stack)
        except AlreadyRunning:
            ask_running_station(home.folder, "show")
            print(f"weathernode: already running with the home {home.folder}", file=sys.stderr)
            return int(options.headless)
        stack.enter_context(logging_to(home.logs))
        if not options.demo:
            saved = load_settings(home, faults) or Settings()
        settings = places_from_flags(saved, options, lambda: load_atlas(home.boundaries))
        settings, secrets = links_from_flags(settings, options)
        if options.headless and not (settings.feeds or options.demo):
            damage = "".join(f" {fault.message}" for fault in faults.current())
            raise UsageError(
                f"no feed is chosen; give --feed, or set one up in the window.{damage}"
            )
        station = Station(
            home, settings, secrets=Secrets(home, secrets), faults=faults, drill=options.demo
        )
        printer = Printer(options.json, quiet=not (options.json or options.headless))
        station.subscribe(printer)
        stack.callback(printer.close)
        stack.callback(station.stop)

        def ready(show: Callable[[], None]) -> None:
            if instance:
                answer = partial(_answer, station, show)
                station.supervisor.start(
                    "listener", partial(instance.serve, answer=answer), 30, instance.wake
                )
            printer.ready()
            notify_systemd("READY=1")

        if options.headless:
            return _run_headless(station, ready)
        displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
        if sys.platform == "linux" and not any(map(os.environ.get, displays)):
            raise UsageError("there is no display for a window; use --headless")
        from weathernode.gui.application import run_windows

        return run_windows(station, saved, options.kiosk or settings.kiosk.enabled, ready)


def acknowledge(options: argparse.Namespace) -> int:
    answer = ask_running_station(Home.at(options.home).folder, "acknowledge")
    print(answer or "weathernode: no station is running", file=sys.stdout if answer else sys.stderr)
    return int(not answer)


def _run_headless(station: Station, ready: Callable[[Callable[[], None]], None]) -> int:
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    station.start()
    ready(lambda: None)
    # With a timeout, because on Windows an endless wait would never see Ctrl+C.
    while not stopping.wait(2):
        pass
    return 0


def _claim(home: Home, faults: Faults, stack: contextlib.ExitStack) -> Instance | None:
    """Takes the home folder. If it cannot be written, alarms must work all the same."""
    try:
        home.folder.mkdir(0o700, parents=True, exist_ok=True)
        instance = stack.enter_context(contextlib.closing(Instance(home.folder)))
        home.logs.mkdir(exist_ok=True)
        crash_log = stack.enter_context((home.logs / "crash.log").open("a"))
    except OSError as error:
        faults.report("home", f"The folder {home.folder} cannot be written: {error.strerror}.")
        return None
    faulthandler.enable(crash_log)
    stack.callback(faulthandler.disable)
    if instance.ended_badly:
        message = "WeatherNode did not shut down properly last time. Alerts in force were restored."
        faults.report("crash", message, dismissible=True)
    return instance


def _drill_settings(home: Home, options: argparse.Namespace) -> Settings:
    """The user's sounds and theme, the drill's places, and nothing that leaves this computer."""
    flags = [name for name in ("feed", "notify", "relay", "mqtt") if getattr(options, name)]
    for name in flags:
        print(f"weathernode: the drill does not use --{name}", file=sys.stderr)
        setattr(options, name, None)
    own, drill = Settings(), load_drill()
    with contextlib.suppress(UsageError):
        own = saved_settings(home)
    sound = msgspec.structs.replace(own.sound, quiet_from="", quiet_until="")
    sites = msgspec.convert(drill.sites, tuple[Site, ...])
    return Settings(areas=tuple(drill.areas), sites=sites, sound=sound, display=own.display)


def _answer(station: Station, show: Callable[[], None], request: str) -> str:
    if request == "acknowledge":
        alarms = station.view.alarms
        for alert in alarms:
            station.acknowledge(alert)
        return (
            "\n".join(f"Acknowledged: {alert.title}" for alert in alarms) or "No alarm is waiting."
        )
    if request == "feeds":
        return msgspec.json.encode(station.view.feeds).decode()
    show()
    return "shown"
