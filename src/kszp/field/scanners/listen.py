"""Listening to one scanner for a while, with no controller."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field

from kszp.core.echoes import Echoes
from kszp.core.scan import TroubleKind
from kszp.field.scanners.facts import Facts, health_text
from kszp.field.scanners.link import Link
from kszp.field.scanners.problems import Problem
from kszp.field.scanners.telegrams import Flaw
from kszp.messages.text import Text, tr
from kszp.site.model import Scanner
from kszp.site.scanner_protocols import Protocol

LONGEST_GAP_S = 0.5  # between scans; the controller would raise a fault after that (rule L6)
SETTLES_WITHIN_S = 1.0  # a SICK marks its first scans after a start as faulty
_MARKED = tr("its scans are marked as faulty")


@dataclass
class ListenResult:
    """What `listen` found."""

    scans: list[tuple[float, Echoes]] = field(default_factory=list)  # seconds since the first
    facts: Facts = field(default_factory=Facts)
    problem: Text | None = None  # its cause and its remedy. A dirty window is only in the status
    trouble: TroubleKind | None = None  # the kind of that problem
    speaks: Protocol | None = None  # another protocol, in which this address does answer
    bad: dict[str, int] = field(default_factory=dict)  # telegrams that were not taken, by cause


async def listen(
    scanner: Scanner, seconds: float, record: Callable[[bytes], object] | None = None
) -> ListenResult:
    """Collects scans for `seconds` after the first one. A failure is in the result's `problem`.

    `record` is given every byte that the scanner sends. With no scan, it ends within about 5 s.
    """
    listener = _Listener(scanner, seconds, record)
    try:
        async with listener.limit:
            await listener.attempt()
            if listener.heard.scans:
                await listener.keep_running()
    except TimeoutError:
        pass
    heard = listener.heard
    if problem := listener.verdict():
        heard.problem, heard.trouble = problem.explained(scanner.address), problem.kind
        heard.speaks = listener.speaks
    return heard


class _Listener(Link):
    def __init__(
        self, scanner: Scanner, seconds: float, record: Callable[[bytes], object] | None
    ) -> None:
        super().__init__(scanner)
        self.heard, self.limit = ListenResult(), asyncio.timeout(None)
        self._seconds, self._record = seconds, record
        self._first_at = self._last_at = 0.0
        self._settled = False
        self._problem: Problem | None = None  # since the last scan
        self._outage: Problem | None = None  # the first that would have been a fault

    def on_scan(self, echoes: Echoes, age_s: float) -> None:
        now, scans = self._loop.time(), self.heard.scans
        if self.limit.expired():
            return
        self._note_gap(now)
        if not self._settled and echoes.status != "error":
            self._settled = True
            if now - self._first_at <= SETTLES_WITHIN_S:
                scans.clear()
        if not scans:
            self._first_at = now
            seconds = self._seconds if self._settled else max(self._seconds, SETTLES_WITHIN_S)
            self.limit.reschedule(now + seconds)
        # A scan is timed by when it was made, since several can arrive at once.
        t = max(now - age_s - self._first_at, scans[-1][0] + 0.001) if scans else 0.0
        scans.append((t, echoes))
        self._last_at, self._problem = now, None

    def on_problem(self, problem: Problem) -> None:
        self._problem = problem
        self._note_gap(self._loop.time())

    def on_bad_telegram(self, flaw: Flaw) -> None:
        self.heard.bad[flaw] = self.heard.bad.get(flaw, 0) + 1

    def on_bytes(self, data: bytes, facts: Facts) -> None:
        self.heard.facts = facts
        if self._record:
            self._record(data)

    def verdict(self) -> Problem | None:
        scans, facts = [echoes for _, echoes in self.heard.scans], self.heard.facts
        self._note_gap(self._loop.time())
        if self._outage or not scans:
            return self._outage or self._problem
        if any(each.status == "error" for each in scans):
            said = health_text(facts.health_said) if facts.health == "error" else _MARKED
            return Problem("unwell", said)
        if len({(each.start_deg, each.step_deg, len(each.mm)) for each in scans}) > 1:
            return Problem("changing")
        return None

    def _note_gap(self, now: float) -> None:
        if self.heard.scans and now - self._last_at > LONGEST_GAP_S:
            self._outage = self._outage or self._problem or Problem("late")
