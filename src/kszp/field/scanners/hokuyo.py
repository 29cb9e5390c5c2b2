"""The questions for a Hokuyo scanner. None of them changes a setting that the scanner stores."""

from collections.abc import Iterator

from kszp.field.scanners.conversation import Conversation, Question
from kszp.field.scanners.problems import Problem
from kszp.field.scanners.scip import SWITCH, ScipParser
from kszp.field.scanners.telegrams import Reply, ScanTelegram


class HokuyoConversation(Conversation):
    def __init__(self, now: float, *, serial: bool) -> None:
        self._scip, self._serial = ScipParser(), serial
        super().__init__(self._scip, now)
        self._request = ""

    @property
    def probe_request(self) -> bytes:
        return b"VV\n"

    @property
    def stop_request(self) -> bytes:
        return b"QT\n"

    def _opening_questions(self) -> Iterator[Question]:
        # QT ends any stream that an earlier program has left running.
        for name in (*[SWITCH] * self._serial, "QT", "VV", "PP", "II"):
            yield _plain(name)
        if not (found := self._scip.parameters):
            return  # no scans will come, so the conversation ends and the next one asks again
        self._request = f"MD{found.first_step:04}{found.last_step:04}01"
        yield Question("MD", f"{self._request}000\n".encode())

    def _next_question(self, now: float) -> Question:
        return _plain("II")

    def _is_wanted(self, scan: ScanTelegram) -> bool:
        """The angles come from the scan's copy of our request, and that line has no checksum."""
        if self._request and scan.request != self._request:
            self._problem = Problem("garbled", "format")
        return scan.request == self._request

    def _handle_reply(self, name: str, reply: Reply) -> Problem | None:
        if reply.outcome == "unwell":
            return Problem("unwell", f"{name} {reply.code}")
        if reply.outcome == "refused" and name in ("PP", "MD"):
            return Problem("refused", f"{name} {reply.code}")
        return None


def _plain(name: str) -> Question:
    return Question(name, name.encode() + b"\n")
