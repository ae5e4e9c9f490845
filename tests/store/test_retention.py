"""What the archive keeps for the user when it prunes the rest."""

import contextlib
import random
import sqlite3
import zlib
from datetime import timedelta

import pytest

from tests.support.products import T0, decode, routine, warning
from weathernode.runtime.faults import Faults
from weathernode.runtime.workers import Supervisor
from weathernode.store.archive import Archive, Query

FORMAT_1 = """
CREATE TABLE products (
    id INTEGER PRIMARY KEY AUTOINCREMENT, fingerprint TEXT NOT NULL UNIQUE,
    received INTEGER NOT NULL, issued INTEGER NOT NULL, name TEXT NOT NULL,
    kind TEXT NOT NULL, identifier TEXT NOT NULL, office TEXT NOT NULL, title TEXT NOT NULL,
    marks TEXT NOT NULL, text BLOB NOT NULL, data BLOB
);
CREATE INDEX by_receipt ON products (received);
CREATE INDEX pictures ON products (identifier, issued) WHERE kind IN ('image', 'graphic');
CREATE VIRTUAL TABLE search USING fts5 (
    text, marks, content='', columnsize=0, tokenize='porter unicode61'
);
PRAGMA user_version = 1
"""
MINE, ELSEWHERE = decode(warning()), decode(warning(ugc="IAC015", etn=13, awips="SVRDMX"))


@pytest.fixture
def archives(tmp_path):
    faults = Faults()
    supervisor = Supervisor(faults)

    def make():
        archive = Archive(tmp_path / "archive.sqlite", faults)
        archive.database.prepare()
        supervisor.start("writer", archive.database.write, 600, archive.database.wake)
        return archive

    yield make
    supervisor.stop_all()
    assert faults.current() == ()


def day(number):
    return T0 + timedelta(days=number)


def held(archive, words=""):
    assert archive.database.flush(60)
    return [entry.identifier for entry in archive.search(Query(words))]


def picture(number):
    return decode(b"GIF89a" + random.Random(number).randbytes(200_000) + b";")


def test_the_users_products_stay_as_long_as_the_log(archives):
    archive = archives()
    archive.add(MINE, T0, keep=True)
    archive.add(ELSEWHERE, T0)
    archive.add(decode(routine(T0)), T0)
    archive.keep([ELSEWHERE.fingerprint, "never received"])
    archive.drop_older_than(day(730), days=30)
    assert held(archive) == held(archive, "basement") == ["SVRDMX", "TORDMX"]
    archive.drop_older_than(day(732), days=1000)
    assert len(held(archive)) == 2
    archive.drop_older_than(day(732), days=30)
    assert held(archive) == held(archive, "basement") == []
    assert archive.holdings().kept_count == 0


def test_a_full_archive_spares_the_users_products_and_says_how_far_back_it_goes(archives):
    archive = archives()
    archive.most_bytes = 4_000_000
    archive.add(MINE, T0, keep=True)
    archive.add(ELSEWHERE, T0)
    for number in range(1, 61):
        archive.add(picture(number), day(number))
    assert held(archive, "basement") == ["TORDMX"]
    pictures, holdings = len(held(archive)) - 1, archive.holdings()
    assert 10 < pictures < 20 and holdings.used_bytes <= archive.most_bytes
    assert holdings.complete_since == day(61 - pictures)
    assert (holdings.kept_count, holdings.kept_since) == (1, T0)


def test_the_users_products_never_crowd_out_todays(archives):
    archive = archives()
    archive.most_bytes = 4_000_000
    for number in range(60):
        archive.add(picture(number), day(number), keep=number < 40)
    total, holdings = len(held(archive)), archive.holdings()
    assert holdings.used_bytes <= archive.most_bytes
    assert 8 <= holdings.kept_count <= 10 and total - holdings.kept_count >= 5
    assert holdings.kept_since == day(40 - holdings.kept_count)


def test_a_format_1_archive_opens_whole_and_its_warnings_can_be_kept(archives, tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "archive.sqlite")) as old, old:
        old.executescript(FORMAT_1)
        for number, product in enumerate((MINE, ELSEWHERE), 1):
            marks, at = f"0hazard {product.segments[0].ugc[0]} 0inIA0", T0.timestamp()
            old.execute(
                "INSERT INTO products VALUES (?, ?, ?, ?, 'A.TXT', 'text', ?, '', '', ?, ?, NULL)",
                (number, product.fingerprint, at, at, product.awips_id, marks,
                 zlib.compress(product.text.encode())),
            )  # fmt: skip
            sql = "INSERT INTO search (rowid, text, marks) VALUES (?, ?, ?)"
            old.execute(sql, (number, product.text, marks))
    archive = archives()
    assert held(archive, "basement") == ["SVRDMX", "TORDMX"]
    assert archive.product(MINE.fingerprint).segments == MINE.segments
    archive.keep_hazards_for([])
    archive.keep_hazards_for(["IAC169", *(f"IAZ{number:03}" for number in range(500))])
    archive.drop_older_than(day(31), days=30)
    assert held(archive) == ["TORDMX"]
