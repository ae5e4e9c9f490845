"""What must survive a crash: events, the outbox, and the log of alarms and deliveries."""

import csv
import sqlite3
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, fields
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TypeVar

import msgspec

from weathernode.alerts.notices import Notice
from weathernode.products.times import iso
from weathernode.runtime.faults import Faults
from weathernode.store.database import Database, StoreError
from weathernode.store.retention import KEPT_DAYS

Value = TypeVar("Value")

# `state` holds dataclasses as JSON. A field added to one needs a default; a rename, a migration.
_MIGRATIONS = (
    """
    CREATE TABLE state (kind TEXT, key TEXT, value BLOB NOT NULL, PRIMARY KEY (kind, key));
    CREATE TABLE log (
        id INTEGER PRIMARY KEY, time TEXT NOT NULL, what TEXT NOT NULL, event TEXT NOT NULL,
        level TEXT NOT NULL, places TEXT NOT NULL, desk TEXT NOT NULL, rule TEXT NOT NULL,
        sounded TEXT NOT NULL, detail TEXT NOT NULL, key TEXT NOT NULL, output TEXT NOT NULL
    )
    """,
)
_LOG_LIFE = timedelta(days=KEPT_DAYS)
_MOST_LOG_LINES = 500_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True, slots=True)
class LogLine:
    time: str
    what: str
    event: str = ""
    level: str = ""
    places: str = ""
    desk: str = ""
    rule: str = ""
    sounded: str = ""
    detail: str = ""
    key: str = ""
    output: str = ""


def log_line(notice: Notice, desk: str) -> LogLine:
    record, alert = notice.record(), notice.alert
    return LogLine(
        time=record["time"],
        what=notice.change.replace("_", " "),
        event=f"{alert.label} {alert.title}".strip() if alert else "",
        level=alert.level if alert else "",
        places="; ".join(alert.places or alert.areas + alert.sites) if alert else "",
        desk=notice.desk or desk,
        rule=record["rule"] or "",
        sounded="yes" if notice.alarm else "no",
        detail=notice.reason or notice.message or "",
        key=alert.key if alert else "",
    )


class Journal:
    def __init__(self, path: Path, faults: Faults) -> None:
        self.database, self._faults = Database(path, "alarm journal", _MIGRATIONS, faults), faults

    def load(self, kind: str, shape: type[Value]) -> dict[str, Value]:
        values, decoder, unreadable = {}, msgspec.json.Decoder(shape), []
        try:
            with self.database.reading() as connection:
                sql = "SELECT key, value FROM state WHERE kind = ? ORDER BY rowid"
                for key, value in connection.execute(sql, (kind,)):
                    try:
                        values[key] = decoder.decode(value)
                    except (msgspec.DecodeError, ValueError, TypeError):
                        unreadable.append(key)
        except StoreError as error:
            self._faults.report("journal:load", f"{error}. Earlier alarms may sound again.", True)
        if unreadable:
            message = f"{len(unreadable)} entries in the alarm journal were damaged and skipped."
            self._faults.report("journal:entries", message, dismissible=True)
        return values

    def save(
        self,
        changes: Mapping[str, Mapping[str, object]],
        lines: Iterable[LogLine] = (),
        durable: bool = False,
    ) -> None:
        """By kind and key, all in one transaction. A value of None deletes."""
        rows = [astuple(line) for line in lines]
        if count := len(rows) + sum(map(len, changes.values())):
            self.database.submit(partial(_save, changes, rows), 500 * count, durable)

    def trim_log(self, now: datetime) -> None:
        sql = "DELETE FROM log WHERE time < ? OR id <= (SELECT max(id) FROM log) - ?"
        values = (iso(now - _LOG_LIFE), _MOST_LOG_LINES)
        self.database.submit(lambda connection: connection.execute(sql, values))

    def read_log(
        self, most: int = _MOST_LOG_LINES, deliveries: bool | None = None
    ) -> list[LogLine]:
        """Newest first: alarms, deliveries, or both."""
        where = {None: "1", True: "output != ''", False: "output = ''"}[deliveries]
        with self.database.reading() as connection:
            sql = f"SELECT * FROM log WHERE {where} ORDER BY id DESC LIMIT ?"
            return [LogLine(*row[1:]) for row in connection.execute(sql, (most,))]

    def export_log(self, path: Path) -> int:
        lines = self.read_log()[::-1]
        # The byte order mark tells Excel that this is UTF-8.
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(field.name for field in fields(LogLine))
            writer.writerows(map(_inert, astuple(line)) for line in lines)
        return len(lines)


def _inert(cell: str) -> str:
    """A spreadsheet must not take feed text for a formula."""
    return f"'{cell}" if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def _save(
    changes: Mapping[str, Mapping[str, object]],
    rows: list[tuple[str, ...]],
    connection: sqlite3.Connection,
) -> None:
    for kind, values in changes.items():
        for key, value in values.items():
            if value is None:
                connection.execute("DELETE FROM state WHERE kind = ? AND key = ?", (kind, key))
            else:
                encoded = msgspec.json.encode(value)
                connection.execute("REPLACE INTO state VALUES (?, ?, ?)", (kind, key, encoded))
    connection.executemany("INSERT INTO log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
