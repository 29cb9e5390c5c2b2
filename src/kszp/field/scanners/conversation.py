"""One connection's talk with a scanner: what to ask when, and which scans are new and fresh."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kszp.core.echoes import Echoes
from kszp.core.timers import LONG_AGO
from kszp.field.scanners.facts import health_text, worst_status
from kszp.field.scanners.freshness import Freshness
from kszp.field.scanners.inbox import SCAN_GOOD_S
from kszp.field.scanners.problems import Problem
from kszp.field.scanners.telegrams import BadTelegram, Parser, Reply, ScanTelegram

ASK_EVERY_S, ASK_UNWELL_EVERY_S = 1.0, 0.25
# Each answer renews the proof of the scans' age, so while that proof is poor we ask often. The
# period is odd, so that the questions do not keep in step with any scanner's turns.
DOUBTFUL_AGE_S, ASK_IN_DOUBT_EVERY_S = 0.05, 0.043
PATIENCE_S = 0.5  # the wait for an answer, before the next question goes anyway
# These limits end the conversation, and the link then connects again.
FIRST_ANSWER_WITHIN_S, FIRST_SCAN_WITHIN_S, NEXT_SCAN_WITHIN_S, LATE_FOR_S = 1.2, 3.0, 1.0, 0.15
UNANSWERED_FOR_S, UNANSWERED_AND_AGING_FOR_S = 30.0, 2.0


class Question(NamedTuple):
    name: str  # the name by which its answer is recognised
    data: bytes


class FreshScan(NamedTuple):
    made_after: float  # the earliest moment at which it can have been made, by our clock
    echoes: Echoes


class Conversation(ABC):
    """A subclass has one protocol's questions. The caller gives the time, and moves the bytes."""

    def __init__(self, parser: Parser, now: float) -> None:
        self.parser, self.began_at = parser, now
        self.understood = False  # whether anything has come in this protocol
        self.fresh_at: float | None = None
        self._freshness = Freshness(now, parser.clock_wraps_s)
        self._opening = self._opening_questions()
        self._opened = self._in_doubt = self._aging = self._heard = False
        self._unanswered: deque[tuple[str, float]] = deque()
        self._asked_at = self._waiting_since = LONG_AGO
        self._late_since: float | None = None
        self._counter: int | None = None
        self._problem: Problem | None = None

    @property
    @abstractmethod
    def probe_request(self) -> bytes:
        """A question that changes nothing, and that any scanner of this protocol answers."""

    @property
    @abstractmethod
    def stop_request(self) -> bytes:
        """The request that stops the scans."""

    @abstractmethod
    def _opening_questions(self) -> Iterator[Question]: ...

    @abstractmethod
    def _next_question(self, now: float) -> Question:
        """The question to ask once the opening ones are over. It is usually about the health."""

    @abstractmethod
    def _handle_reply(self, name: str, reply: Reply) -> Problem | None:
        """Gives the problem that the reply shows, if any. `name` is the question it answers."""

    def _is_wanted(self, scan: ScanTelegram) -> bool:
        return True

    @property
    def problem(self) -> Problem:
        """Why no scan has been taken since the last one."""
        facts = self.parser.facts
        if not self.understood:
            flawed = self._problem and self._problem.detail != "stray bytes"
            return (flawed and self._problem) or Problem("foreign" if self._heard else "mute")
        if self._problem:
            return self._problem
        if facts.health == "error":
            return Problem("unwell", health_text(facts.health_said))
        return Problem("idle" if self.fresh_at is None else "stopped")

    @property
    def next_question_at(self) -> float:
        if self._unanswered:
            return self._asked_at + PATIENCE_S
        if not self._opened:
            return self._asked_at
        if self._in_doubt:
            return self._asked_at + ASK_IN_DOUBT_EVERY_S
        unwell = self.parser.facts.health == "error"
        return self._asked_at + (ASK_UNWELL_EVERY_S if unwell else ASK_EVERY_S)

    def is_over(self, now: float) -> bool:
        """True if it is time to give this connection up."""
        patience_s = UNANSWERED_AND_AGING_FOR_S if self._aging else UNANSWERED_FOR_S
        if self._unanswered and now - self._waiting_since > patience_s:
            return True
        if self.fresh_at is None:
            within_s = FIRST_SCAN_WITHIN_S if self.understood else FIRST_ANSWER_WITHIN_S
            return now - self.began_at > within_s
        if self._late_since is not None:  # scans are queued somewhere; a new connection drops them
            return now - self._late_since > LATE_FOR_S
        return now - self.fresh_at > NEXT_SCAN_WITHIN_S

    def to_send(self, now: float) -> bytes:
        """The next question if it is due, or else nothing."""
        if now < self.next_question_at:
            return b""
        question = next(self._opening, None)
        if not question:
            self._opened, question = True, self._next_question(now)
        self._asked_at = now
        if not self._unanswered:
            self._waiting_since = now
        self._unanswered.append((question.name, now))
        return question.data

    def receive(self, now: float, data: bytes) -> list[FreshScan | BadTelegram]:
        self._heard |= bool(data)
        found: list[FreshScan | BadTelegram] = []
        for message in self.parser.feed(data):
            if isinstance(message, BadTelegram):
                no_ranges = message.flaw == "no ranges"
                self._problem = Problem("empty" if no_ranges else "garbled", message.flaw)
                found.append(message)
            elif isinstance(message, Reply):
                self._answer(message)
            elif fresh := self._check_scan(now, message):
                found.append(fresh)
        return found

    def _answer(self, reply: Reply) -> None:
        if reply.outcome == "event":  # also our own question, on a line that echoes
            return
        self.understood, name = True, reply.name
        # It is taken to answer the oldest question that fits, so it never seems newer than it is.
        for place, (asked, asked_at) in enumerate(self._unanswered):
            if reply.name in (asked, ""):
                name = asked
                self._freshness.answered(asked_at)
                for _ in range(place + 1):
                    self._unanswered.popleft()
                break
        self._problem = self._handle_reply(name, reply) or self._problem

    def _check_scan(self, now: float, scan: ScanTelegram) -> FreshScan | None:
        self.understood, echoes = True, scan.echoes
        if not self._is_wanted(scan):
            return None
        sent_after = self._freshness.sent_after(now, scan.clock_s)
        before, self._counter = self._counter, echoes.counter
        if before is None:  # it may be a stored scan: only a counter that moves proves otherwise
            return None
        if before == echoes.counter:
            self._problem = Problem("frozen")
            return None
        self._in_doubt = now - sent_after > DOUBTFUL_AGE_S
        self._aging = now - sent_after > SCAN_GOOD_S / 2
        if now - (made_after := sent_after - scan.held_s) > SCAN_GOOD_S:
            self._problem = Problem("late")
            self._late_since = now if self._late_since is None else self._late_since
            return None
        self.fresh_at, self._problem, self._late_since = now, None, None
        if (status := worst_status(echoes.status, self.parser.facts.health)) != echoes.status:
            echoes = replace(echoes, status=status)
        return FreshScan(made_after, echoes)
