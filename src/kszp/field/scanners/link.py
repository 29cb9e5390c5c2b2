"""Keeps one scanner connected. When a conversation fails, a new connection starts a new one."""

import asyncio
import contextlib
from abc import ABC, abstractmethod

from kszp.core.echoes import Echoes
from kszp.core.scan import FIRST_SCANNER, SCANNER_LINE
from kszp.core.timers import LONG_AGO
from kszp.field.health import BadReplies
from kszp.field.scanners.conversation import Conversation, FreshScan
from kszp.field.scanners.facts import Facts
from kszp.field.scanners.inbox import Inbox
from kszp.field.scanners.problems import Problem
from kszp.field.scanners.protocols import new_conversation
from kszp.field.scanners.telegrams import Flaw
from kszp.field.scanners.transport import NoConnectionError, Transport, connected
from kszp.site.config.scanners import is_serial
from kszp.site.model import Scanner
from kszp.site.scanner_protocols import PROTOCOLS, Protocol

RETRY_EVERY_S = 0.5
COMPLAIN_AFTER_S = 0.3  # before the core raises its fault at 0.5 s, so that has the right code
LOOK_EVERY_S = 0.1
PROBE_FOR_S, PROBE_EVERY_S = 0.4, 10.0


class Link(ABC):
    """A subclass says where the scans and the problems go."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.speaks: Protocol | None = None  # another protocol, in which the address answered
        self._loop = asyncio.get_running_loop()
        self._serial = is_serial(scanner.address)
        self._probed_at = LONG_AGO

    @abstractmethod
    def on_scan(self, echoes: Echoes, age_s: float) -> None: ...

    @abstractmethod
    def on_problem(self, problem: Problem) -> None:
        """Called again and again, for as long as no scan comes."""

    @abstractmethod
    def on_bad_telegram(self, flaw: Flaw) -> None: ...

    @abstractmethod
    def on_bytes(self, data: bytes, facts: Facts) -> None:
        """Called with all that the scanner sends, and what it has said of itself so far."""

    async def keep_running(self) -> None:
        """Connects again and again, until it is cancelled."""
        while True:
            next_at = self._loop.time() + RETRY_EVERY_S
            await self.attempt()
            await asyncio.sleep(next_at - self._loop.time())

    async def attempt(self) -> None:
        """Makes one connection, and uses it for as long as it gives good scans."""
        conversation = None
        try:
            async with connected(self.scanner) as transport:
                conversation = new_conversation(
                    self.scanner.protocol, self._loop.time(), serial=self._serial
                )
                try:
                    await self._talk(transport, conversation)
                finally:
                    if conversation.understood:
                        transport.write(conversation.stop_request)
                problem = conversation.problem
                if not transport.is_open and problem.cause in ("mute", "idle", "stopped"):
                    problem = Problem("closed")
        except NoConnectionError as error:
            problem = error.problem
        if not conversation or conversation.understood:
            self.speaks, self._probed_at = None, LONG_AGO
        elif not self._serial and self._loop.time() - self._probed_at > PROBE_EVERY_S:
            self._report(problem)
            self.speaks, self._probed_at = await self._other_protocol(), self._loop.time()
        self._report(problem)

    async def _talk(self, transport: Transport, conversation: Conversation) -> None:
        clock = self._loop.time
        while transport.is_open:
            if data := transport.read():
                found = conversation.receive(clock(), data)
                self.on_bytes(data, conversation.parser.facts)
                if conversation.understood:
                    self.speaks = None
                for each in found:
                    if isinstance(each, FreshScan):
                        self.on_scan(each.echoes, clock() - each.made_after)
                    else:
                        self.on_bad_telegram(each.flaw)
            now = clock()
            if conversation.is_over(now):
                return
            if now - (conversation.fresh_at or conversation.began_at) > COMPLAIN_AFTER_S:
                self._report(conversation.problem)
            if question := conversation.to_send(now):
                transport.write(question)
            await transport.wait(min(now + LOOK_EVERY_S, conversation.next_question_at))

    def _report(self, problem: Problem) -> None:
        self.on_problem(Problem("other protocol", self.speaks) if self.speaks else problem)

    async def _other_protocol(self) -> Protocol | None:
        """Tries the other protocols. A scanner ignores a wrong one, and so seems to be dead."""
        for protocol in PROTOCOLS:
            with contextlib.suppress(NoConnectionError):
                if protocol != self.scanner.protocol and await self._answers_in(protocol):
                    return protocol
        return None

    async def _answers_in(self, protocol: Protocol) -> bool:
        clock = self._loop.time
        async with connected(self.scanner) as transport:
            conversation, until = new_conversation(protocol, clock()), clock() + PROBE_FOR_S
            transport.write(conversation.probe_request)
            while transport.is_open and clock() < until and not conversation.understood:
                await transport.wait(until)
                conversation.receive(clock(), transport.read())
        return conversation.understood


class InboxLink(Link):
    """The controller's link to scanner `number`."""

    def __init__(self, scanner: Scanner, number: int, inbox: Inbox, bad: BadReplies) -> None:
        super().__init__(scanner)
        self._number, self._inbox, self._bad = number, inbox, bad

    def on_scan(self, echoes: Echoes, age_s: float) -> None:
        self._inbox.offer(self._number, echoes, age_s)

    def on_problem(self, problem: Problem) -> None:
        self._inbox.fail(self._number, problem.kind)

    def on_bad_telegram(self, flaw: Flaw) -> None:
        self._bad[SCANNER_LINE, FIRST_SCANNER + self._number, flaw] += 1

    def on_bytes(self, data: bytes, facts: Facts) -> None:
        self._inbox.receptions[self._number].facts = facts
