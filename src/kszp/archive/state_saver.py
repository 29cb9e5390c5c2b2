"""Keeping the saved state up to date, from a thread, whatever the disk does."""

from collections.abc import Callable

from kszp.archive.background_worker import BackgroundWorker
from kszp.archive.saved_state import SavedState
from kszp.core.scan import Memory
from kszp.files.permissions import cause_of
from kszp.messages.text import tr

RETRY_SAVE_S = 5.0
_UNSAVED = tr("{}: can't save the state: {}")


class StateSaver:
    """Saves whenever the memory changes, and tries again later if that fails."""

    def __init__(self, saved: SavedState, warn: Callable[[str], None]) -> None:
        self._saved, self._warn = saved, warn
        self._worker: BackgroundWorker[tuple[Memory, bool]] = BackgroundWorker(self._save, 2)
        self._offered: Memory | None = None
        self._offered_at = 0.0
        self._failing = False

    def keep(self, t: float, memory: Memory) -> None:
        retry = self._failing and t - self._offered_at >= RETRY_SAVE_S
        if (memory != self._offered or retry) and self._worker.offer((memory, True)):
            self._offered, self._offered_at = memory, t

    def close(self, memory: Memory, *, clean: bool) -> None:
        if not self._worker.close():
            self._warn(str(_UNSAVED.format(str(self._saved.path), tr("the disk does not answer"))))
        elif self._offered is not None:
            self._save((memory, not clean))

    def _save(self, job: tuple[Memory, bool]) -> None:
        try:
            self._saved.save(job[0], running=job[1])
            self._failing = False
        except OSError as error:
            if not self._failing:
                path = self._saved.path
                self._warn(str(_UNSAVED.format(str(path), cause_of(error, path))))
            self._failing = True
