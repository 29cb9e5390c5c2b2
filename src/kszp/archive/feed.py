"""What a run gives the archive: numbered entries, and numbered scans with checkpoints."""

from collections.abc import Callable
from itertools import count

from kszp import __version__
from kszp.archive.clock import computers_clock, step_phrase, virtual_clock
from kszp.archive.entries import Entry, Scanned
from kszp.archive.traces.checkpoint import Checkpoints
from kszp.controller import Controller
from kszp.core.phrase import Phrase
from kszp.core.scan import Memory, Scan
from kszp.core.state import Reason, State
from kszp.site.coverage.result import Coverage

CHECKPOINT_EVERY_S = 15.0
WITH_SCANNERS_EVERY_S = 60.0  # their checkpoint is as large as 15 s of their echoes


class Feed:
    """Make it before the controller's first step. `utc` is a virtual clock, by the run's time."""

    def __init__(
        self,
        controller: Controller,
        coverage: Coverage,
        take: Callable[[Entry | Scanned], None],
        utc: Callable[[float], float] | None = None,
    ) -> None:
        self._controller, self._take = controller, take
        self._clock = virtual_clock(utc) if utc else computers_clock()
        self._setting = 0.0, self._clock(0.0)
        self._checkpoints = Checkpoints(controller, coverage)
        self._before: tuple[Memory, str] | None = controller.memory, self._checkpoints.take()
        self._entries, self._scans = count(), count()
        self._t = self._checkpoint_at = 0.0
        self._every_s = WITH_SCANNERS_EVERY_S if coverage.rays else CHECKPOINT_EVERY_S
        self.note("run", "controller", Phrase("started, version {}", __version__))

    def observe(self, scan: Scan, state: State, user: str | None = None) -> None:
        """`user` gave this scan's command."""
        self._t = scan.t
        self._take(Scanned(next(self._scans), self._utc(), scan, self._before))
        self._before = None
        every_s = self._every_s
        for event in state.events:
            by = user if event.kind == "command" and event.subject != "reset" else None
            if self.note(event.kind, event.subject, event.what, event.reason, by).grade == "alarm":
                # An alarm's scans are stored at once. If their chunk went on, it would be twice.
                every_s = CHECKPOINT_EVERY_S
        # A chunk is packed against the background that it began with.
        was_set = self._setting[0] > self._checkpoint_at  # and is dated by its first scan
        if scan.background or was_set or scan.t - self._checkpoint_at >= every_s:
            self._checkpoint_at = scan.t
            self._before = self._controller.memory, self._checkpoints.take()

    def note(
        self,
        kind: str,
        subject: str,
        what: str,
        reason: Reason | None = None,
        user: str | None = None,
    ) -> Entry:
        return self._enter(Entry(self._utc(), self._t, kind, subject, what, reason, user))

    def _utc(self) -> float:
        """Every time that is stored comes from here, so no step goes unnoticed."""
        reading = self._clock(self._t)
        if step_s := reading.step_from(self._setting[1]):
            self._setting = self._t, reading
            self._enter(Entry(reading.utc, self._t, "clock", "clock", step_phrase(step_s)))
        return reading.utc

    def _enter(self, entry: Entry) -> Entry:
        """Each carries the setting, so that the archive has it even if some are lost."""
        entry = entry._replace(n=next(self._entries), setting=self._setting)
        self._take(entry)
        return entry
