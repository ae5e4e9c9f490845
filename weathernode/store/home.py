"""The one folder that holds a desk's settings, data and logs."""

import contextlib
import os
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import platformdirs

# A virus scanner or a backup holds a file for less than this.
_HELD_FILE_TRIES, _HELD_FILE_PAUSE_S = 20, 0.1


@dataclass(frozen=True, slots=True)
class Home:
    folder: Path

    @classmethod
    def at(cls, folder: Path | None) -> "Home":
        default = platformdirs.user_data_path("WeatherNode", appauthor=False)
        return cls((folder or default).expanduser().absolute())

    @property
    def settings(self) -> Path:
        return self.folder / "settings.toml"

    @property
    def secrets(self) -> Path:
        return self.folder / "secrets.json"

    @property
    def archive(self) -> Path:
        return self.folder / "archive.sqlite"

    @property
    def journal(self) -> Path:
        return self.folder / "journal.sqlite"

    @property
    def logs(self) -> Path:
        return self.folder / "logs"

    @property
    def boundaries(self) -> Path:
        return self.folder / "boundaries"

    @property
    def layers(self) -> Path:
        return self.folder / "layers"

    @property
    def detail(self) -> Path:
        return self.folder / "detail"


def write_atomically(path: Path, data: bytes, mode: int = 0o644) -> None:
    """After a crash or a full disk, the file is either the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(path.name + ".new")
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0)
    try:
        with os.fdopen(os.open(temporary, flags, mode), "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        _replace(temporary, path, data)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()


def _replace(temporary: Path, path: Path, data: bytes) -> None:
    """Windows will not replace a file that another program has open."""
    for _ in range(_HELD_FILE_TRIES):
        try:
            temporary.replace(path)
        except PermissionError:
            time.sleep(_HELD_FILE_PAUSE_S)
        else:
            return
    # Most such programs do let it be written over. The new copy stays beside it until that is done.
    try:
        with path.open("r+b") as file:
            file.write(data)
            file.truncate()
            file.flush()
            os.fsync(file.fileno())
    except PermissionError as error:
        cause = "Another program has this file open, or it is read-only"
        raise PermissionError(error.errno, cause, str(path)) from None


def set_aside(path: Path, companions: tuple[str, ...] = ()) -> Path:
    """Rename a damaged file, and any beside it with these endings, without touching the bytes."""
    kept = path.with_name(f"{path.name}.damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
    for ending in (*companions, ""):
        if (source := path.with_name(path.name + ending)).exists():
            source.rename(kept.with_name(kept.name + ending))
    return kept
