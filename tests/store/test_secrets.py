"""Lost addresses are noticed at the start, not at the first warning."""

import json

import pytest

from tests.support.products import warning
from tests.support.rig import FakeClock
from tests.support.services import Webhook
from weathernode.runtime.faults import Faults
from weathernode.store.home import Home
from weathernode.store.secrets import Secrets, output_secret
from weathernode.store.settings import Output

PAGER = Output("p", "Pager", "message", map_picture=False)
NAME = output_secret("p")


@pytest.fixture
def ring(monkeypatch):
    ring = {}
    monkeypatch.setattr("keyring.set_password", lambda _, name, value: ring.update({name: value}))
    monkeypatch.setattr("keyring.get_password", lambda _, name: ring.get(name))
    monkeypatch.setattr("keyring.delete_password", lambda _, name: ring.pop(name))
    return ring


@pytest.mark.parametrize("damage", [b"", b"\0" * 9, b'{"output:p": "js', b"[]", b'{"a": 5}'])
def test_a_damaged_file_is_a_fault_at_once_and_loses_nothing(rigs, own, tmp_path, damage):
    server, home = own(Webhook()), Home(tmp_path)
    home.secrets.write_text(json.dumps({NAME: server.url}))
    rigs(tmp_path, outputs=(PAGER,)).station.stop()
    home.secrets.write_bytes(damage)
    rig = rigs(tmp_path, clock=FakeClock(), outputs=(PAGER,))
    assert "spare copy is in use" in rig.fault("was damaged")
    rig.receive(warning())
    rig.until(lambda: server.got)
    assert [path.read_bytes() for path in tmp_path.glob("secrets.json.damaged*")] == [damage]
    assert json.loads(home.secrets.read_text()) == {NAME: server.url}


def test_with_no_spare_whole_entries_and_the_keyrings_are_recovered(tmp_path, ring):
    home, faults = Home(tmp_path), Faults()
    ring["d"] = "in the keyring"
    home.secrets.write_text('{"a": "one \\"1\\"", "b": null, "c": "cut sho')
    secrets = Secrets(home)
    secrets.report_damage_to(faults)
    assert "Some may be lost" in faults.current()[0].message
    assert [Secrets(home).get(name) for name in "acd"] == ['one "1"', "", "in the keyring"]
    secrets.put("d", "")
    assert Secrets(home).get("d") == ""


def test_a_file_that_cannot_be_read_is_a_fault_and_is_not_replaced(tmp_path):
    home, faults = Home(tmp_path), Faults()
    home.secrets.mkdir()
    secrets = Secrets(home)
    secrets.report_damage_to(faults)
    assert "cannot be read" in faults.current()[0].message
    with pytest.raises(OSError):
        secrets.put("a", "new-secret")
    home.secrets.rmdir()
    home.secrets.write_text('{"b": "old-secret"}')
    assert secrets.get("b") == "old-secret" and not faults.current()


def test_a_removed_secret_leaves_no_copy(tmp_path):
    secrets = Secrets(Home(tmp_path))
    secrets.put("a", "first-secret")
    secrets.put("a", "")
    assert [path.read_text() for path in tmp_path.glob("secrets*")] == ["{}", "{}"]


def test_an_output_with_no_address_is_a_fault_and_its_messages_wait_for_one(rigs, own):
    server, rig = own(Webhook()), rigs(clock=FakeClock(), outputs=(PAGER,))
    assert "address has not been entered" in rig.until(lambda: rig.fault("Pager cannot be used"))
    rig.receive(warning())
    rig.until(lambda: rig.fault("could not be reached"))
    rig.station.secrets.put(NAME, server.url)
    rig.configure()
    rig.until(lambda: server.got and not rig.fault("Pager"))


@pytest.mark.parametrize(
    "output, stored, cause",
    [
        (PAGER, {NAME: None}, "keyring"),
        (PAGER, {NAME: "hunter2-is-secret"}, "the address is not one that Apprise can use"),
        (Output("p", "Pager", "program"), {}, "no program"),
    ],
)
def test_an_unusable_output_names_its_cause_until_it_is_removed(
    rigs, tmp_path, output, stored, cause
):
    Home(tmp_path).secrets.write_text(json.dumps(stored))
    rig = rigs(tmp_path, clock=FakeClock(), outputs=(output,))
    assert cause in rig.until(lambda: rig.fault("Pager cannot be used"))
    rig.configure(outputs=())
    assert not rig.fault("Pager")
