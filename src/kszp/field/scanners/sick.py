"""The questions for a SICK scanner. We never log in, so none of them can change a setting."""

from collections import deque
from collections.abc import Iterator

from kszp.field.scanners.cola import IDENTITY, NAMES, SCAN, START, STATE, WINDOW, ColaParser
from kszp.field.scanners.conversation import Conversation, Question
from kszp.field.scanners.problems import Problem
from kszp.field.scanners.telegrams import Reply

START_AFTER_S = 0.9  # with no scan by then it is told to measure; most need no telling


class SickConversation(Conversation):
    def __init__(self, now: float, *, binary: bool) -> None:
        parser = ColaParser(binary=binary)
        super().__init__(parser, now)
        self._framed, self._binary = parser.frames.framed, binary
        self._health = deque([STATE, WINDOW])
        self._calls = deque([START])

    @property
    def probe_request(self) -> bytes:
        return self._question("sRN", STATE).data

    @property
    def stop_request(self) -> bytes:
        return self._subscribe(0).data

    def _opening_questions(self) -> Iterator[Question]:
        yield from (self._question("sRN", name) for name in (STATE, WINDOW))
        yield self._subscribe(1)
        yield from (self._question("sRN", name) for name in (IDENTITY, *NAMES))

    def _next_question(self, now: float) -> Question:
        is_idle = self._counter is None and now - self.began_at > START_AFTER_S
        if self._calls and (is_idle or self._calls[0] != START):
            return self._question("sMN", self._calls.popleft())
        self._health.rotate(-1)
        return self._question("sRN", self._health[-1])

    def _handle_reply(self, name: str, reply: Reply) -> Problem | None:
        refused = reply.outcome == "refused"
        if name == WINDOW and refused:  # a TiM does not watch its window
            self._health = deque([STATE])
        elif name == START and not refused:
            self._calls = deque(["Run"])
        return Problem("refused", f"sFA {reply.code}") if name == SCAN and refused else None

    def _subscribe(self, on: int) -> Question:
        return self._question("sEN", SCAN, b" " + (bytes([on]) if self._binary else b"%d" % on))

    def _question(self, kind: str, name: str, values: bytes = b"") -> Question:
        return Question(name, self._framed(f"{kind} {name}".encode() + values))
