"""The one folder that holds a desk's settings, data and logs."""

import os
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import platformdirs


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
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def set_aside(path: Path, companions: tuple[str, ...] = ()) -> Path:
    """Rename a damaged file, and any beside it with these endings, without touching the bytes."""
    kept = path.with_name(f"{path.name}.damaged-{datetime.now(UTC):%Y%m%d-%H%M%S-%f}")
    for ending in (*companions, ""):
        if (source := path.with_name(path.name + ending)).exists():
            source.rename(kept.with_name(kept.name + ending))
    return kept
