# The PyInstaller recipe for every system. Run it through installers/build.py.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from weathernode import __version__

root = Path(SPECPATH).parent
build = root / "build"
# Qt's hooks bring every plugin, and with them these parts that nothing here uses.
UNUSED = re.compile(
    r"Qt6?(Quick|Qml|Pdf|VirtualKeyboard|EglFS|EglFs|WlShell)|translations/|opengl32sw"
    r"|plugins/(egldevice|generic|tls|networkinformation|platformthemes/libqgtk|platforminputcontexts/libqtvirtual)"
    r"|platforms/(lib)?q(eglfs|linuxfb|minimal|vnc|vkkhr|direct2d)"
    r"|imageformats/(lib)?q(?!gif|jpeg)|lib(gtk|gdk|atk|atspi|cairo|pango|epoxy)"
)
# Libraries import these only when they are needed, some of them by name.
LATE_IMPORTS = ["socks", "socksio", "urllib3.contrib.socks", *collect_submodules("watchdog.observers")]
MAC_PROPERTIES = {
    "NSAppSleepDisabled": True,
    "NSMicrophoneUsageDescription": "WeatherNode listens to a Weather Radio on a sound input.",
}

analysis = Analysis(
    [str(root / "weathernode/__main__.py")],
    pathex=[str(root)],
    datas=[
        *((str(root / "resources" / name), f"weathernode/resources/{name}") for name in ("drill", "icons", "map", "tones")),
        *collect_data_files("apprise", include_py_files=True),
        *collect_data_files("airportsdata", includes=["airports.csv"]),
        (str(root / "docs"), "weathernode/resources/manual"),
        *copy_metadata("keyring"),
        (str(build / "THIRD-PARTY-NOTICES.txt"), "."),
    ],
    # These load their parts by name.
    hiddenimports=[name for package in ("apprise", "slixmpp", "keyring.backends") for name in collect_submodules(package)] + LATE_IMPORTS,
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "setuptools", "pygments", "PySide6.QtQml", "PySide6.QtQuick"],
)
binaries, datas = (
    [entry for entry in table if not UNUSED.search(entry[0].replace("\\", "/"))]
    for table in (analysis.binaries, analysis.datas)
)
if sys.platform == "linux":
    # The system's own libraries stay the system's; the .deb depends on them.
    binaries = [entry for entry in binaries if "python" in entry[0] or not entry[1].startswith(("/lib", "/usr/lib/x86_64", "/usr/lib/aarch64"))]
    names = {entry[0] for entry in binaries}
    datas = [entry for entry in datas if entry[2] != "SYMLINK" or entry[1] in names or (Path(entry[0]).parent / entry[1]).as_posix() in names]

archive = PYZ(analysis.pure)
icon = {"win32": str(build / "weathernode.ico"), "darwin": str(build / "weathernode.icns")}.get(sys.platform)
programs = [EXE(archive, analysis.scripts, exclude_binaries=True, name="weathernode", icon=icon, console=sys.platform != "darwin")]
if sys.platform == "win32":
    # One for terminals, and one for shortcuts that opens no console.
    programs.append(EXE(archive, analysis.scripts, exclude_binaries=True, name="weathernodew", icon=icon, console=False))
folder = COLLECT(*programs, binaries, datas, name="weathernode")
if sys.platform == "darwin":
    BUNDLE(folder, name="WeatherNode.app", icon=icon, version=__version__, bundle_identifier="org.weathernode.desk", info_plist=MAC_PROPERTIES)
