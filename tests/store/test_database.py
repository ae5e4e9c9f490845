import contextlib
import os

from tests.support.rig import until
from weathernode.runtime.faults import Faults
from weathernode.runtime.workers import Supervisor
from weathernode.store.database import Database

MEGABYTE = 2**20


def test_a_long_log_is_emptied_in_a_lull_and_not_by_a_later_commit(tmp_path):
    faults, path = Faults(), tmp_path / "notes.db"
    database = Database(path, "notes", ["CREATE TABLE notes (note BLOB)"], faults)
    supervisor, note = Supervisor(faults), os.urandom(3 * MEGABYTE)
    with contextlib.ExitStack() as stack:
        supervisor.start("writer", database.write, wake=database.wake)
        stack.callback(supervisor.stop_all)
        database.submit(lambda writer: writer.execute("INSERT INTO notes VALUES (?)", (note,)))
        assert database.flush(30)
        until(lambda: (tmp_path / "notes.db-wal").stat().st_size <= MEGABYTE)
        assert path.stat().st_size > len(note)
        with database.reading() as reader:
            assert reader.execute("SELECT note FROM notes").fetchall() == [(note,)]
    assert not faults.current()


def test_warming_up_begins_the_log_so_that_the_first_alarm_need_not(tmp_path):
    faults = Faults()
    database = Database(tmp_path / "notes.db", "notes", ["CREATE TABLE notes (note BLOB)"], faults)
    database.prepare()
    supervisor = Supervisor(faults)
    with contextlib.ExitStack() as stack:
        supervisor.start("writer", database.write, wake=database.wake)
        stack.callback(supervisor.stop_all)
        assert not (tmp_path / "notes.db-wal").exists()
        database.warm_up(30)
        assert (tmp_path / "notes.db-wal").stat().st_size > 0
