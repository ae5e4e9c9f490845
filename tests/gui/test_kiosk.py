from PySide6.QtCore import Qt

from tests.support.products import T0, routine, warning, zone_event
from weathernode.store.secrets import hash_pin
from weathernode.store.settings import KioskSettings


def words(kiosk):
    posters = (kiosk.header, kiosk.poster, kiosk.forecast, kiosk.board, kiosk.footer)
    return " ".join(poster.accessibleDescription() for poster in posters if poster.isVisible())


def test_it_never_says_no_alerts_while_deaf_and_rotates_once_it_hears(users, tmp_path):
    user = users(kiosk=True)
    kiosk = user.windows.kiosk
    for _ in range(4):
        kiosk.turn_page()
        assert "NOT RECEIVING" in words(kiosk) and "No alerts" not in words(kiosk)
    (tmp_path / "dish/a.txt").write_text(zone_event("", awips="ZFPDMX", words=".TODAY...Sunny."))
    user.sees(lambda: "No alerts" in words(kiosk))
    user.sees(lambda: kiosk.turn_page() or "Today: Sunny" in words(kiosk))
    assert kiosk.isFullScreen() and kiosk.cursor().shape() == Qt.CursorShape.BlankCursor


def test_an_alarm_takes_over_sounds_for_a_time_and_stays(users, tmp_path, monkeypatch):
    user, wanted = users(kiosk=True), []
    kiosk = user.windows.kiosk
    monkeypatch.setattr(
        user.rig.station.outputs.sounder, "want", lambda calls: wanted.append(len(list(calls)))
    )
    (tmp_path / "dish/a.txt").write_text(routine(T0))
    user.rig.receive(warning())
    user.sees(lambda: "TORNADO WARNING" in words(kiosk) and user.rig.view.hearing)
    assert wanted[-1] == 1
    user.rig.advance(61)
    kiosk.turn_page()
    assert wanted[-1] == 0 and "TORNADO WARNING" in words(kiosk)
    user.rig.advance(35 * 60)
    user.sees(lambda: "No alerts" in words(kiosk))


def test_leaving_takes_the_pin(users, qtbot):
    user = users(kiosk=True)
    user.rig.configure(kiosk=KioskSettings(pin_hash=hash_pin("2468")))
    kiosk = user.windows.kiosk
    user.presses(Qt.Key.Key_Escape, kiosk)
    for pin in ("1111", "2468"):
        assert user.windows.kiosk and "PIN" in words(kiosk)
        qtbot.keyClicks(kiosk, pin)
        qtbot.keyClick(kiosk, Qt.Key.Key_Return)
    assert user.windows.kiosk is None and user.main.isVisible()
