"""Keeping a run's recording and its saved state up to date, whatever the disk does."""

from collections.abc import Callable
from io import FileIO
from itertools import count
from pathlib import Path

from kszp.archive.background_worker import Spool
from kszp.archive.decisions import Decision
from kszp.archive.recording import Recording
from kszp.archive.saved import DISK_FAULTS, SavedState
from kszp.core.scan import Memory, Scan
from kszp.files.errors import InputError, worded
from kszp.files.owners import cause_of, hand_over
from kszp.messages.text import tr

Warn = Callable[[str], None]
RETRY_SAVE_S = 5.0
_MOST_BYTES_WAITING, _LEAST_LINE_BYTES = 20 << 20, 4096  # so no more than 5,120 lines
_UNSAVED = tr("{}: can't save the state: {}")


def set_aside(path: Path) -> Path | None:
    """The new name of an earlier recording there, if there is one. Raises OSError."""
    if path.is_file() and not path.is_symlink() and path.stat().st_size:
        names = (path.with_name(f"{path.name}.{n}") for n in count(1))
        return path.rename(next(name for name in names if not name.exists()))
    return None


class Recorder:
    """A recording has every scan, so once one can't be written the recording ends there."""

    def __init__(self, path: Path, recording: Recording, warn: Warn, *, live: bool) -> None:
        self._path, self._recording, self._warn = path, recording, warn
        self.ended_early = self._disk_failed = False
        self._file: FileIO | None = None
        try:
            if kept := set_aside(path):
                warn(f"{path} exists already; it is kept as {kept}")
            self._file = path.open("wb", buffering=0)
            hand_over(path)
        except OSError as error:
            if not (live and error.errno in DISK_FAULTS):
                raise InputError(f"{path}: can't record here: {error.strerror}") from None
            self._end(str(error.strerror))
        self._spool = Spool(self._write, _MOST_BYTES_WAITING) if live else None

    def add(self, scan: Scan, decided: Decision | None = None) -> None:
        if self.ended_early:
            return
        line = self._recording.line(scan, decided).encode()
        if not self._spool:
            self._write(line)
        elif not self._spool.offer(line, max(len(line), _LEAST_LINE_BYTES)):
            self._end("the disk does not keep up")

    def close(self) -> None:
        if self._spool and not self._spool.close():
            self._end("the disk does not keep up")
        elif self._file:
            self._file.close()

    def _write(self, line: bytes) -> None:
        try:
            while line and self._file and not self._disk_failed:
                line = line[self._file.write(line) :]
        except OSError as error:
            self._disk_failed = True
            self._end(str(error.strerror))

    def _end(self, cause: str) -> None:
        if not self.ended_early:
            self.ended_early = True
            self._warn(f"{self._path}: the recording ends here: {cause}")


class MemoryKeeper:
    """Saves whenever the memory changes, and tries again later if that fails."""

    def __init__(self, saved: SavedState, warn: Warn) -> None:
        self._saved, self._warn = saved, warn
        self._spool: Spool[tuple[Memory, bool]] = Spool(self._save, 2)
        self._offered: Memory | None = None
        self._offered_at = 0.0
        self._failing = False

    def keep(self, t: float, memory: Memory) -> None:
        retry = self._failing and t - self._offered_at >= RETRY_SAVE_S
        if (memory != self._offered or retry) and self._spool.offer((memory, True)):
            self._offered, self._offered_at = memory, t

    def close(self, memory: Memory, *, clean: bool) -> None:
        if not self._spool.close():
            self._warn(f"{self._saved.path}: can't save the state: the disk does not answer")
        elif self._offered is not None:
            self._save((memory, not clean))

    def _save(self, job: tuple[Memory, bool]) -> None:
        try:
            self._saved.save(job[0], running=job[1])
            self._failing = False
        except OSError as error:
            if not self._failing:
                path = self._saved.path
                self._warn(worded(_UNSAVED.format(str(path), cause_of(error, path))))
            self._failing = True
