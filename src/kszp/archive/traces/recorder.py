"""Writing a run's recording to its file, whatever the disk does."""

from collections.abc import Callable
from io import FileIO
from itertools import count
from pathlib import Path

from kszp.archive.background_worker import BackgroundWorker
from kszp.archive.traces.decisions import Decision
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Scan
from kszp.files.errors import in_file
from kszp.files.os_errors import DISK_FAULTS, os_cause
from kszp.files.permissions import share_with_folder_owner
from kszp.messages.text import Text, tr

_TOO_SLOW = tr("the disk does not keep up")
_MOST_BYTES_WAITING, _LEAST_LINE_BYTES = 20 << 20, 4096  # so no more than 5,120 lines


def set_aside(path: Path) -> Path | None:
    """The new name of an earlier recording there, if there is one. Raises OSError."""
    if path.is_file() and not path.is_symlink() and path.stat().st_size:
        names = (path.with_name(f"{path.name}.{n}") for n in count(1))
        return path.rename(next(name for name in names if not name.exists()))
    return None


class Recorder:
    """A recording has every scan, so once one can't be written the recording ends there."""

    def __init__(
        self, path: Path, recording: Recording, warn: Callable[[str], None], *, live: bool
    ) -> None:
        self._path, self._recording, self._warn = path, recording, warn
        self.ended_early = self._disk_failed = False
        self._file: FileIO | None = None
        try:
            if kept := set_aside(path):
                warn(str(tr("{} exists already; it is kept as {}").format(str(path), str(kept))))
            self._file = path.open("wb", buffering=0)
            share_with_folder_owner(path)
        except OSError as error:
            if not (live and error.errno in DISK_FAULTS):
                raise in_file(path, tr("can't record here: {}").format(os_cause(error))) from None
            self._end(os_cause(error))
        self._worker = BackgroundWorker(self._write, _MOST_BYTES_WAITING) if live else None

    def add(self, scan: Scan, decided: Decision | None = None) -> None:
        if self.ended_early:
            return
        line = self._recording.line(scan, decided).encode()
        if not self._worker:
            self._write(line)
        elif not self._worker.offer(line, max(len(line), _LEAST_LINE_BYTES)):
            self._end(_TOO_SLOW)

    def close(self) -> None:
        if self._worker and not self._worker.close():
            self._end(_TOO_SLOW)
        elif self._file:
            self._file.close()

    def _write(self, line: bytes) -> None:
        try:
            while line and self._file and not self._disk_failed:
                line = line[self._file.write(line) :]
        except OSError as error:
            self._disk_failed = True
            self._end(os_cause(error))

    def _end(self, cause: Text) -> None:
        if not self.ended_early:
            self.ended_early = True
            self._warn(str(tr("{}: the recording ends here: {}").format(str(self._path), cause)))
