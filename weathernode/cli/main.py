"""The command line. Each command imports what it needs, so that all of them start quickly."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from weathernode import __version__
from weathernode.runtime import lifeline


class UsageError(Exception):
    """Something the user typed cannot be used; the message says why."""


def main(arguments: Sequence[str] | None = None) -> int:
    """A station gets a guardian, unless another Python program is calling with `arguments`."""
    # No map needs NumPy's threads, and each costs memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    if options.command is None and arguments is None:
        return _guard() if not lifeline.is_guarded() else _run_guarded(options)
    return _run(options)


def _guard() -> int:
    from weathernode.runtime.guardian import Guardian, end_like
    from weathernode.runtime.installation import INSTALLATION
    from weathernode.runtime.processes import own_command

    return end_like(Guardian(own_command(*sys.argv[1:]), INSTALLATION).run())


def _run_guarded(options: argparse.Namespace) -> int:
    from weathernode.runtime.installation import in_use

    lifeline.take_hold()
    with in_use():
        status = _run(options)
    lifeline.tell(lifeline.LEAVING)
    return status


def _run(options: argparse.Namespace) -> int:
    try:
        return _command(options.command)(options)
    except UsageError as error:
        print(f"weathernode: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130


def _command(name: str | None) -> Callable[[argparse.Namespace], int]:
    if name in ("decode", "replay"):
        from weathernode.cli import stored

        return stored.decode if name == "decode" else stored.replay
    if name == "areas":
        from weathernode.cli.places import areas

        return areas
    if name == "doctor":
        from weathernode.cli.doctor import doctor

        return doctor
    if name == "helper":
        return _helper
    from weathernode.cli import run

    if name == "quit":
        return run.quit_station
    return run.acknowledge if name == "acknowledge" else run.run


def _helper(options: argparse.Namespace) -> int:
    if options.job == "sound":
        from weathernode.outputs.player import serve

        return serve()
    if options.job == "listen":
        from weathernode.feeds.radio_helper import listen

        return listen()
    if options.job in ("installed", "removed"):
        from weathernode.runtime.registration import register

        return register(options.job == "installed")
    from weathernode.gui.offscreen import render

    return render()


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        time = None
    if time is None or not 1990 <= time.year <= 2200:
        raise argparse.ArgumentTypeError(f"{text!r} is not a time like 2026-05-04T22:10:00Z")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


_SHARED: dict[str, dict[str, Any]] = {
    "--json": {"action": "store_true", "help": "print one JSON object a line"},
    "--home": {"type": Path, "metavar": "DIR", "help": "the folder for settings, data and logs"},
    "--feed": {"action": "append", "metavar": "URL", "help": "a feed, such as serial://COM3"},
    "--area": {"action": "append", "metavar": "CODE_OR_NAME", "help": "a county, zone or state"},
    "--site": {"action": "append", "metavar": "NAME=LAT,LON[,MILES]", "help": "a point to watch"},
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "weathernode",
        description="Alarms and a warning map from the NWS EMWIN broadcast. "
        "Flags replace the matching saved settings for one run.",
    )
    parser.add_argument("--version", action="version", version=f"WeatherNode {__version__}")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--kiosk", action="store_true", help="run full screen, unattended")
    mode.add_argument("--headless", action="store_true", help="run with no window")
    parser.add_argument("--demo", action="store_true", help="play the built-in drill")
    for flag, details in _SHARED.items():
        parser.add_argument(flag, **details)
    parser.add_argument(
        "--notify", action="append", metavar="APPRISE_URL", help="send alarms there"
    )
    parser.add_argument("--relay", metavar="HOST:PORT", help="serve the feed as ByteBlaster")
    parser.add_argument("--mqtt", metavar="URL", help="join other desks through this broker")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, *flags: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        for flag in ("--home", *flags):
            # Without a default, the flag also works before the command's name.
            added.add_argument(flag, **_SHARED[flag], default=argparse.SUPPRESS)
        return added

    decode = command("decode", "print the products in files as JSON", "--json")
    decode.add_argument("--now", type=_time, metavar="TIME", help="when the files were received")
    replay = command(
        "replay", "show what stored products would raise", "--area", "--site", "--json"
    )
    for reader in (decode, replay):
        reader.add_argument("files", nargs="+", metavar="FILE")
    areas = command("areas", "find the county and zone codes of a place", "--json")
    areas.add_argument("query", nargs="+", metavar="QUERY")
    command(
        "doctor",
        "check feeds, sound, speech, clock, disk, map and sleep",
        "--feed",
        "--area",
        "--site",
        "--json",
    )
    command("acknowledge", "acknowledge the alarms of the running station")
    command("quit", "stop the running station")
    # For the station and the installer to run.
    jobs = ("sound", "listen", "render", "installed", "removed")
    commands.add_parser("helper").add_argument("job", choices=jobs)
    return parser
