import os
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support.running import Running
from tests.support.servers import need
from tests.support.systems import linux_only

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_the_drill_away_from_the_checkout(tmp_path, own):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    python, environment = (
        (sys.executable, "-P"),
        os.environ | {"PYTHONPATH": str(tmp_path / "site")},
    )
    where = "from weathernode.bundled import resource; print(resource('map'))"
    assert subprocess.check_output([*python, "-c", where], env=environment, text=True).startswith(
        str(tmp_path)
    )
    drill = own(
        Running(
            "--demo", "--headless", program=(*python, "-m", "weathernode"), environment=environment
        )
    )
    assert drill.wait_for("new")[0]["event"] == "Tornado Watch"


def test_the_windows_installer_compiles(tmp_path):
    (tmp_path / "bundle").mkdir()
    (tmp_path / "bundle/weathernode.exe").write_text("stand-in")
    definitions = [
        "-DVERSION=1",
        f"-DBUNDLE={tmp_path / 'bundle'}",
        f"-DOUTPUT={tmp_path / 'out.exe'}",
    ]
    subprocess.run(
        [need("makensis"), "-WX", *definitions, ROOT / "installers/windows/weathernode.nsi"],
        check=True,
    )
    assert (tmp_path / "out.exe").read_bytes().startswith(b"MZ")


@linux_only
def test_systemd_hears_that_the_station_is_ready_and_alive(own):
    systemd, address = (
        own(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)),
        f"weathernode-test-{os.getpid()}",
    )
    systemd.bind(f"\0{address}")
    systemd.settimeout(30)
    own(Running("--demo", "--headless", environment=os.environ | {"NOTIFY_SOCKET": f"@{address}"}))
    assert {systemd.recv(99), systemd.recv(99)} == {b"READY=1", b"WATCHDOG=1"}
